// A residue x is held in Montgomery form, as some integer congruent to x·R, where R = 2^(limbCount · limbBits).
// Limbs are signed 32-bit words, and products are summed in signed 64-bit words. A number is "carried" when all its
// limbs but the top one are in [0, 2^limbBits). Every cell outside a formula is carried and within ±2·modulus.
import { bitLength, byteLength } from '../integers.ts';
import { montgomeryFactor, type Radix } from './codec.ts';

/** How the residues of one public modulus are cut into limbs. */
export interface Layout extends Radix {
  readonly modulus: bigint;
  /** The modulus in limbs that are as near to zero as can be. For a sparse modulus most are zero, and cost nothing. */
  readonly digits: readonly number[];
  /** −1 / modulus, modulo 2^limbBits. */
  readonly factor: number;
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

/** The carried limbs of a public number that is not negative. */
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

/** Chooses the fewest limbs with which two carried numbers can be multiplied. */
export function chooseLayout(modulus: bigint): Layout {
  const bits = Math.max(bitLength(modulus) + HEADROOM_BITS, 8 * byteLength(modulus));
  for (let limbCount = Math.max(2, Math.ceil(bits / LIMB_BITS.most)); ; limbCount++) {
    const limbBits = Math.max(LIMB_BITS.least, Math.ceil(bits / limbCount));
    const digits = signedDigits({ limbCount, limbBits }, modulus);
    // A column of a product, in units of 2^(2·limbBits), must stay below 2^63. It holds at most limbCount products of
    // limbs, a multiple of each digit, and a carry, for which one unit is plenty.
    const reduction = digits.reduce((sum, digit) => sum + Math.abs(digit), 0) / 2 ** limbBits;
    const productLimit = (2 ** (63 - 2 * limbBits) - reduction - 1) / limbCount;
    if (productLimit < 1) continue;
    const radix = 1n << BigInt(limbCount * limbBits);
    const factor = montgomeryFactor(digits[0], limbBits);
    return { modulus, limbCount, limbBits, digits, factor, radix, headroom: Number(radix / modulus), productLimit };
  }
}
