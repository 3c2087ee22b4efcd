// A BigInt is as long as its value, so everything here takes a time that depends on the values.
import { requireArgument, requireBigInt, requireBytes, requireExponent } from './arguments.ts';
import { FieldError } from './errors.ts';

const HEX_DIGITS = '0123456789abcdef';

/**
 * Reads a big-endian number. Not constant-time, as no `bigint` is.
 * @throws A `FieldError`: `INVALID_ARGUMENT` unless it is given a `Uint8Array`.
 * @example
 * ```ts
 * import { bytesToBigInt } from '@anycurve/field';
 *
 * console.log(bytesToBigInt(Uint8Array.of(1, 0, 1))); // 65537n
 * ```
 */
export function bytesToBigInt(bytes: Uint8Array): bigint {
  let hex = '0x0';
  for (const byte of requireBytes(bytes, 'the number')) hex += HEX_DIGITS[byte >> 4] + HEX_DIGITS[byte & 15];
  return BigInt(hex);
}

/**
 * Writes a big-endian number in exactly `length` bytes. Not constant-time, as no `bigint` is.
 * @throws A `FieldError`: `OUT_OF_RANGE` if the number is negative or does not fit, or `INVALID_ARGUMENT`.
 * @example
 * ```ts
 * import { bigIntToBytes } from '@anycurve/field';
 *
 * console.log([...bigIntToBytes(65_537n, 4)]); // [ 0, 1, 0, 1 ]
 * ```
 */
export function bigIntToBytes(value: bigint, length: number): Uint8Array<ArrayBuffer> {
  requireBigInt(value);
  requireArgument(Number.isInteger(length), 'the length must be a whole number');
  const hex = value.toString(16).padStart(2 * length, '0');
  if (value < 0n || hex.length > 2 * length) {
    throw new FieldError('OUT_OF_RANGE', `the number is negative or does not fit in ${length} bytes`);
  }
  const bytes = new Uint8Array(length);
  for (let index = 0; index < hex.length; index++) {
    // The codes of 0 and a are 48 and 97, which leave 9 and 19 modulo 39.
    bytes[index >> 1] = (bytes[index >> 1] << 4) | ((hex.charCodeAt(index) % 39) - 9);
  }
  return bytes;
}

/**
 * The number of bits in a number that is not negative.
 * @throws A `FieldError`: `INVALID_ARGUMENT` unless it is given a `bigint`.
 * @example
 * ```ts
 * import { bitLength } from '@anycurve/field';
 *
 * console.log(bitLength(2n ** 255n - 19n)); // 255
 * ```
 */
export function bitLength(value: bigint): number {
  requireBigInt(value);
  const hex = value.toString(16);
  // Four bits for each digit but the first, which has 32 less its leading zeros.
  return 4 * hex.length + 28 - Math.clz32(parseInt(hex[0], 16));
}

/**
 * The number of bytes in a number that is not negative.
 * @throws A `FieldError`: `INVALID_ARGUMENT` unless it is given a `bigint`.
 * @example
 * ```ts
 * import { byteLength } from '@anycurve/field/machine';
 *
 * console.log(byteLength(2n ** 521n - 1n)); // 66
 * ```
 */
export function byteLength(value: bigint): number {
  return (bitLength(value) + 7) >> 3;
}

/**
 * The residue in [0, modulus).
 * @throws Nothing for a positive modulus. The arguments are not checked.
 * @example
 * ```ts
 * import { mod } from '@anycurve/field/machine';
 *
 * console.log(mod(-3n, 7n)); // 4n
 * ```
 */
export function mod(value: bigint, modulus: bigint): bigint {
  return ((value % modulus) + modulus) % modulus;
}

/**
 * Returns base^exponent mod modulus. For public values only.
 * @throws A `FieldError`: `OUT_OF_RANGE` if the exponent is negative, or `INVALID_ARGUMENT` unless it is a `bigint`.
 * @example
 * ```ts
 * import { modPowerVartime } from '@anycurve/field/machine';
 *
 * console.log(modPowerVartime(65n, 17n, 3233n)); // 2790n
 * ```
 */
export function modPowerVartime(base: bigint, exponent: bigint, modulus: bigint): bigint {
  requireExponent(exponent);
  const reduced = mod(base, modulus);
  let result = 1n;
  for (const bit of exponent.toString(2)) {
    result = (result * result) % modulus;
    if (bit === '1') result = (result * reduced) % modulus;
  }
  return result;
}

/** @internal Splits a positive number into odd · 2^twos. */
export function splitTwosVartime(value: bigint): { odd: bigint; twos: number } {
  const twos = bitLength(value & -value) - 1;
  return { odd: value >> BigInt(twos), twos };
}

/**
 * @internal The Jacobi symbol (value / modulus) for an odd positive modulus, by quadratic reciprocity: Algorithm 2.149 of
 * the Handbook of Applied Cryptography. For public values only.
 */
export function jacobiVartime(value: bigint, modulus: bigint): number {
  let [top, bottom, sign] = [mod(value, modulus), modulus, 1];
  while (top !== 0n) {
    const { odd, twos } = splitTwosVartime(top);
    if (twos % 2 === 1 && (bottom % 8n === 3n || bottom % 8n === 5n)) sign = -sign;
    if (odd % 4n === 3n && bottom % 4n === 3n) sign = -sign;
    [top, bottom] = [bottom % odd, odd];
  }
  return bottom === 1n ? sign : 0;
}
