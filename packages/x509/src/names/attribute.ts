import { der, DerReader, fitsStringType, Tag } from '@anycurve/der';
import { type Bytes, toHex } from '@anycurve/internal/bytes';
import { invalidArgument, quote } from '../errors.ts';
import { attributeType } from './attribute-types.ts';

/** One `type=value` of a distinguished name. */
export interface NameAttribute {
  /** The type, as dotted text. */
  readonly oid: string;
  /** The type's short name, such as `CN`, or else its OID. */
  readonly type: string;
  /** The text, or `undefined` if the value is not a valid string. */
  readonly value: string | undefined;
  /** The value as it was encoded, with its tag. */
  readonly der: Bytes;
}

/** Reads an AttributeTypeAndValue. */
export function readAttribute(reader: DerReader): NameAttribute {
  return reader.sequence((fields) => {
    const oid = fields.oid();
    const encoded = fields.element();
    const value = new DerReader(encoded).stringIfValid();
    return { oid, type: attributeType(oid)?.names[0] ?? oid, value, der: encoded };
  });
}

/** Writes an AttributeTypeAndValue. Text becomes a UTF8String unless the type demands another (RFC 5280 §4.1.2.4). */
export function encodeAttribute(oid: string, value: string | Uint8Array): Uint8Array {
  if (typeof value !== 'string') return der.sequence(der.oid(oid), value);
  const { names = [oid], stringType = Tag.UTF8_STRING, length = value.length } = attributeType(oid) ?? {};
  if (value === '') throw invalidArgument(`${names[0]} has no value`);
  if (value.length !== length) {
    throw invalidArgument(`${names[0]} takes a two-letter country code, not ${quote(value)}`);
  }
  if (!fitsStringType(value, stringType)) {
    throw invalidArgument(`${names[0]} cannot hold some of the characters of ${quote(value)}`);
  }
  return der.sequence(der.oid(oid), der.string(value, stringType));
}

/** Gives text that is the same for two attributes exactly when they match (RFC 5280 §7.1). */
export function attributeKey(attribute: NameAttribute): string {
  const text = comparableText(attribute);
  return text === undefined ? `${attribute.oid}#${toHex(attribute.der)}` : `${attribute.oid}=${text}`;
}

/** Tells whether it is certain what text an attribute holds, and so that it differs from one that it does not match. */
export function isLegible(attribute: NameAttribute): boolean {
  return comparableText(attribute)?.includes('\ufffd') === false;
}

/** Normalising sorts each run of marks, in quadratic time. No language needs over 30 in a row (UAX #15 §13). */
const OVERLONG_MARKS = /(?<![\p{M}\uff9e\uff9f])[\p{M}\uff9e\uff9f]{31}/u;

/**
 * The string preparation of RFC 4518 §2, for caseIgnoreMatch. The result has no control characters.
 * A value that has none matches only the same bytes.
 */
function comparableText({ value }: NameAttribute): string | undefined {
  const folded = value === undefined || /^[ -~]*$/.test(value) ? value : foldUnicode(value);
  return folded?.toLowerCase().replace(/ {2,}/g, ' ').trim();
}

function foldUnicode(text: string): string | undefined {
  const mapped = text
    .replace(/[\t-\r\u0085\p{Z}]/gu, ' ')
    .replace(/[\p{Cc}\p{Cf}\p{Variation_Selector}\u1806\ufffc]|\u034f/gu, '');
  if (OVERLONG_MARKS.test(mapped)) return undefined;
  return mapped
    .normalize('NFKC')
    .replace(/[^ı]+/g, (run) => run.toUpperCase()) // Folds ß and ς; the dotless i is a letter of its own.
    .normalize('NFKC');
}
