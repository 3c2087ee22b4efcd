// How residues are cut into limbs. Start here; docs/arithmetic.md follows one multiplication through the other files.
//
// Throughout this folder p is the modulus, n is limbCount, w is limbBits, B = 2^w and R = B^n.
//
// A number is Σ limb[i]·B^i. A residue x is held in Montgomery form, as some number congruent to x·R (Montgomery,
// "Modular multiplication without trial division", Mathematics of Computation 44, 1985). Limbs are signed 32-bit words
// in memory, and are computed with as signed 64-bit words.
//
// A number is "carried" when all its limbs but the top one are in [0, B). The top limb then has the number's sign, and
// the number has no other carried form. Every cell outside a formula is carried and within `STORED` of bounds.ts.
import { bitLength, byteLength } from '../integers.ts';
import { montgomeryFactor, type Radix } from './codec.ts';

/** A multiple of the modulus, with which one round of Montgomery reduction clears one limb. */
export interface Round {
  /** The multiple, in digits in [−B/2, B/2). For a sparse modulus most are zero, and cost nothing. */
  readonly digits: readonly number[];
  /** −1 / multiple modulo B, in [−B/2, B/2). */
  readonly factor: number;
}

/** How the residues of one public modulus are cut into limbs. */
export interface Layout extends Radix, Round {
  readonly modulus: bigint;
  /** One round for each limb. The layout's own digits and factor are those of the modulus itself. */
  readonly rounds: readonly Round[];
  /** R. */
  readonly radix: bigint;
  /** R / p, rounded down. It is at least 32. */
  readonly headroom: number;
  /** The most that the largest limbs of two factors may multiply to, in units of B each. From 1 to 1,024. */
  readonly productLimit: number;
}

/**
 * R > 32p. The product of numbers of sizes a·p and b·p needs no reduction while a·b is just below R / p (see `#factors`
 * in tracer.ts). A sum of two cells has size 4, so with 32 two such sums can be multiplied as they are. The halving and
 * the inversion rely on this room too.
 */
const HEADROOM_BITS = 5;

/**
 * With 30 bits, a column has room for only 2^(63 − 60) = 8 products, and a 32-bit word for no sum of limbs that has not
 * been carried (see `#slotOf` in tracer.ts). The least width matters only for small moduli, where narrower
 * limbs would be no fewer. It keeps the errors that are stated as fractions of B small: see `SLACK` in bounds.ts.
 */
const LIMB_BITS = { least: 26, most: 29 };

/** The limbs of a public number modulo R. */
export function limbsOf({ limbCount, limbBits }: Radix, value: bigint): number[] {
  return Array.from({ length: limbCount }, (_, index) =>
    Number(BigInt.asUintN(limbBits, value >> BigInt(index * limbBits))),
  );
}

/**
 * Writes a number in digits in [−B/2, B/2), by borrowing B from the next digit wherever a limb is too large. They are
 * right modulo B^limbCount, and so exactly right for a number of size below B^limbCount / 4, which both callers give.
 */
function signedDigits(radix: Radix, value: bigint): number[] {
  let carry = 0;
  return limbsOf(radix, value).map((limb) => {
    const sum = limb + carry;
    carry = sum >= 2 ** (radix.limbBits - 1) ? 1 : 0;
    return sum - carry * 2 ** radix.limbBits;
  });
}

/**
 * Round i adds q[i]·multiple·B^i to the product, with the q[i] in [0, B) that makes limb i zero.
 *
 * The early rounds use k·p, where k is the factor of p itself, so that k·p ≡ −1 modulo B. That has one digit more, but a
 * factor of 1, which takes two multiplications out of the chain that each round waits for. (P-256's prime is of this
 * kind by itself: Gueron and Krasnov, "Fast prime field elliptic-curve cryptography with 256-bit primes", Journal of
 * Cryptographic Engineering 5, 2015.)
 *
 * All rounds together add Q·p. The last two use p itself and give Q a part in [0, R). The others give it
 * k·Σ q[i]·B^i over i < n − 2, of size below (B/2)·B^(n − 2) = R / 2B. So −R/2B < Q < R + R/2B.
 */
function roundsOf(radix: Radix, modulus: bigint): Round[] {
  const digits = signedDigits(radix, modulus);
  const plain = { digits, factor: montgomeryFactor(digits[0], radix.limbBits) };
  const multiple = modulus * BigInt(plain.factor);
  const friendly = { digits: signedDigits({ ...radix, limbCount: radix.limbCount + 1 }, multiple), factor: 1 };
  return digits.map((_, index) => (index < radix.limbCount - 2 ? friendly : plain));
}

/**
 * A column of a product must stay below 2^63, which is 2^(63 − 2w) in units of B². In those units it holds:
 *
 * - at most n products of two limbs, each below the limit that is sought;
 * - q·digit from each round that reaches it. Since q < B, these stay below Σ |digit| / B, which is summed here;
 * - the carry from the column before, at most 2^(63 − w), and so at most 2^(63 − 3w) ≤ 2^-15. It is counted as 1.
 *
 * Sizes are added, so the bound also holds for every partial sum.
 */
function productLimitOf({ limbCount, limbBits }: Radix, rounds: readonly Round[]): number {
  const columns = new Array<number>(2 * limbCount).fill(0);
  rounds.forEach(({ digits }, round) => digits.forEach((digit, index) => (columns[round + index] += Math.abs(digit))));
  return (2 ** (63 - 2 * limbBits) - Math.max(...columns) / 2 ** limbBits - 1) / limbCount;
}

/**
 * Chooses the fewest limbs with which two carried numbers can be multiplied. They also hold any string of as many bytes
 * as the modulus has. The search ends, since 28-bit limbs allow (128 − n/2 − 1) / n ≥ 1 up to n = 84, and the largest
 * modulus needs 37.
 */
export function chooseLayout(modulus: bigint): Layout {
  const bits = Math.max(bitLength(modulus) + HEADROOM_BITS, 8 * byteLength(modulus));
  for (let limbCount = Math.max(2, Math.ceil(bits / LIMB_BITS.most)); ; limbCount++) {
    const cut = { limbCount, limbBits: Math.max(LIMB_BITS.least, Math.ceil(bits / limbCount)) };
    const rounds = roundsOf(cut, modulus);
    const productLimit = productLimitOf(cut, rounds);
    if (productLimit < 1) continue;
    const radix = 1n << BigInt(limbCount * cut.limbBits);
    return {
      ...cut,
      ...rounds[limbCount - 1],
      modulus,
      rounds,
      radix,
      headroom: Number(radix / modulus),
      productLimit,
    };
  }
}
