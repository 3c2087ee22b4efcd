import { bigIntToBytes, bitLength } from '@anycurve/field';

/** Copies a big-endian number into `length` bytes, which must be at least as many as it has. */
export function padStart(bytes: Uint8Array, length: number): Uint8Array {
  const padded = new Uint8Array(length);
  padded.set(bytes, length - bytes.length);
  return padded;
}

/** Writes a positive number as PKCS#11's "big integer": big-endian, in as few bytes as it needs. */
export function bigInteger(value: bigint): Uint8Array {
  return bigIntToBytes(value, Math.ceil(bitLength(value) / 8));
}
