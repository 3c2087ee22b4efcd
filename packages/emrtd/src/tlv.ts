// The data objects of ISO/IEC 7816-4 §6.3. They look like DER, and its writer serves. Its reader does not, since cards
// spell small tag numbers in two bytes (5F01), which X.690 forbids.
import { der, DER_LIMITS } from '@anycurve/der';
import { malformed } from './errors.ts';
import { checkLimit, EMRTD_LIMITS } from './limits.ts';

/** The low bits of a tag's first byte when more bytes follow. */
const LONG_TAG = 0x1f;
/** In a later byte of a tag: another follows. In the first byte of a length: it counts the bytes that follow. */
const MORE = 0x80;
const MAX_LENGTH_BYTES = 4;

/** A data object. Its bytes are views of the input. */
export interface Tlv {
  /** The bytes of the tag as one big-endian number, such as 0x5f1f. */
  readonly tag: number;
  /** What follows the tag and the length. */
  readonly value: Uint8Array;
  /** The whole object as it came. */
  readonly encoded: Uint8Array;
}

/** The tag and length of a data object. */
export interface TlvHeader {
  readonly tag: number;
  /** The bytes that the tag and the length take. */
  readonly headerLength: number;
  /** The bytes of the value. */
  readonly length: number;
}

/** Reads the tag and length at the start of the bytes. The value need not be there: this tells a file's size. */
export function readTlvHeader(bytes: Uint8Array): TlvHeader {
  let offset = 0;
  const next = (): number => {
    if (offset === bytes.length) throw malformed('the data ends in the tag or the length of a data object');
    return bytes[offset++];
  };
  let tag = next();
  for (let more = (tag & LONG_TAG) === LONG_TAG; more; more = (tag & MORE) !== 0) {
    if (offset === DER_LIMITS.tagBytes) throw malformed(`a tag is longer than ${DER_LIMITS.tagBytes} bytes`);
    tag = (tag << 8) | next();
  }
  let length = next();
  if (length >= MORE) {
    const count = length - MORE;
    if (count === 0 || count > MAX_LENGTH_BYTES) throw malformed('a data object has an indefinite or overlong length');
    length = 0;
    for (let index = 0; index < count; index++) length = length * 256 + next();
  }
  return { tag, headerLength: offset, length };
}

/** Reads the data object at the start of the bytes, and leaves whatever follows it. */
export function readTlv(bytes: Uint8Array): Tlv {
  const { tag, headerLength, length } = readTlvHeader(bytes);
  const end = headerLength + length;
  if (end > bytes.length) throw malformed(`the data ends in the middle of data object ${tagName(tag)}`);
  return { tag, value: bytes.subarray(headerLength, end), encoded: bytes.subarray(0, end) };
}

/**
 * Reads data objects that stand side by side, to the last byte. With `padded`, the bytes 00 and FF may stand before,
 * between and after them, as they may in a file.
 */
export function readTlvs(bytes: Uint8Array, { padded = false } = {}): Tlv[] {
  const objects: Tlv[] = [];
  for (let offset = 0; offset < bytes.length;) {
    if (padded && isFilling(bytes[offset])) {
      offset++;
      continue;
    }
    const object = readTlv(bytes.subarray(offset));
    checkLimit('the number of data objects', objects.push(object), EMRTD_LIMITS.dataObjects);
    offset += object.encoded.length;
  }
  return objects;
}

/** Reads the data objects inside a file. */
export function readObjects(bytes: Uint8Array): Tlv[] {
  return readTlvs(bytes, { padded: true });
}

/** Whether a byte is one with which a chip fills the unused part of a file. */
export function isFilling(byte: number): boolean {
  return byte === 0x00 || byte === 0xff;
}

/** Gives the values of all objects that have this tag. */
export function valuesOf(objects: readonly Tlv[], tag: number): Uint8Array[] {
  return objects.filter((object) => object.tag === tag).map(({ value }) => value);
}

/** Gives the value of the first object that has this tag, if there is one. */
export function findValue(objects: readonly Tlv[], tag: number): Uint8Array | undefined {
  return objects.find((object) => object.tag === tag)?.value;
}

/** Gives the value of the first object that has this tag, or throws. */
export function requireValue(objects: readonly Tlv[], tag: number): Uint8Array {
  const value = findValue(objects, tag);
  if (value === undefined) throw malformed(`data object ${tagName(tag)} is missing`);
  return value;
}

/** Writes a data object whose value is the parts in order. One that is `undefined` or `false` is left out. */
export function tlv(tag: number, ...parts: der.Field[]): Uint8Array<ArrayBuffer> {
  return der.element(tag, parts);
}

/** Spells a tag as the standards do. */
export function tagName(tag: number): string {
  return tag.toString(16).toUpperCase().padStart(2, '0');
}
