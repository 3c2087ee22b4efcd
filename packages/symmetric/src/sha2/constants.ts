import { CONSTANTS, workspace } from '../machine/workspace.ts';

/** Where a family's round constants are: SHA-256's 256 bytes, and then SHA-512's 640. */
export function constantsOf(wordBytes: number): number {
  return CONSTANTS + (wordBytes === 4 ? 0 : 256);
}

/** ⌊∛n⌋ by Newton's method, which falls to it from any start above. */
function cubeRoot(n: bigint): bigint {
  let root = BigInt(Math.ceil(Math.cbrt(Number(n)) * (1 + 1e-12)));
  for (;;) {
    const next = (2n * root + n / (root * root)) / 3n;
    if (next >= root) return root;
    root = next;
  }
}

let areWritten = false;

/** Writes K₀, K₁, … of both families: the first bits of the fractions of the cube roots of the primes (FIPS 180-4 §4.2). */
export function writeRoundConstants(): void {
  if (areWritten) return;
  const { view } = workspace();
  const primes: number[] = [];
  for (let n = 2; primes.length < 80; n++) if (primes.every((prime) => n % prime !== 0)) primes.push(n);
  primes.forEach((prime, round) => {
    const fraction = BigInt.asUintN(64, cubeRoot(BigInt(prime) << 192n));
    view.setBigUint64(constantsOf(8) + 8 * round, fraction, true);
    if (round < 64) view.setUint32(constantsOf(4) + 4 * round, Number(fraction >> 32n), true);
  });
  areWritten = true;
}
