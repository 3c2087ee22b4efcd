// The parts and bags of a PKCS#12 file as they are written, so that all but a few can be copied.
import { berToDer, constructedTag, der, DerReader, Tag } from '@anycurve/der';
import type { Sealed } from '../encryption/decrypt.ts';
import type { Passwords } from '../encryption/passwords.ts';
import { X509Error } from '../errors.ts';
import { PKCS12_OIDS } from '../stores/pkcs12-format.ts';
import { type Bag, openSafe, readBag, readPart } from '../stores/pkcs12-read.ts';
import { bag as writeBag, friendlyName } from '../stores/pkcs12-write.ts';

/** A bag with all its bytes. */
export interface WholeBag extends Bag {
  encoding: Uint8Array;
  attributes: Uint8Array[];
  /** What it holds, if it is a SafeContents. */
  nested?: WholeBag[];
}

/** One ContentInfo of the AuthenticatedSafe. */
export interface Part {
  encoding: Uint8Array;
  sealed: Sealed | undefined;
  bags: WholeBag[];
}

/** The new encodings of some bags. One that is to go has `undefined`. */
export type Changes = Map<WholeBag, Uint8Array | undefined>;

/** Opens those parts that can be opened. */
export function readParts(content: Uint8Array, passwords: Passwords): Part[] {
  return new DerReader(berToDer(content))
    .sequenceOf((items) => items.element())
    .flatMap((encoding) => {
      const safe = readPart(encoding);
      if (safe instanceof X509Error) return [];
      const sealed = safe instanceof Uint8Array ? undefined : safe;
      return { encoding, sealed, bags: readWholeBags(openSafe(safe, passwords)) };
    });
}

function readWholeBags(safeContents: Uint8Array): WholeBag[] {
  return new DerReader(safeContents).sequenceOf((items) => {
    const encoding = items.element();
    const bag = DerReader.parseSequence(encoding, readBag);
    const fields = new DerReader(encoding).enter();
    fields.skip(Tag.OID);
    fields.skip(constructedTag(0));
    const attributes = fields.done ? [] : fields.sequenceOf((each) => each.element(), Tag.SET);
    const nested = bag.type === PKCS12_OIDS.safeContentsBag ? readWholeBags(bag.value) : undefined;
    return { ...bag, encoding, attributes, nested };
  });
}

/** Gives the bags that hold something other than bags, in the order of the file. */
export function flatten(bags: readonly WholeBag[]): WholeBag[] {
  return bags.flatMap((bag) => (bag.nested ? flatten(bag.nested) : bag));
}

/** Encodes bags with some changes. */
export function rewrite(bags: readonly WholeBag[], changes: Changes): Uint8Array[] {
  return bags.flatMap((bag) => {
    if (bag.nested) return writeBag(bag.type, der.sequenceOf(rewrite(bag.nested, changes)), bag.attributes);
    return changes.has(bag) ? (changes.get(bag) ?? []) : bag.encoding;
  });
}

/** Encodes a bag with another alias, and all its other attributes. */
export function renamed({ type, value, attributes }: WholeBag, alias: string): Uint8Array {
  const others = attributes.filter((each) => new DerReader(each).enter().oid() !== PKCS12_OIDS.friendlyName);
  return writeBag(type, value, [friendlyName(alias), ...others]);
}
