// RSA key generation. The secrets are bytes and residues throughout, and no step depends on them. d is taken modulo
// φ(n), not λ(n) as in FIPS 186-5, which needs no gcd of secrets.
import { bytesToBigInt, declassify, type FieldElement, type ResidueRing, residueRing } from '@anycurve/field';
import { wiping } from '@anycurve/internal/bytes';
import { ProviderError } from '../base/errors.ts';
import type { RandomGenerator } from '../base/random.ts';
import { type RsaNumbers, toUnsignedBytes } from './numbers.ts';
import { searchPrimes } from './primes.ts';

/** FIPS 186-5 §A.1.3 wants the primes to differ within their top 100 bits. */
const DISTINCT_BITS = 100;

/** Returns the bytes of the last of some elements, and overwrites them all. */
function takeLast(ring: ResidueRing, ...elements: FieldElement[]): Uint8Array {
  const bytes = ring.toBytes(elements[elements.length - 1]);
  ring.wipe(...elements);
  return bytes;
}

/** Returns 1 / value modulo a prime, as value^(prime − 2), by Fermat's theorem. Both may be secret. */
export function invertModuloPrime(value: Uint8Array, prime: Uint8Array): Uint8Array {
  const ring = residueRing(prime);
  const [base, two] = [ring.reduceBytes(value), ring.reduceBytes(Uint8Array.of(2))];
  const inverse = wiping(takeLast(ring, two, ring.negate(two)), (exponent) => ring.power(base, exponent));
  const bytes = takeLast(ring, base, inverse);
  ring.destroy();
  return bytes;
}

/** Returns p·q and (p − 1)(q − 1). Modulo 2^bits − 1, these and (p − q)² are small enough to come out exactly. */
function multiplyPrimes(bits: number, primes: readonly Uint8Array[]): { modulus: bigint; totient: Uint8Array } {
  const ring = residueRing((1n << BigInt(bits)) - 1n);
  const [p, q] = primes.map((prime) => ring.reduceBytes(prime));
  const difference = ring.subtract(p, q);
  const square = ring.square(difference);
  const areClose = declassify(ring.lessThan(square, ring.fromBigInt(1n << BigInt(bits - 2 * DISTINCT_BITS))));
  const modulus = bytesToBigInt(takeLast(ring, difference, square, ring.multiply(p, q)));
  const orders = [p, q].map((prime) => ring.subtract(prime, ring.one));
  const totient = takeLast(ring, p, q, ...orders, ring.multiply(orders[0], orders[1]));
  if (!areClose) return { modulus, totient };
  for (const secret of [...primes, totient]) secret.fill(0);
  throw new ProviderError('the two primes are almost equal, so the random source is broken');
}

/**
 * Returns a function that gives 1 / e modulo a secret even number m below n, with no loop that depends on m, as Euclid's
 * algorithm would have. With k = −1 / m modulo e, the inverse is (1 + k·m) / e. That division is exact, and its result
 * is below n, so it can be done modulo n, as a product with the public number 1 / e.
 */
function exponentInverter(modulus: bigint, exponent: bigint): (order: Uint8Array) => Uint8Array {
  const ring = residueRing(modulus);
  const [n, e] = [toUnsignedBytes(modulus), toUnsignedBytes(exponent)];
  // The same formula with n for m, on public numbers.
  const overE = ring.fromBigInt((1n + (exponent - bytesToBigInt(invertModuloPrime(n, e))) * modulus) / exponent);
  return (order) => {
    const inverse = wiping(invertModuloPrime(order, e), (bytes) => ring.reduceBytes(bytes));
    const [k, m] = [ring.subtract(ring.fromBigInt(exponent), inverse), ring.reduceBytes(order)];
    const product = ring.multiply(k, m);
    const multiple = ring.add(product, ring.one);
    return takeLast(ring, inverse, k, m, product, multiple, ring.multiply(multiple, overE));
  };
}

/** Works out a key of so many bits from its two primes. Timing depends on the public key alone. */
export function keyFromPrimes(bits: number, exponent: bigint, [p, q]: readonly Uint8Array[]): RsaNumbers {
  const { modulus, totient } = multiplyPrimes(bits, [p, q]);
  const invertExponent = exponentInverter(modulus, exponent);
  const [dp, dq] = [p, q].map((prime) => {
    const order = prime.map((byte, index) => (index === prime.length - 1 ? byte ^ 1 : byte));
    return wiping(order, invertExponent).subarray(-prime.length);
  });
  const d = wiping(totient, invertExponent);
  return { modulus, exponent, secrets: { d, p, q, dp, dq, qi: invertModuloPrime(q, p), others: [] } };
}

/** Makes a key for a prime public exponent, pausing now and then so that a caller can let other work run. */
export function* generateKey(
  bits: number,
  exponent: bigint,
  random: RandomGenerator | undefined,
): Generator<void, RsaNumbers> {
  return keyFromPrimes(bits, exponent, yield* searchPrimes(bits / 2, exponent, random));
}
