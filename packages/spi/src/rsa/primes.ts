// The search for the primes of a new key, as in FIPS 186-5 §A.1.3. Each candidate is drawn afresh, and one that is
// rejected is thrown away, so why and when it was rejected says nothing about the primes that are kept. Those go through
// every test in full, as bytes and limbs, with no division and no branch on anything but the verdict.
import { declassify, powerEach, type ResidueRing, residueRing } from '@anycurve/field';
import { ProviderError } from '../base/errors.ts';
import { randomBytes, type RandomGenerator } from '../base/random.ts';
import { randomElement } from './numbers.ts';
import { hasSmallFactor } from './sieve.ts';

/** Two primes take 0.7 candidates a bit on average, so a search that takes this many has a broken random source. */
const MAX_CANDIDATES_PER_BIT = 200;

/** Draws a number that is 3 modulo 4, with its top two bits set so that a product of two has the full size. */
function drawCandidate(bits: number, random: RandomGenerator | undefined): Uint8Array {
  const candidate = randomBytes(Math.ceil(bits / 8), random);
  const spare = 8 * candidate.length - bits;
  candidate[0] = (candidate[0] | (0xc0 >> spare)) & (0xff >> spare);
  candidate[candidate.length - 1] |= 3;
  return candidate;
}

/** Gives candidates w that have no small factor, and for which the prime e does not divide w − 1. */
function* sieved(bits: number, exponent: bigint, random: RandomGenerator | undefined): Generator<Uint8Array, never> {
  const moduloE = residueRing(exponent);
  const isOneModuloE = (candidate: Uint8Array): boolean => {
    const residue = moduloE.reduceBytes(candidate);
    const isOne = declassify(moduloE.equals(residue, moduloE.one));
    moduloE.wipe(residue);
    return isOne;
  };
  for (let attempt = 0; attempt < MAX_CANDIDATES_PER_BIT * bits; attempt++) {
    const candidate = drawCandidate(bits, random);
    if (!hasSmallFactor(candidate) && !isOneModuloE(candidate)) yield candidate;
  }
  throw new ProviderError('no prime was found, so the random source is broken');
}

/** A candidate w, with what its Miller-Rabin test needs. */
class Candidate {
  readonly bytes: Uint8Array;
  readonly ring: ResidueRing;
  /** (w − 1) / 2. */
  readonly half: Uint8Array;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
    this.ring = residueRing(bytes);
    this.half = bytes.map((byte, index) => (byte >> 1) | (index === 0 ? 0 : bytes[index - 1] << 7));
  }

  /** Overwrites all but the bytes. */
  release(): void {
    this.half.fill(0);
    this.ring.destroy();
  }
}

/**
 * A round of Miller-Rabin for each entry, with a random base b. Since w is 3 modulo 4, w − 1 has a single factor 2, and
 * a round is one exponentiation: b^((w − 1) / 2) must be 1 or −1. Which of the two it is stays hidden.
 */
function passRounds(candidates: readonly Candidate[]): boolean[] {
  const rounds = candidates.map(({ ring, half }) => ({
    ring,
    base: randomElement(ring),
    exponent: half,
  }));
  return powerEach(rounds).map((power, index) => {
    const { ring, base } = rounds[index];
    const { one } = ring;
    const minusOne = ring.negate(one);
    const hasPassed = (ring.equals(power, one) | ring.equals(power, minusOne)) === 1;
    ring.wipe(base, power, one, minusOne);
    return hasPassed;
  });
}

/** Returns those of some numbers, all 3 modulo 4, that pass Miller-Rabin. Nearly every composite fails the first round. */
export function keepPrimes(numbers: readonly Uint8Array[]): Uint8Array[] {
  const candidates = numbers.map((bytes) => new Candidate(bytes));
  const passedFirst = passRounds(candidates);
  const primes = candidates.filter((candidate, index) => {
    // FIPS 186-5 table B.1 asks for at most 5 rounds from 1,024 bits up. Smaller candidates need more, and are cheap.
    const rounds = candidate.bytes.length >= 128 ? 5 : 30;
    return passedFirst[index] && passRounds(new Array<Candidate>(rounds - 1).fill(candidate)).every(Boolean);
  });
  for (const candidate of candidates) candidate.release();
  return primes.map(({ bytes }) => bytes);
}

/** Finds two primes p for which the prime e does not divide p − 1. It pauses after each costly test. */
export function* searchPrimes(
  bits: number,
  exponent: bigint,
  random: RandomGenerator | undefined,
): Generator<void, Uint8Array[]> {
  // Two candidates are tested in the time of one, but the last may then be drawn for nothing. A caller's own generator
  // gives no more than is needed, so that with a seed it goes on to give the same keys.
  const atOnce = random === undefined ? 2 : 1;
  const candidates = sieved(bits, exponent, random);
  const primes: Uint8Array[] = [];
  while (primes.length < 2) {
    primes.push(...keepPrimes(Array.from({ length: atOnce }, () => candidates.next().value)));
    yield;
  }
  for (const spare of primes.splice(2)) spare.fill(0);
  return primes;
}
