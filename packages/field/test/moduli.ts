import { checkPrimeSync } from 'node:crypto';
import { seededRandom, toHex } from '@anycurve/testing';

export const BACKENDS = ['limb', 'bigint'] as const;
export const P256 = 2n ** 256n - 2n ** 224n + 2n ** 192n + 2n ** 96n - 1n;

export const mod = (value: bigint, modulus: bigint) => ((value % modulus) + modulus) % modulus;

export function modPower(base: bigint, exponent: bigint, modulus: bigint): bigint {
  if (exponent === 0n) return 1n;
  const half = modPower((base * base) % modulus, exponent >> 1n, modulus);
  return exponent & 1n ? (half * base) % modulus : half;
}

/** Returns a function that gives seeded numbers of up to so many bits. */
export function numbers(seed: string) {
  const random = seededRandom(seed);
  return (bits: number) => BigInt.asUintN(bits, BigInt(`0x${toHex(random((bits >> 3) + 1))}`));
}

/** The first prime, by OpenSSL's test, from `start` on in steps of `step`. */
export function primeFrom(start: bigint, step: bigint) {
  let candidate = start;
  while (!checkPrimeSync(candidate)) candidate += step;
  return candidate;
}

/** The least, the greatest and one other odd number of a width. */
export function oddModuli(bits: number) {
  const top = 1n << BigInt(bits - 1);
  return [top + 1n, 2n * top - 1n, top | numbers(`modulus ${bits}`)(bits) | 1n];
}

/** Numbers below the modulus at which carries and comparisons turn, and some others. */
export function edgeValues(modulus: bigint) {
  const bits = modulus.toString(2).length;
  const random = numbers(`values ${modulus}`);
  const powers = [26, 28, 29, 58, bits - 1].flatMap((bit) => [1n << BigInt(bit), (1n << BigInt(bit)) - 1n]);
  const values = [0n, 1n, 2n, -1n, -2n, modulus >> 1n, (modulus >> 1n) + 1n, ...powers, random(bits), random(bits)];
  return [...new Set(values.map((value) => mod(value, modulus)))];
}
