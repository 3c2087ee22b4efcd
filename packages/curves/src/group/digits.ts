// An odd k is a sum of d[i] · 2^(width·i) in which every digit is odd and less than 2^width in size:
//
//   d[i] = 2 · window[i] + 1 − 2^width,  where window[i] is the `width` bits of k from bit width·i + 1 on,
//
// and the top digit is (k >> width·i) | 1. No digit is zero, so every step of a multiplication adds a real point, and a
// table needs only the odd positive multiples. An even k is replaced by n − k, with every sign turned.
import type { ScalarField } from './scalar-field.ts';

/** A digit is stored as (|d| − 1) + (1 if d is negative), so these two take it apart. */
export const tableIndexOf = (digit: number): number => digit >> 1;
export const signOf = (digit: number): number => digit & 1;

/** Returns k or n − k, whichever is odd, little-endian, with two bytes of zeros on top. */
function oddRepresentative(scalar: Uint8Array, order: Uint8Array, isEven: number): Uint8Array {
  const odd = new Uint8Array(order.length + 2);
  const mask = (isEven << 31) >> 31;
  let borrow = 0;
  for (let index = order.length - 1; index >= 0; index--) {
    const difference = order[index] - scalar[index] - borrow;
    borrow = difference >>> 31;
    odd[order.length - 1 - index] = scalar[index] ^ ((scalar[index] ^ difference) & mask);
  }
  return odd;
}

export function digitCount({ bits }: ScalarField, width: number): number {
  return Math.ceil(bits / width);
}

/** Recodes a scalar in [0, n), lowest digit first. The width is at most 8. Timing depends on n and the width alone. */
export function oddDigits(scalars: ScalarField, scalar: Uint8Array, width: number): Uint8Array {
  const isEven = ~scalar[scalar.length - 1] & 1;
  const odd = oddRepresentative(scalar, scalars.orderBytes, isEven);
  const digits = new Uint8Array(digitCount(scalars, width));
  const indexMask = (1 << (width - 1)) - 1;
  for (let position = 0; position < digits.length; position++) {
    const bit = width * position + 1;
    const window = (odd[bit >> 3] | (odd[(bit >> 3) + 1] << 8)) >> (bit & 7);
    const isNegative = position === digits.length - 1 ? 0 : ~(window >> (width - 1)) & 1;
    const index = (window ^ ((isNegative << 31) >> 31)) & indexMask;
    digits[position] = (index << 1) | (isNegative ^ isEven);
  }
  odd.fill(0);
  return digits;
}
