// The field of AES, GF(2)[x]/(x⁸ + x⁴ + x³ + x + 1) (FIPS 197 §4). These functions branch and index by their arguments.
// They see only public constants, while the module is written.

/** The powers of x + 1, which generates all 255 units, and the logarithm of each. They are made on first use. */
let tables: { powers: Uint8Array; logarithms: Uint8Array } | undefined;

function makeTables(): NonNullable<typeof tables> {
  const [powers, logarithms] = [new Uint8Array(255), new Uint8Array(256)];
  for (let exponent = 0, unit = 1; exponent < 255; exponent++, unit ^= (unit << 1) ^ (unit & 0x80 ? 0x11b : 0)) {
    powers[exponent] = unit;
    logarithms[unit] = exponent;
  }
  return { powers, logarithms };
}

export function multiply(left: number, right: number): number {
  const { powers, logarithms } = (tables ??= makeTables());
  return left === 0 || right === 0 ? 0 : powers[(logarithms[left] + logarithms[right]) % 255];
}

export function power(base: number, exponent: number): number {
  const { powers, logarithms } = (tables ??= makeTables());
  return base === 0 ? 0 : powers[(logarithms[base] * exponent) % 255];
}

/** The inverse, and 0 for 0. */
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
