// The regular recoding of Joye and Tunstall, "Exponent Recoding and Regular Exponentiation Algorithms" (AFRICACRYPT
// 2009), in closed form (Lemma 2). With w for the width and t for the number of digits, an odd k < 2^(w·t) has the tails
//
//   k[i] = (k >> w·i) | 1,  which are odd and positive, with k[0] = k,
//
// and the digits d[i] = k[i] − 2^w · k[i+1], but d[t−1] = k[t−1]. So k = Σ d[i] · 2^(w·i). Written out, a lower digit is
//
//   d[i] = 2 · window[i] + 1 − 2^w,  where window[i] is the w bits of k from bit w·i + 1 on.
//
// Every digit is odd and less than 2^w in size. So every step of a multiplication adds a real point, and a table needs
// only the odd positive multiples. An even k is replaced by n − k, with every sign turned.
import type { ScalarField } from './scalar-field.ts';

/** A digit is stored as (|d| − 1) + (1 if d is negative), so these two take it apart. */
export const tableIndexOf = (digit: number): number => digit >> 1;
export const signOf = (digit: number): number => digit & 1;

/** Returns k or n − k, whichever is odd, little-endian. Two bytes of zeros on top let the last window be read. */
function oddRepresentative(scalar: Uint8Array, order: Uint8Array, isEven: number): Uint8Array {
  const odd = new Uint8Array(order.length + 2);
  // Unary minus would make a float of 0, on a slower path.
  const mask = (isEven << 31) >> 31;
  let borrow = 0;
  for (let index = order.length - 1; index >= 0; index--) {
    const difference = order[index] - scalar[index] - borrow;
    borrow = difference >>> 31;
    odd[order.length - 1 - index] = scalar[index] ^ ((scalar[index] ^ difference) & mask);
  }
  return odd;
}

/** t, the least number with n < 2^(width·t). */
export function digitCount({ bits }: ScalarField, width: number): number {
  return Math.ceil(bits / width);
}

/**
 * Recodes a scalar in [0, n), lowest digit first. Timing depends on n and the width alone.
 * The width is at most 8, so that a digit fits in a byte, and a window lies within two.
 */
export function oddDigits(scalars: ScalarField, scalar: Uint8Array, width: number): Uint8Array {
  const isEven = ~scalar[scalar.length - 1] & 1;
  const odd = oddRepresentative(scalar, scalars.orderBytes, isEven);
  const digits = new Uint8Array(digitCount(scalars, width));
  const indexMask = (1 << (width - 1)) - 1;
  for (let position = 0; position < digits.length; position++) {
    const bit = width * position + 1;
    const window = (odd[bit >> 3] | (odd[(bit >> 3) + 1] << 8)) >> (bit & 7);
    // If the window's top bit is set, d > 0 and (d − 1)/2 is its other bits. If not, (−d − 1)/2 is their complement.
    const isNegative = position === digits.length - 1 ? 0 : ~(window >> (width - 1)) & 1;
    const index = (window ^ ((isNegative << 31) >> 31)) & indexMask;
    digits[position] = (index << 1) | (isNegative ^ isEven);
  }
  odd.fill(0);
  return digits;
}
