import { requireArgument, requireBytes } from './arguments.ts';
import { encodeHeader } from './header.ts';
import { encodeInteger } from './integers.ts';
import { encodeOid } from './oid.ts';
import { encodeString } from './strings.ts';
import { constructedTag, Tag } from './tags.ts';
import { timeDigits } from './times.ts';

/** An encoded element, or `undefined` or `false` for a field that is left out. */
export type Field = Uint8Array | undefined | false;

function requireList(items: unknown): void {
  requireArgument(Array.isArray(items), 'the items', 'an array');
}

/**
 * Writes an element with any tag, whose contents are the given parts in order.
 * @throws A `DerError`: `DER_INVALID_VALUE` for a part that is neither a `Uint8Array` nor left out.
 * @example
 * ```ts
 * import { der } from '@anycurve/der';
 *
 * const bytes = der.element(0x7f21, [der.boolean(true)]);
 * console.log(Buffer.from(bytes).toString('hex')); // 7f21030101ff
 * ```
 */
export function element(tag: number, parts: readonly Field[]): Uint8Array<ArrayBuffer> {
  requireList(parts);
  const present = parts.filter((part) => part !== undefined && part !== false);
  const length = present.reduce((sum, part) => sum + requireBytes(part, 'each part of an element').length, 0);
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

/**
 * @internal Writes only the tag and length of an element, whose contents are too large to hold and follow in a stream.
 * This is for `@anycurve/cms`, and promises nothing.
 */
export function header(tag: number, length: number): Uint8Array<ArrayBuffer> {
  return Uint8Array.from(encodeHeader(tag, length));
}

/**
 * Writes a SEQUENCE.
 * @throws A `DerError`: `DER_INVALID_VALUE` for a part that is neither a `Uint8Array` nor left out.
 * @example
 * ```ts
 * import { der } from '@anycurve/der';
 *
 * const bytes = der.sequence(der.oid('1.3.101.112'), undefined, der.integer(1));
 * console.log(Buffer.from(bytes).toString('hex')); // 300806032b6570020101
 * ```
 */
export function sequence(...fields: Field[]): Uint8Array<ArrayBuffer> {
  return element(Tag.SEQUENCE, fields);
}

/**
 * Writes a SEQUENCE OF, of any length.
 * @throws A `DerError`: `DER_INVALID_VALUE` unless the items are an array of elements.
 * @example
 * ```ts
 * import { der } from '@anycurve/der';
 *
 * const bytes = der.sequenceOf([1, 2].map((number) => der.integer(number)));
 * console.log(Buffer.from(bytes).toString('hex')); // 3006020101020102
 * ```
 */
export function sequenceOf(items: readonly Field[], tag: number = Tag.SEQUENCE): Uint8Array<ArrayBuffer> {
  return element(tag, items);
}

/**
 * Writes a SET OF, with its items in the order that DER demands (X.690 §11.6).
 * @throws A `DerError`: `DER_INVALID_VALUE` unless the items are an array of elements.
 * @example
 * ```ts
 * import { der } from '@anycurve/der';
 *
 * const bytes = der.setOf([der.integer(2), der.integer(1)]);
 * console.log(Buffer.from(bytes).toString('hex')); // 3106020101020102
 * ```
 */
export function setOf(items: readonly Uint8Array[], tag: number = Tag.SET): Uint8Array<ArrayBuffer> {
  requireList(items);
  return element(tag, items.map((item) => requireBytes(item, 'each item')).sort(compareEncodings));
}

function compareEncodings(a: Uint8Array, b: Uint8Array): number {
  const index = a.findIndex((byte, i) => byte !== b[i]);
  return index < 0 || index >= b.length ? a.length - b.length : a[index] - b[index];
}

/**
 * Wraps an element in `[n] EXPLICIT`.
 * @throws A `DerError`: `DER_INVALID_VALUE` unless n is from 0 to 16,383, and the element is a `Uint8Array`.
 * @example
 * ```ts
 * import { der } from '@anycurve/der';
 *
 * const bytes = der.explicit(0, der.integer(2));
 * console.log(Buffer.from(bytes).toString('hex')); // a003020102
 * ```
 */
export function explicit(n: number, inner: Uint8Array): Uint8Array<ArrayBuffer> {
  return element(constructedTag(n), [requireBytes(inner, 'the element')]);
}

/**
 * Writes a BOOLEAN.
 * @throws Nothing.
 * @example
 * ```ts
 * import { der } from '@anycurve/der';
 *
 * const bytes = der.boolean(true);
 * console.log(Buffer.from(bytes).toString('hex')); // 0101ff
 * ```
 */
export function boolean(value: boolean, tag: number = Tag.BOOLEAN): Uint8Array<ArrayBuffer> {
  return element(tag, [Uint8Array.of(value ? 0xff : 0)]);
}

/**
 * Writes a NULL.
 * @throws Nothing.
 * @example
 * ```ts
 * import { der } from '@anycurve/der';
 *
 * const bytes = der.nullValue();
 * console.log(Buffer.from(bytes).toString('hex')); // 0500
 * ```
 */
export function nullValue(): Uint8Array<ArrayBuffer> {
  return element(Tag.NULL, []);
}

/**
 * Writes an INTEGER, in variable time. For a secret use `unsignedBytes`.
 * @throws A `DerError`: `DER_INVALID_VALUE` unless it is a `bigint` or a safe whole number.
 * @example
 * ```ts
 * import { der } from '@anycurve/der';
 *
 * const bytes = der.integer(65_537n);
 * console.log(Buffer.from(bytes).toString('hex')); // 0203010001
 * ```
 */
export function integer(value: bigint | number, tag: number = Tag.INTEGER): Uint8Array<ArrayBuffer> {
  requireArgument(
    typeof value === 'bigint' || Number.isSafeInteger(value),
    'an INTEGER',
    'a bigint or a safe whole number',
  );
  return element(tag, [encodeInteger(BigInt(value))]);
}

/**
 * Writes big-endian bytes as a non-negative INTEGER. Timing shows only the length of the result.
 * @throws A `DerError`: `DER_INVALID_VALUE` unless it is given a `Uint8Array`.
 * @example
 * ```ts
 * import { der } from '@anycurve/der';
 *
 * const bytes = der.unsignedBytes(Uint8Array.of(0, 0, 0xff));
 * console.log(Buffer.from(bytes).toString('hex')); // 020200ff
 * ```
 */
export function unsignedBytes(magnitude: Uint8Array, tag: number = Tag.INTEGER): Uint8Array<ArrayBuffer> {
  requireBytes(magnitude, 'the number');
  let start = 0;
  while (start < magnitude.length && magnitude[start] === 0) start++;
  const needsZero = start === magnitude.length || magnitude[start] >= 0x80;
  return element(tag, [needsZero && Uint8Array.of(0), magnitude.subarray(start)]);
}

/**
 * Writes an OBJECT IDENTIFIER from dotted text.
 * @throws A `DerError`: `DER_INVALID_VALUE` if the text is no object identifier, or `DER_LIMIT_EXCEEDED` beyond 128
 * bytes.
 * @example
 * ```ts
 * import { der } from '@anycurve/der';
 *
 * const bytes = der.oid('1.2.840.10045.2.1');
 * console.log(Buffer.from(bytes).toString('hex')); // 06072a8648ce3d0201
 * ```
 */
export function oid(dotted: string, tag: number = Tag.OID): Uint8Array<ArrayBuffer> {
  requireArgument(typeof dotted === 'string', 'an object identifier', 'a string');
  return element(tag, [encodeOid(dotted)]);
}

/**
 * Writes an OCTET STRING.
 * @throws A `DerError`: `DER_INVALID_VALUE` unless it is given a `Uint8Array`.
 * @example
 * ```ts
 * import { der } from '@anycurve/der';
 *
 * const bytes = der.octetString(Uint8Array.of(1, 2, 3));
 * console.log(Buffer.from(bytes).toString('hex')); // 0403010203
 * ```
 */
export function octetString(bytes: Uint8Array, tag: number = Tag.OCTET_STRING): Uint8Array<ArrayBuffer> {
  return element(tag, [requireBytes(bytes, 'the string')]);
}

/**
 * Writes a BIT STRING of whole bytes.
 * @throws A `DerError`: `DER_INVALID_VALUE` unless it is given a `Uint8Array`.
 * @example
 * ```ts
 * import { der } from '@anycurve/der';
 *
 * const bytes = der.bitString(Uint8Array.of(1, 2, 3));
 * console.log(Buffer.from(bytes).toString('hex')); // 030400010203
 * ```
 */
export function bitString(bytes: Uint8Array, tag: number = Tag.BIT_STRING): Uint8Array<ArrayBuffer> {
  return element(tag, [Uint8Array.of(0), requireBytes(bytes, 'the string')]);
}

/**
 * Writes a BIT STRING of flags, given the positions that are set. It ends at the last of them (X.690 §11.2.2).
 * @throws A `DerError`: `DER_INVALID_VALUE` unless each position is a whole number from 0.
 * @example
 * ```ts
 * import { der } from '@anycurve/der';
 *
 * const bytes = der.namedBits([5, 6]);
 * console.log(Buffer.from(bytes).toString('hex')); // 03020106
 * ```
 */
export function namedBits(positions: readonly number[], tag: number = Tag.BIT_STRING): Uint8Array<ArrayBuffer> {
  requireList(positions);
  const areWhole = positions.every((position) => Number.isInteger(position) && position >= 0);
  requireArgument(areWhole, 'the position of a bit', 'a whole number from 0');
  const bits = Math.max(-1, ...positions) + 1;
  const bytes = new Uint8Array(Math.ceil(bits / 8));
  for (const position of positions) bytes[position >> 3] |= 0x80 >> (position & 7);
  return element(tag, [Uint8Array.of(-bits & 7), bytes]);
}

/**
 * Writes a string, which must fit the alphabet of its type.
 * @param type - The tag of a string type.
 * @param tag - Another tag to write it under, for an IMPLICIT value.
 * @throws A `DerError`: `DER_INVALID_VALUE` if the text does not fit the type.
 * @example
 * ```ts
 * import { der, Tag } from '@anycurve/der';
 *
 * const bytes = der.string('DE', Tag.PRINTABLE_STRING);
 * console.log(Buffer.from(bytes).toString('hex')); // 13024445
 * ```
 */
export function string(text: string, type: number = Tag.UTF8_STRING, tag: number = type): Uint8Array<ArrayBuffer> {
  return element(tag, [encodeString(text, type)]);
}

/**
 * Writes a UTCTime for 1950 to 2049 and a GeneralizedTime otherwise (RFC 5280 §4.1.2.5), dropping milliseconds.
 * @throws A `DerError`: `DER_INVALID_VALUE` unless it is a `Date` in the years 0 to 9999.
 * @example
 * ```ts
 * import { der } from '@anycurve/der';
 *
 * const bytes = der.time(new Date('2030-01-02T03:04:05Z'));
 * console.log(new TextDecoder().decode(bytes.subarray(2))); // 300102030405Z
 * ```
 */
export function time(value: Date): Uint8Array<ArrayBuffer> {
  const digits = timeDigits(value);
  const year = value.getUTCFullYear();
  if (year >= 1950 && year < 2050) return string(digits.slice(2), Tag.IA5_STRING, Tag.UTC_TIME);
  return generalizedTime(value);
}

/**
 * Writes a GeneralizedTime, dropping milliseconds.
 * @throws A `DerError`: `DER_INVALID_VALUE` unless it is a `Date` in the years 0 to 9999.
 * @example
 * ```ts
 * import { der } from '@anycurve/der';
 *
 * const bytes = der.generalizedTime(new Date('2030-01-02T03:04:05Z'));
 * console.log(new TextDecoder().decode(bytes.subarray(2))); // 20300102030405Z
 * ```
 */
export function generalizedTime(value: Date, tag: number = Tag.GENERALIZED_TIME): Uint8Array<ArrayBuffer> {
  return string(timeDigits(value), Tag.IA5_STRING, tag);
}
