import { JarError } from '../errors.ts';

/** Reads the little-endian fields of ZIP records, and refuses any that lies outside the bytes. */
export class View {
  readonly bytes: Uint8Array;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
  }

  /** Reads a field of 2, 4 or 8 bytes. A value over 2^53 is rounded, and is still too large for any size or offset. */
  number(offset: number, width: number): number {
    this.#require(offset, width);
    let value = 0;
    for (let index = offset + width - 1; index >= offset; index--) value = value * 256 + this.bytes[index];
    return value;
  }

  /** Gives a part of the bytes, without copying. */
  part(offset: number, length: number): Uint8Array {
    this.#require(offset, length);
    return this.bytes.subarray(offset, offset + length);
  }

  /** Whether a record with this signature begins at an offset, which may be out of range. */
  hasSignature(offset: number, signature: number): boolean {
    return offset >= 0 && offset + 4 <= this.bytes.length && this.number(offset, 4) === signature;
  }

  /** Gives the offset of the last such signature that begins at or after `from`, or -1. */
  lastSignature(signature: number, from = 0): number {
    for (let offset = this.bytes.length - 4; offset >= Math.max(from, 0); offset--) {
      if (this.bytes[offset] === (signature & 0xff) && this.hasSignature(offset, signature)) return offset;
    }
    return -1;
  }

  #require(offset: number, length: number): void {
    if (offset >= 0 && offset + length <= this.bytes.length) return;
    throw new JarError('MALFORMED', 'the archive is damaged: one of its records is cut short');
  }
}

/** The bytes in the form from which zip.js reads. */
export function zipSource(bytes: Uint8Array): never {
  const source = {
    size: bytes.length,
    readUint8Array: (at: number, length: number) => bytes.subarray(at, at + length),
  };
  // Its types ask for its own class Reader. The entry points that export that class also change its global settings.
  return source as never;
}
