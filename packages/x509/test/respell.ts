// Writes DER again as careless encoders do, with the same meaning.
import { der, DerReader, Tag } from '@anycurve/der';

/** Gives another encoding of an element, or `undefined` if it has nothing to say about this one. */
export type Spelling = (tag: number, contents: Buffer) => Uint8Array | undefined;

const join = (...parts: (Uint8Array | number[])[]) => Buffer.concat(parts.map((part) => Uint8Array.from(part)));
const STRINGS: number[] = [Tag.OCTET_STRING, Tag.UTF8_STRING, Tag.PRINTABLE_STRING, Tag.IA5_STRING, 0x82, 0x86];

function retime(change: (digits: string) => string): Spelling {
  return (tag, contents) => {
    if (tag !== Tag.UTC_TIME) return undefined;
    const text = change(contents.toString().slice(0, -1));
    return der.string(text, Tag.IA5_STRING, text.includes('.') ? Tag.GENERALIZED_TIME : tag);
  };
}

export const SPELLINGS: Record<string, Spelling> = {
  'a padded length': (tag, contents) => join([tag, 0x83, 0, contents.length >> 8, contents.length], contents),
  'an indefinite length': (tag, contents) => (tag & 0x20 ? join([tag, 0x80], contents, [0, 0]) : undefined),
  'a BOOLEAN of 01': (tag, [value]) => (tag === Tag.BOOLEAN && value ? join([tag, 1, 1]) : undefined),
  'a padded INTEGER': (tag, contents) => (tag === Tag.INTEGER ? der.element(tag, [join([0], contents)]) : undefined),
  'a number without its sign byte': (tag, contents) =>
    tag === Tag.INTEGER && contents.length > 30 && contents[0] === 0
      ? der.element(tag, [contents.subarray(1)])
      : undefined,
  'unused bits that are set': (tag, contents) =>
    tag === Tag.BIT_STRING && contents[0] > 0 ? der.element(tag, [contents.with(-1, contents.at(-1)! | 1)]) : undefined,
  'a string in pieces': (tag, contents) =>
    STRINGS.includes(tag)
      ? der.element(tag | 0x20, [der.octetString(contents.subarray(0, 1)), der.octetString(contents.subarray(1))])
      : undefined,
  'a time with an offset': retime((digits) => `${digits}+0000`),
  'a time with a fraction': retime((digits) => `20${digits}.000Z`),
};

/** Splits the contents of an element into elements, if it holds any: extensions and keys stand inside strings. */
function childrenOf(tag: number, contents: Uint8Array): Uint8Array[] | undefined {
  const inner = tag === Tag.BIT_STRING ? contents.subarray(1) : contents;
  const isWrapper = (tag === Tag.OCTET_STRING || tag === Tag.BIT_STRING) && [0x30, 0x03, 0x04].includes(inner[0]);
  if (!(tag & 0x20) && !isWrapper) return undefined;
  try {
    const children = new DerReader(der.sequence(inner)).sequenceOf((items) => items.element());
    return isWrapper && children.length > 1 ? undefined : children;
  } catch {
    return undefined;
  }
}

/** Applies a spelling to every element. */
export function respellAll(element: Uint8Array, spelling: Spelling): Uint8Array {
  const [tag, contents] = [element[0], new DerReader(element).contents()];
  const children = childrenOf(tag, contents)?.map((child) => respellAll(child, spelling));
  const changed = children ? join(tag === Tag.BIT_STRING ? [0] : [], ...children) : join(contents);
  return spelling(tag, changed) ?? der.element(tag, [changed]);
}

/** Gives the variants in which just one element is spelt in the other way, and the one in which all are. */
export function respellEach(element: Uint8Array, spelling: Spelling): Uint8Array[] {
  let count = 0;
  const all = respellAll(element, (tag, contents) => {
    const respelt = spelling(tag, contents);
    if (respelt) count++;
    return respelt;
  });
  const single = Array.from({ length: count }, (_, wanted) => {
    let seen = 0;
    return respellAll(element, (tag, contents) => {
      const respelt = spelling(tag, contents);
      return respelt && seen++ === wanted ? respelt : undefined;
    });
  });
  return count > 0 ? [...single, all] : [];
}
