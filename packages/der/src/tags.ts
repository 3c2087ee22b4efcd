import { requireArgument } from './arguments.ts';

/**
 * The universal tags (X.680 §8.6). Throughout this package a tag is its identifier bytes read as one big-endian
 * number, class and constructed bit included: a SEQUENCE is 0x30, and a card-verifiable certificate is 0x7f21.
 */
export const Tag = {
  /** True or false. */
  BOOLEAN: 0x01,
  /** A whole number of any size. */
  INTEGER: 0x02,
  /** A string of bits. */
  BIT_STRING: 0x03,
  /** A string of bytes. */
  OCTET_STRING: 0x04,
  /** No value. */
  NULL: 0x05,
  /** An OBJECT IDENTIFIER. */
  OID: 0x06,
  /** One of a list of numbered values. */
  ENUMERATED: 0x0a,
  /** Text in UTF-8. */
  UTF8_STRING: 0x0c,
  /** Digits and spaces. */
  NUMERIC_STRING: 0x12,
  /** Letters, digits, spaces and `'()+,-./:=?`. */
  PRINTABLE_STRING: 0x13,
  /** TeletexString, which in practice holds Latin-1. */
  T61_STRING: 0x14,
  /** ASCII. */
  IA5_STRING: 0x16,
  /** A time with a two-digit year. */
  UTC_TIME: 0x17,
  /** A time with a four-digit year. */
  GENERALIZED_TIME: 0x18,
  /** ASCII without control characters. */
  VISIBLE_STRING: 0x1a,
  /** Text in big-endian UTF-32. */
  UNIVERSAL_STRING: 0x1c,
  /** Text in big-endian UTF-16. */
  BMP_STRING: 0x1e,
  /** An ordered list. */
  SEQUENCE: 0x30,
  /** An unordered list. */
  SET: 0x31,
} as const;

/** The bit of a tag's first byte that marks an element made of other elements. */
export const CONSTRUCTED = 0x20;

/** The five low bits of a tag's first byte, which are all set if its number follows in further bytes (X.690 §8.1.2.4). */
export const LONG_TAG = 0x1f;

const CONTEXT_SPECIFIC = 0x80;

/** Two further bytes, of seven bits each, are all that `DER_LIMITS.tagBytes` leaves for the number. */
const TAG_NUMBERS = 2 ** 14;

function tagOf(classAndForm: number, n: number): number {
  requireArgument(Number.isInteger(n) && n >= 0 && n < TAG_NUMBERS, 'the number of a tag', 'from 0 to 16,383');
  if (n < LONG_TAG) return classAndForm | n;
  const first = classAndForm | LONG_TAG;
  return n < 0x80 ? (first << 8) | n : (first << 16) | ((0x80 | (n >> 7)) << 8) | (n & 0x7f);
}

/**
 * The tag `[n]` of an IMPLICIT primitive value.
 * @throws A `DerError`: `DER_INVALID_VALUE` unless n is a whole number from 0 to 16,383.
 * @example
 * ```ts
 * import { der, DerReader, primitiveTag } from '@anycurve/der';
 *
 * // [1] IMPLICIT INTEGER
 * const bytes = der.integer(7, primitiveTag(1));
 * console.log(new DerReader(bytes).integer(primitiveTag(1))); // 7n
 * ```
 */
export function primitiveTag(n: number): number {
  return tagOf(CONTEXT_SPECIFIC, n);
}

/**
 * The tag `[n]` of an EXPLICIT value, or of an IMPLICIT SEQUENCE or SET.
 * @throws A `DerError`: `DER_INVALID_VALUE` unless n is a whole number from 0 to 16,383.
 * @example
 * ```ts
 * import { constructedTag, der, DerReader } from '@anycurve/der';
 *
 * // [0] IMPLICIT SEQUENCE OF INTEGER
 * const bytes = der.sequenceOf([der.integer(1), der.integer(2)], constructedTag(0));
 * console.log(new DerReader(bytes).sequenceOf((item) => item.integer(), constructedTag(0))); // [ 1n, 2n ]
 * ```
 */
export function constructedTag(n: number): number {
  return tagOf(CONTEXT_SPECIFIC | CONSTRUCTED, n);
}

/** Names a tag for an error message. Where the name leaves it open, it says whether the element is constructed. */
export function describeTag(tag: number): string {
  const form = tag & CONSTRUCTED ? 'constructed' : 'primitive';
  if (tag >= 0x80 && tag < 0xbf) return `${form} [${tag & LONG_TAG}]`;
  const universal = Object.entries(Tag).find(([, value]) => (value | CONSTRUCTED) === (tag | CONSTRUCTED));
  if (!universal) return `tag 0x${tag.toString(16)}`;
  const name = universal[0].replace('_', ' ');
  return universal[1] === tag ? name : `${form} ${name}`;
}

/** Gives the identifier bytes of a tag. */
export function tagBytes(tag: number): number[] {
  return tag < 0x100 ? [tag] : [...tagBytes(tag >>> 8), tag & 0xff];
}
