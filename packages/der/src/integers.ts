import { fromHex } from '@anycurve/internal/bytes';
import { DerError } from './errors.ts';
import { checkLimit, DER_LIMITS } from './limits.ts';

/** Refuses the contents of an INTEGER that are empty or padded (X.690 §8.3.2). */
export function checkInteger(contents: Uint8Array): void {
  if (contents.length === 0) throw new DerError('DER_INVALID_VALUE', 'an INTEGER is empty');
  if (contents.length === 1) return;
  const topNineBits = (contents[0] << 1) | (contents[1] >> 7);
  if (topNineBits === 0 || topNineBits === 0x1ff) {
    throw new DerError('DER_NOT_CANONICAL', 'an INTEGER is not in its shortest form');
  }
}

/** Reads two's-complement contents. */
export function decodeInteger(contents: Uint8Array): bigint {
  checkInteger(contents);
  checkLimit('the size of an INTEGER', contents.length, DER_LIMITS.integerBytes);
  // Six bytes at a time fit a double; the first group takes the remainder, and the sign.
  let offset = 1;
  let first = (contents[0] << 24) >> 24;
  while ((contents.length - offset) % 6 !== 0) first = first * 256 + contents[offset++];
  let value = BigInt(first);
  while (offset < contents.length) {
    let group = 0;
    for (let i = 0; i < 6; i++) group = group * 256 + contents[offset++];
    value = (value << 48n) | BigInt(group);
  }
  return value;
}

/** Reads big-endian bytes as a number without a sign. */
export function decodeMagnitude(magnitude: Uint8Array): bigint {
  const signed = new Uint8Array(1 + magnitude.length);
  signed.set(magnitude, 1);
  return decodeInteger(magnitude[0] < 0x80 ? magnitude : signed);
}

/** Gives the shortest two's-complement contents. */
export function encodeInteger(value: bigint): Uint8Array {
  const magnitudeBits = value === 0n || value === -1n ? 0 : (value < 0n ? ~value : value).toString(2).length;
  const length = (magnitudeBits >> 3) + 1;
  const digits = BigInt.asUintN(8 * length, value).toString(16);
  return fromHex(digits.padStart(2 * length, '0'));
}
