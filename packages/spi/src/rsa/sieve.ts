// Trial division without a division, whose time would depend on the candidate.

/** Below 2^13, so that every number in `divides` is below 2^30, which every engine keeps as an integer. */
const SIEVE_LIMIT = 8192;

const WORD_BITS = 16;
const WORD_MASK = 0xffff;

interface SmallPrime {
  prime: number;
  /** −1 / prime, modulo 2^16. */
  factor: number;
}

let smallPrimes: SmallPrime[] | undefined;

function listSmallPrimes(): SmallPrime[] {
  const primes: number[] = [];
  for (let odd = 3; odd < SIEVE_LIMIT; odd += 2) if (primes.every((prime) => odd % prime !== 0)) primes.push(odd);
  return primes.map((prime) => {
    // Bit by bit from the lowest, so that prime · factor + 1 ends in one more zero each time.
    let factor = 0;
    for (let bit = 0; bit < WORD_BITS; bit++) factor |= (prime * factor + 1) & (1 << bit);
    return { prime, factor };
  });
}

/**
 * Montgomery reduction, from the lowest word up. Each step adds a word and the multiple of the prime that makes the sum
 * divisible by 2^16, and divides. So after k words, `rest` is congruent to the number that they form, over 2^(16k). It
 * stays at most prime + 1, since (prime + 1) + (2^16 − 1) + (2^16 − 1) · prime = (prime + 1) · 2^16. A multiple of the
 * prime therefore ends at 0 or at the prime.
 */
function divides({ prime, factor }: SmallPrime, words: Uint16Array): boolean {
  let rest = 0;
  for (let index = 0; index < words.length; index++) {
    const sum = rest + words[index];
    rest = (sum + Math.imul(Math.imul(sum, factor) & WORD_MASK, prime)) >> WORD_BITS;
  }
  return Math.imul(rest, rest - prime) === 0;
}

/** Whether an odd prime below 8,192 divides a big-endian number. If none does, timing depends on the length alone. */
export function hasSmallFactor(number: Uint8Array): boolean {
  const words = new Uint16Array(Math.ceil(number.length / 2));
  for (let place = 0; place < number.length; place++) {
    words[place >> 1] |= number[number.length - 1 - place] << (8 * (place & 1));
  }
  const hasFactor = (smallPrimes ??= listSmallPrimes()).some((small) => divides(small, words));
  words.fill(0);
  return hasFactor;
}
