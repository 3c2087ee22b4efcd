// Between big-endian bytes and little-endian limbs. Every branch and index follows from the lengths alone.

/** How a number is cut into limbs. */
export interface Radix {
  readonly limbCount: number;
  readonly limbBits: number;
}

/**
 * Writes the limbs of a number, whose bytes must fit in them, to `words` from `start` on. Between bytes, `limb` holds
 * the `filled` bits that have been read and not yet written.
 */
export function bytesToLimbs(
  { limbCount, limbBits }: Radix,
  bytes: Uint8Array,
  words: Int32Array,
  start: number,
): void {
  let position = start;
  let limb = 0;
  let filled = 0;
  for (let index = bytes.length - 1; index >= 0; index--) {
    const room = limbBits - filled;
    if (room > 8) {
      limb |= bytes[index] << filled;
      filled += 8;
    } else {
      words[position++] = limb | ((bytes[index] & ((1 << room) - 1)) << filled);
      limb = bytes[index] >> room;
      filled = 8 - room;
    }
  }
  for (; position < start + limbCount; limb = 0) words[position++] = limb;
}

/** Reads `length` bytes from limbs that are carried and not negative. `used` counts the bits taken from the current one. */
export function limbsToBytes(
  { limbBits }: Radix,
  words: Int32Array,
  start: number,
  length: number,
): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(length);
  let position = start;
  let used = 0;
  for (let index = length - 1; index >= 0; index--) {
    let byte = words[position] >> used;
    used += 8;
    if (used > limbBits) {
      used -= limbBits;
      byte |= (words[++position] & 0xff) << (8 - used);
    }
    bytes[index] = byte;
  }
  return bytes;
}

/**
 * Returns −1 / odd modulo 2^bits, the factor of Montgomery reduction, with its top bit as a sign. An odd square is 1
 * modulo 8, so a number is its own inverse to 3 bits. If odd·y = 1 − ε, then odd·y·(2 − odd·y) = 1 − ε², so each of
 * Newton's steps doubles the good bits.
 */
export function montgomeryFactor(odd: number, bits: number): number {
  let inverse = odd;
  for (let goodBits = 3; goodBits < bits; goodBits *= 2) inverse = Math.imul(inverse, 2 - Math.imul(odd, inverse));
  return (-inverse << (32 - bits)) >> (32 - bits);
}
