// RSA key generation. The primes are found as in FIPS 186-5 §A.1.3, but d is taken modulo φ(n), not λ(n), which needs
// no gcd of secrets. A candidate that is rejected is thrown away, so only the path of the accepted one has to hide anything.
import { bigIntToBytes, bytesToBigInt, declassify, residueRing } from '@anycurve/field';
import { wiping } from '@anycurve/internal/bytes';
import { ProviderError } from '../base/errors.ts';
import { randomBytes, type RandomGenerator } from '../base/random.ts';
import { mapOtherPrime, mapSecrets, type RsaNumbers, toUnsignedBytes } from './numbers.ts';

const SIEVE_LIMIT = 8192;
/** A search takes 0.35 candidates a bit on average, so one that takes this many has a broken random source. */
const MAX_CANDIDATES_PER_BIT = 100;

let smallPrimes: number[] | undefined;

function listSmallPrimes(): number[] {
  const primes: number[] = [];
  for (let odd = 3; odd < SIEVE_LIMIT; odd += 2) if (primes.every((prime) => odd % prime !== 0)) primes.push(odd);
  return primes;
}

function hasSmallFactor(candidate: Uint8Array): boolean {
  return (smallPrimes ??= listSmallPrimes()).some((prime) => {
    let remainder = 0;
    for (let index = 0; index < candidate.length; index++) remainder = ((remainder << 8) | candidate[index]) % prime;
    return remainder === 0;
  });
}

/** Draws a number that is 3 modulo 4, with its top two bits set so that a product of two has the full size. */
function drawCandidate(bits: number, random: RandomGenerator | undefined): Uint8Array {
  const candidate = randomBytes(Math.ceil(bits / 8), random);
  const spare = 8 * candidate.length - bits;
  candidate[0] = (candidate[0] | (0xc0 >> spare)) & (0xff >> spare);
  candidate[candidate.length - 1] |= 3;
  return candidate;
}

/** Miller-Rabin. For w = 3 mod 4 a round is one exponentiation: b^((w-1)/2) must be 1 or -1. */
function passesMillerRabin(candidate: Uint8Array): boolean {
  // FIPS 186-5 table B.1 asks for at most 5 rounds from 1,024 bits up. Smaller candidates need more, and are cheap.
  const rounds = candidate.length >= 128 ? 5 : 30;
  const half = candidate.map((byte, index) => (byte >> 1) | ((candidate[index - 1] ?? 0) << 7));
  const ring = residueRing(candidate);
  let passed = true;
  for (let round = 0; passed && round < rounds; round++) {
    const power = ring.power(ring.reduceBytes(randomBytes(candidate.length + 16)), half);
    passed = (ring.equals(power, ring.one) | ring.equals(power, ring.negate(ring.one))) === 1;
    ring.wipe(power);
  }
  half.fill(0);
  ring.destroy();
  return passed;
}

/** Finds a prime p for which e does not divide p - 1. It pauses after each costly test. */
function* searchPrime(bits: number, exponent: bigint, random: RandomGenerator | undefined): Generator<void, bigint> {
  const moduloE = residueRing(exponent);
  for (let attempt = 0; attempt < MAX_CANDIDATES_PER_BIT * bits; attempt++) {
    const candidate = drawCandidate(bits, random);
    if (hasSmallFactor(candidate) || declassify(moduloE.equals(moduloE.reduceBytes(candidate), moduloE.one))) continue;
    if (passesMillerRabin(candidate)) return wiping(candidate, bytesToBigInt);
    yield;
  }
  throw new ProviderError('no prime was found, so the random source is broken');
}

/** The inverse of `value` modulo a prime, by Fermat's theorem. */
function invertModuloPrime(value: bigint, prime: bigint): bigint {
  const ring = wiping(toUnsignedBytes(prime), (bytes) => residueRing(bytes));
  const element = wiping(toUnsignedBytes(value), (bytes) => ring.reduceBytes(bytes));
  const inverse = wiping(bigIntToBytes(prime - 2n, ring.byteLength), (exponent) => ring.power(element, exponent));
  const result = ring.toBigInt(inverse);
  ring.wipe(element, inverse);
  ring.destroy();
  return result;
}

/** Completes a key from its primes and its private exponent. */
export function completeKey([p, q, ...further]: readonly bigint[], d: bigint): RsaNumbers['secrets'] {
  const numbers = { d, p, q, dp: d % (p - 1n), dq: d % (q - 1n), qi: invertModuloPrime(q, p) };
  const others = further.map((r, index) => {
    const before = further.slice(0, index).reduce((product, prime) => product * prime, p * q);
    const other = { r, d: d % (r - 1n), t: invertModuloPrime(before, r) };
    return mapOtherPrime((name) => toUnsignedBytes(other[name]));
  });
  return { ...mapSecrets((name) => toUnsignedBytes(numbers[name])), others };
}

/** Makes a key for a prime public exponent, pausing now and then so that a caller can let other work run. */
export function* generateKey(
  bits: number,
  exponent: bigint,
  random: RandomGenerator | undefined,
): Generator<void, RsaNumbers> {
  const p = yield* searchPrime(bits / 2, exponent, random);
  const q = yield* searchPrime(bits / 2, exponent, random);
  if (((p - q) ** 2n) >> BigInt(bits - 200) === 0n) {
    throw new ProviderError('the two primes are almost equal, so the random source is broken');
  }
  // e·d = 1 + k·φ for k = -1/φ mod e. Unlike Euclid's algorithm, this has no loop that depends on the primes.
  const totient = (p - 1n) * (q - 1n);
  const d = (1n + (exponent - invertModuloPrime(totient, exponent)) * totient) / exponent;
  return { modulus: p * q, exponent, secrets: completeKey([p, q], d) };
}
