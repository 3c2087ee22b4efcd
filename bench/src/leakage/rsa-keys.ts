// The paths of RSA on which the primes themselves vary.
import { checkPrimeSync, generatePrimeSync } from 'node:crypto';
import { bigIntToBytes, powerEach, residueRing } from '@anycurve/field';
import { KeyPairGenerator, SecureRandom } from '@anycurve/spi';
import type { Subject } from './measure.ts';

const PRIME_BYTES = 128;
const PRIME_BITS = 8 * PRIME_BYTES;
/** The random class draws its primes from two pools of this size. */
const POOL = 32;

/** Gives out the bytes that it was handed, so that the first two candidates of a search are the primes that it keeps. */
class Replay extends SecureRandom {
  bytes: Uint8Array = new Uint8Array(0);

  override nextBytes(target: Uint8Array): void {
    target.set(this.bytes.subarray(0, target.length));
    this.bytes = this.bytes.subarray(target.length);
  }
}

/** The first prime from `start` on that a search would keep. The start and the step leave it 3 modulo 4. */
function keptPrimeFrom(start: bigint, step: bigint): Uint8Array {
  let prime = start;
  while (prime % 65_537n === 1n || !checkPrimeSync(prime)) prime += step;
  return bigIntToBytes(prime, PRIME_BYTES);
}

function keyGeneration(samples: number): Subject {
  const top = 3n << BigInt(PRIME_BITS - 2);
  const randomPrime = (): Uint8Array => keptPrimeFrom(generatePrimeSync(PRIME_BITS, { bigint: true }) | top | 3n, 4n);
  const pools = [0, 1].map(() => Array.from({ length: POOL }, randomPrime));
  const random = new Replay();
  const generator = KeyPairGenerator.getInstance('RSA', 'Anycurve');
  generator.initialize(2 * PRIME_BITS, random);
  return {
    name: 'RSA-2048 key generation, by the primes that are kept',
    samples,
    // The least and the greatest: nearly all zeros, and nearly all ones.
    fixed: Uint8Array.of(...keptPrimeFrom(top + 3n, 4n), ...keptPrimeFrom((1n << BigInt(PRIME_BITS)) - 1n, -4n)),
    restrict: (input) =>
      pools.forEach((pool, index) => input.set(pool[input[PRIME_BYTES + index] % POOL], index * PRIME_BYTES)),
    run(input) {
      random.bytes = input;
      return generator.generateKeyPair();
    },
  };
}

/** The input is a modulus, a base and an exponent, and then those of the other lane. */
function twoPowers(samples: number): Subject {
  const starts = [0, 3 * PRIME_BYTES];
  const asModuli = (input: Uint8Array): Uint8Array => {
    for (const start of starts) {
      input[start] |= 0x80;
      input[start + PRIME_BYTES - 1] |= 1;
    }
    return input;
  };
  const run = (input: Uint8Array): unknown =>
    powerEach(
      starts.map((start) => {
        const [modulus, base, exponent] = [0, 1, 2].map((part) =>
          input.subarray(start + part * PRIME_BYTES, start + (part + 1) * PRIME_BYTES),
        );
        const ring = residueRing(modulus);
        return { ring, base: ring.reduceBytes(base), exponent };
      }),
    );
  const fixed = asModuli(new Uint8Array(6 * PRIME_BYTES));
  return { name: 'two 1,024-bit powers at once', samples, fixed, restrict: asModuli, run };
}

/** Making a key takes about ten times as long as the powers, and gets fewer samples. */
export function rsaKeySubjects(samples: number): Subject[] {
  return [twoPowers(samples), keyGeneration(samples / 2)];
}
