import { DerError } from './errors.ts';
import { encodeHeader } from './header.ts';
import { encodeInteger } from './integers.ts';
import { encodeOid } from './oid.ts';
import { encodeString } from './strings.ts';
import { constructedTag, Tag } from './tags.ts';
import { timeDigits } from './times.ts';

/** An encoded element, or `undefined` or `false` for a field that is left out. */
export type Field = Uint8Array | undefined | false;

/** Writes an element with any tag, whose contents are the given parts in order. */
export function element(tag: number, parts: readonly Field[]): Uint8Array<ArrayBuffer> {
  const present = parts.filter((part) => part !== undefined && part !== false);
  const length = present.reduce((sum, part) => sum + part.length, 0);
  const start = encodeHeader(tag, length);
  const bytes = new Uint8Array(start.length + length);
  bytes.set(start);
  let offset = start.length;
  for (const part of present) {
    bytes.set(part, offset);
    offset += part.length;
  }
  return bytes;
}

/** Writes only the tag and length of an element, whose contents are too large to hold and follow in a stream. */
export function header(tag: number, length: number): Uint8Array<ArrayBuffer> {
  return Uint8Array.from(encodeHeader(tag, length));
}

/** Writes a SEQUENCE. */
export function sequence(...fields: Field[]): Uint8Array<ArrayBuffer> {
  return element(Tag.SEQUENCE, fields);
}

/** Writes a SEQUENCE OF, of any length. */
export function sequenceOf(items: readonly Field[], tag: number = Tag.SEQUENCE): Uint8Array<ArrayBuffer> {
  return element(tag, items);
}

/** Writes a SET OF, with its items in the order that DER demands (X.690 §11.6). */
export function setOf(items: readonly Uint8Array[], tag: number = Tag.SET): Uint8Array<ArrayBuffer> {
  return element(tag, [...items].sort(compareEncodings));
}

function compareEncodings(a: Uint8Array, b: Uint8Array): number {
  const index = a.findIndex((byte, i) => byte !== b[i]);
  return index < 0 || index >= b.length ? a.length - b.length : a[index] - b[index];
}

/** Wraps an element in `[n] EXPLICIT`. */
export function explicit(n: number, inner: Uint8Array): Uint8Array<ArrayBuffer> {
  return element(constructedTag(n), [inner]);
}

/** Writes a BOOLEAN. */
export function boolean(value: boolean, tag: number = Tag.BOOLEAN): Uint8Array<ArrayBuffer> {
  return element(tag, [Uint8Array.of(value ? 0xff : 0)]);
}

/** Writes a NULL. */
export function nullValue(): Uint8Array<ArrayBuffer> {
  return element(Tag.NULL, []);
}

/** Writes an INTEGER, in variable time. For a secret use `unsignedBytes`. */
export function integer(value: bigint | number, tag: number = Tag.INTEGER): Uint8Array<ArrayBuffer> {
  if (typeof value === 'number' && !Number.isSafeInteger(value)) {
    throw new DerError('DER_INVALID_VALUE', 'an INTEGER must be a bigint or a safe whole number');
  }
  return element(tag, [encodeInteger(BigInt(value))]);
}

/** Writes big-endian bytes as a non-negative INTEGER. Timing shows only the length of the result. */
export function unsignedBytes(magnitude: Uint8Array, tag: number = Tag.INTEGER): Uint8Array<ArrayBuffer> {
  let start = 0;
  while (start < magnitude.length && magnitude[start] === 0) start++;
  const needsZero = start === magnitude.length || magnitude[start] >= 0x80;
  return element(tag, [needsZero && Uint8Array.of(0), magnitude.subarray(start)]);
}

/** Writes an OBJECT IDENTIFIER from dotted text. */
export function oid(dotted: string, tag: number = Tag.OID): Uint8Array<ArrayBuffer> {
  return element(tag, [encodeOid(dotted)]);
}

/** Writes an OCTET STRING. */
export function octetString(bytes: Uint8Array, tag: number = Tag.OCTET_STRING): Uint8Array<ArrayBuffer> {
  return element(tag, [bytes]);
}

/** Writes a BIT STRING of whole bytes. */
export function bitString(bytes: Uint8Array, tag: number = Tag.BIT_STRING): Uint8Array<ArrayBuffer> {
  return element(tag, [Uint8Array.of(0), bytes]);
}

/** Writes a BIT STRING of flags, given the positions that are set. It ends at the last of them (X.690 §11.2.2). */
export function namedBits(positions: readonly number[], tag: number = Tag.BIT_STRING): Uint8Array<ArrayBuffer> {
  if (!positions.every((position) => Number.isInteger(position) && position >= 0)) {
    throw new DerError('DER_INVALID_VALUE', 'the position of a bit must be a whole number from 0');
  }
  const bits = Math.max(-1, ...positions) + 1;
  const bytes = new Uint8Array(Math.ceil(bits / 8));
  for (const position of positions) bytes[position >> 3] |= 0x80 >> (position & 7);
  return element(tag, [Uint8Array.of(-bits & 7), bytes]);
}

/** Writes a string, which must fit the alphabet of its type. */
export function string(text: string, type: number = Tag.UTF8_STRING, tag: number = type): Uint8Array<ArrayBuffer> {
  return element(tag, [encodeString(text, type)]);
}

/** Writes a UTCTime for 1950 to 2049 and a GeneralizedTime otherwise (RFC 5280 §4.1.2.5), dropping milliseconds. */
export function time(value: Date): Uint8Array<ArrayBuffer> {
  const year = value.getUTCFullYear();
  if (year >= 1950 && year < 2050) return string(timeDigits(value).slice(2), Tag.IA5_STRING, Tag.UTC_TIME);
  return generalizedTime(value);
}

/** Writes a GeneralizedTime, dropping milliseconds. */
export function generalizedTime(value: Date, tag: number = Tag.GENERALIZED_TIME): Uint8Array<ArrayBuffer> {
  return string(timeDigits(value), Tag.IA5_STRING, tag);
}
