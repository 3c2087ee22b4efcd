import { der, DerReader, LENIENT, Tag } from '@anycurve/der';
import { isBytes, isOptions } from '@anycurve/internal/arguments';
import type { Bytes } from '@anycurve/internal/bytes';
import { CmsError } from '../errors.ts';
import { checkLimit, CMS_LIMITS } from '../limits.ts';
import { ATTRIBUTE_TYPES } from '../oids.ts';
import type { Rule } from '../options.ts';
import { readList } from './lists.ts';

/** A fact that travels with a message (RFC 5652 §5.3). */
export interface Attribute {
  /** Its type, as dotted text. */
  readonly oid: string;
  /** Each value, encoded, with its tag and length. Nearly all attributes have one. */
  readonly values: readonly Bytes[];
}

/** The name of a type of attribute that this package acts on. */
export type AttributeName = keyof typeof ATTRIBUTE_TYPES;

/** The rule for an option that lists attributes. `checkEncodings` looks inside them. */
export const IS_ATTRIBUTES: Rule = [
  'an array of { oid, values }, each value one encoded element',
  (list) => Array.isArray(list) && list.every((each) => isOptions(each) && isAttribute(each)),
];

function isAttribute({ oid, values }: Attribute): boolean {
  return typeof oid === 'string' && Array.isArray(values) && values.length > 0 && values.every(isBytes);
}

/** Throws a `DerError` for a caller's attribute that would make the whole message unreadable. */
export function checkEncodings(attributes: readonly Attribute[]): void {
  for (const { oid, values } of attributes) {
    der.oid(oid);
    for (const value of values) DerReader.parse(value, (reader) => reader.skip());
  }
}

/** Reads a set of attributes under an IMPLICIT tag, in the order in which they came. */
export function readAttributes(reader: DerReader, tag: number): Attribute[] {
  const limit = CMS_LIMITS.attributes;
  return readList(reader, { tag, what: 'attributes', limit }, (items) =>
    items.sequence((fields) => ({
      oid: fields.oid(),
      values: readList(fields, { tag: Tag.SET, what: 'values of an attribute', limit }, (values) => values.element()),
    })),
  );
}

/** Writes a set of attributes in DER's order, unless it is larger than `readAttributes` takes. */
export function encodeAttributes(attributes: readonly Attribute[], tag: number = Tag.SET): Uint8Array<ArrayBuffer> {
  checkLimit('the number of attributes', attributes.length, CMS_LIMITS.attributes);
  const encoded = attributes.map(({ oid, values }) => {
    checkLimit('the number of values of an attribute', values.length, CMS_LIMITS.attributes);
    return der.sequence(der.oid(oid), der.setOf(values));
  });
  return der.setOf(encoded, tag);
}

/** Gives a copy of a set under another tag. What is signed or authenticated has `Tag.SET` (RFC 5652 §5.4). */
export function retag(set: Uint8Array, tag: number): Uint8Array<ArrayBuffer> {
  return set.with(0, tag);
}

/** Makes an attribute with one value. */
export function attribute(name: AttributeName, value: Uint8Array): Attribute {
  return { oid: ATTRIBUTE_TYPES[name], values: [value] };
}

/** Gives the values of every attribute of a type. */
export function valuesOf(attributes: readonly Attribute[], name: AttributeName): Bytes[] {
  return attributes.flatMap(({ oid, values }) => (oid === ATTRIBUTE_TYPES[name] ? values : []));
}

/** Reads an attribute that may stand once, with one value (RFC 5652 §11), or gives `undefined` if it is absent. */
export function singleValue<Value>(
  attributes: readonly Attribute[],
  name: AttributeName,
  read: (value: DerReader) => Value,
): Value | undefined {
  const found = attributes.filter(({ oid }) => oid === ATTRIBUTE_TYPES[name]);
  if (found.length === 0) return undefined;
  if (found.length > 1 || found[0].values.length !== 1) {
    throw new CmsError('BAD_ATTRIBUTE', `the attribute ${name} must stand once, with one value`);
  }
  return DerReader.parse(found[0].values[0], read, LENIENT);
}
