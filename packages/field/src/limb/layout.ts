// A residue x is held in Montgomery form, as some integer congruent to x·R, where R = 2^(limbCount · limbBits).
// Limbs are signed 32-bit words, and products are summed in signed 64-bit words. A number is "carried" when all its
// limbs but the top one are in [0, 2^limbBits). Every cell outside a formula is carried and within ±2·modulus.
import { bitLength, byteLength } from '../integers.ts';
import { montgomeryFactor, type Radix } from './codec.ts';

/** A multiple of the modulus, with which one round of Montgomery reduction clears one limb. */
export interface Round {
  /** Limbs that are as near to zero as can be. For a sparse modulus most are zero, and cost nothing. */
  readonly digits: readonly number[];
  /** −1 / multiple, modulo 2^limbBits. */
  readonly factor: number;
}

/** How the residues of one public modulus are cut into limbs. */
export interface Layout extends Radix, Round {
  readonly modulus: bigint;
  /** One round for each limb. The layout's own digits and factor are those of the modulus itself. */
  readonly rounds: readonly Round[];
  /** R. */
  readonly radix: bigint;
  /** R / modulus, rounded down. */
  readonly headroom: number;
  /** The most that the largest limbs of two factors may multiply to, in units of 2^limbBits each. */
  readonly productLimit: number;
}

/** R is at least 32 times the modulus, so that most sums can be multiplied without being reduced first. */
const HEADROOM_BITS = 5;
const LIMB_BITS = { least: 26, most: 29 };

/** The limbs of a public number modulo R. */
export function limbsOf({ limbCount, limbBits }: Radix, value: bigint): number[] {
  return Array.from({ length: limbCount }, (_, index) =>
    Number(BigInt.asUintN(limbBits, value >> BigInt(index * limbBits))),
  );
}

function signedDigits(radix: Radix, value: bigint): number[] {
  let carry = 0;
  return limbsOf(radix, value).map((limb) => {
    const sum = limb + carry;
    carry = sum >= 2 ** (radix.limbBits - 1) ? 1 : 0;
    return sum - carry * 2 ** radix.limbBits;
  });
}

/**
 * The early rounds use the multiple of the modulus whose lowest digit is −1. It has one digit more, but a factor of 1,
 * which takes two multiplications out of the chain that each round waits for. With the last two rounds on the modulus
 * itself, the result grows by less than 2^-limbBits of the modulus.
 */
function roundsOf(radix: Radix, modulus: bigint): Round[] {
  const digits = signedDigits(radix, modulus);
  const plain = { digits, factor: montgomeryFactor(digits[0], radix.limbBits) };
  const multiple = modulus * BigInt(plain.factor);
  const friendly = { digits: signedDigits({ ...radix, limbCount: radix.limbCount + 1 }, multiple), factor: 1 };
  return digits.map((_, index) => (index < radix.limbCount - 2 ? friendly : plain));
}

/**
 * A column of a product, in units of 2^(2·limbBits), must stay below 2^63. It holds at most limbCount products of limbs,
 * a multiple of a digit from each round, and a carry, for which one unit is plenty.
 */
function productLimitOf({ limbCount, limbBits }: Radix, rounds: readonly Round[]): number {
  const columns = new Array<number>(2 * limbCount).fill(0);
  rounds.forEach(({ digits }, round) => digits.forEach((digit, index) => (columns[round + index] += Math.abs(digit))));
  return (2 ** (63 - 2 * limbBits) - Math.max(...columns) / 2 ** limbBits - 1) / limbCount;
}

/** Chooses the fewest limbs with which two carried numbers can be multiplied. */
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
