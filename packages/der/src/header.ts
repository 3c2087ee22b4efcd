import { DerError } from './errors.ts';
import { checkLimit, DER_LIMITS } from './limits.ts';
import { CONSTRUCTED, LONG_TAG, tagBytes } from './tags.ts';

/** Where an element's contents lie. `end` is `INDEFINITE` for a BER element that runs to an end marker. */
export interface Header {
  tag: number;
  start: number;
  end: number;
  /** Whether the length is written as DER has it. */
  isShortest: boolean;
}

/** The `end` of an element of indefinite length (X.690 §8.1.3.6). */
export const INDEFINITE = -1;

/** From this first byte of a length up, it counts the bytes of the real length (X.690 §8.1.3.5). */
const LONG_LENGTH = 0x80;

/** Reads the tag and length at `offset`, and checks that the contents end by `limit`. */
export function readHeader(bytes: Uint8Array, offset: number, limit: number, ber = false): Header {
  if (limit - offset < 2) throw truncated();
  const isConstructed = (bytes[offset] & CONSTRUCTED) !== 0;
  let tag = bytes[offset++];
  if ((tag & LONG_TAG) === LONG_TAG) {
    const tagEnd = endOfLongTag(bytes, offset, limit);
    while (offset < tagEnd) tag = (tag << 8) | bytes[offset++];
  }
  let length = bytes[offset++];
  if (length === LONG_LENGTH) {
    if (!ber) throw new DerError('DER_NOT_CANONICAL', 'an element has an indefinite length, which is BER and not DER');
    if (!isConstructed) throw new DerError('DER_INVALID_VALUE', 'a primitive element has an indefinite length');
    return { tag, start: offset, end: INDEFINITE, isShortest: false };
  }
  let isShortest = true;
  if (length > LONG_LENGTH) {
    const lengthEnd = offset + length - LONG_LENGTH;
    if (lengthEnd > limit) throw truncated();
    const padded = bytes[offset] === 0;
    for (length = 0; offset < lengthEnd; offset++) length = length * 256 + bytes[offset];
    isShortest = !padded && length >= LONG_LENGTH;
    if (!ber && !isShortest) throw new DerError('DER_NOT_CANONICAL', 'a length is not in its shortest form');
  }
  if (length > limit - offset) throw truncated();
  return { tag, start: offset, end: offset + length, isShortest };
}

/** @internal The tag and length with which an element begins. */
export interface ElementHeader {
  /** Its tag. */
  tag: number;
  /** How many bytes the tag and the length take. */
  headerLength: number;
  /** How many bytes of contents follow, or `undefined` if they run to an end marker. */
  contentLength: number | undefined;
}

/**
 * @internal Reads the tag and length of a BER element whose contents may not have arrived yet, as in a stream. Gives
 * `undefined` if the bytes end before the length does.
 */
export function peekHeader(bytes: Uint8Array): ElementHeader | undefined {
  let lengthAt = 1;
  if ((bytes[0] & LONG_TAG) === LONG_TAG) {
    while (lengthAt < DER_LIMITS.tagBytes && bytes[lengthAt] >= 0x80) lengthAt++;
    lengthAt++;
  }
  if (bytes.length <= lengthAt + Math.max(0, (bytes[lengthAt] ?? 0) - LONG_LENGTH)) return undefined;
  const { tag, start, end } = readHeader(bytes, 0, Number.MAX_SAFE_INTEGER, true);
  return { tag, headerLength: start, contentLength: end === INDEFINITE ? undefined : end - start };
}

/** Finds the end of a tag number above 30 (X.690 §8.1.2.4), leaving at least one byte for the length. */
function endOfLongTag(bytes: Uint8Array, offset: number, limit: number): number {
  if (bytes[offset] < LONG_TAG || bytes[offset] === 0x80) {
    throw new DerError('DER_NOT_CANONICAL', 'a tag is not in its shortest form');
  }
  for (let size = 2; ; size++) {
    checkLimit('the size of a tag', size, DER_LIMITS.tagBytes);
    if (limit - offset < 2) throw truncated();
    if (bytes[offset++] < 0x80) return offset;
  }
}

/** Gives the identifier and length bytes of an element. */
export function encodeHeader(tag: number, length: number): number[] {
  if (length < LONG_LENGTH) return [...tagBytes(tag), length];
  const digits: number[] = [];
  for (let rest = length; rest > 0; rest = Math.floor(rest / 256)) digits.unshift(rest % 256);
  return [...tagBytes(tag), LONG_LENGTH | digits.length, ...digits];
}

/** Refuses more BER elements than the limit. */
export function checkCount(elements: number): void {
  checkLimit('the number of elements', elements, DER_LIMITS.berElements);
}

/** Refuses an element that lies deeper than the limit. */
export function checkDepth(depth: number): void {
  checkLimit('the depth of nested elements', depth, DER_LIMITS.depth);
}

function truncated(): DerError {
  return new DerError('DER_TRUNCATED', 'the data ends in the middle of an element');
}
