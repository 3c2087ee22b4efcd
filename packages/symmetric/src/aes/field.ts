// The field of AES, GF(2)[x]/(x⁸ + x⁴ + x³ + x + 1) (FIPS 197 §4). These functions branch on their arguments. They see
// only public constants, while the module is written.

export function multiply(left: number, right: number): number {
  let product = 0;
  for (let a = left, b = right; b !== 0; b >>= 1, a = (a << 1) ^ (a & 0x80 ? 0x11b : 0)) if (b & 1) product ^= a;
  return product;
}

export function power(base: number, exponent: number): number {
  if (exponent === 0) return 1;
  const even = power(multiply(base, base), exponent >> 1);
  return exponent & 1 ? multiply(even, base) : even;
}

/** The inverse, and 0 for 0: the group has order 255. */
export function invert(element: number): number {
  return power(element, 254);
}

function sumOfRotations(byte: number, rotations: readonly number[]): number {
  return rotations.reduce((sum, bits) => sum ^ (byte << bits) ^ (byte >> (8 - bits)), 0) & 0xff;
}

/** The S-box is `affine(invert(x)) ⊕ SBOX_CONSTANT` (§5.1.1). This is its linear part: times 1 + r + r² + r³ + r⁴. */
export function affine(byte: number): number {
  return sumOfRotations(byte, [0, 1, 2, 3, 4]);
}

/** Undoes `affine`, since (1 + r + r² + r³ + r⁴)(r + r³ + r⁶) = 1 modulo r⁸ + 1. */
export function inverseAffine(byte: number): number {
  return sumOfRotations(byte, [1, 3, 6]);
}

/**
 * ShiftRows and MixColumns, and their inverses, leave a state of 16 equal bytes as it is. So no S-box here adds this
 * constant: the key schedule adds it, once, to every round key but the first.
 */
export const SBOX_CONSTANT = 0x63;
