import { der, DerReader, Tag } from '@anycurve/der';
import { isBytes, isOptions } from '@anycurve/internal/arguments';
import type { Bytes } from '@anycurve/internal/bytes';
import { invalidArgument, reading, writing } from '../errors.ts';
import { checkItemLimit, X509_LIMITS } from '../limits.ts';
import { attributeOid } from './attribute-types.ts';
import { attributeKey, encodeAttribute, type NameAttribute, readAttribute } from './attribute.ts';
import { encodeNameText, formatName } from './rfc4514.ts';

/**
 * A distinguished name. It keeps the bytes it was read from, and is written back as those bytes.
 *
 * @example
 * ```ts
 * import { Name } from '@anycurve/x509';
 *
 * const name = Name.from({ CN: 'Alice', O: 'Example, Inc.', C: 'US' });
 * console.log(name.toString()); // CN=Alice,O=Example\, Inc.,C=US
 * console.log(name.isWithin(Name.parse('O="example, inc.", C=US'))); // true
 * ```
 */
export class Name {
  /** The encoding. */
  readonly der: Bytes;
  /** The relative names in the order of the encoding, the most general first. Nearly all hold one attribute. */
  readonly rdns: readonly (readonly NameAttribute[])[];
  #matchKey: string | undefined;

  private constructor(encoded: Uint8Array) {
    checkItemLimit('the size of a name in bytes', encoded.length, X509_LIMITS.nameBytes);
    this.der = encoded;
    this.rdns = DerReader.parse(encoded, (reader) =>
      reader.sequenceOf((rdn) => rdn.sequenceOf(readAttribute, Tag.SET)),
    );
  }

  /**
   * Reads RFC 4514 text, such as `CN=example.com,O=Example\, Inc.,C=US`, in which the most specific part comes first.
   *
   * @throws An `X509Error`: `INVALID_ARGUMENT` if the text is no name, or a value does not fit its type; or
   * `LIMIT_EXCEEDED`.
   */
  static parse(text: string): Name {
    if (typeof text !== 'string') throw invalidArgument('a name must be a string');
    checkItemLimit('the length of a name', text.length, 3 * X509_LIMITS.nameBytes);
    return writing('the name', () => new Name(encodeNameText(text)));
  }

  /**
   * Makes a name from types and values that need no escaping, in the order of the text: `{ CN: 'a, b', C: 'US' }`.
   *
   * @throws An `X509Error`: `INVALID_ARGUMENT` if a type is unknown, or a value does not fit it; or `LIMIT_EXCEEDED`.
   */
  static from(attributes: Readonly<Record<string, string>>): Name {
    if (!isOptions(attributes)) throw invalidArgument('Name.from takes an object');
    return writing('the name', () => {
      const encoded = Object.entries(attributes).map(([type, text]) =>
        encodeAttribute(attributeOid(type) ?? type, text),
      );
      return new Name(der.sequenceOf(encoded.reverse().map((attribute) => der.setOf([attribute]))));
    });
  }

  /**
   * Reads the encoding, and keeps a view of it.
   *
   * @throws An `X509Error`: `MALFORMED` if the bytes are anything else, `LIMIT_EXCEEDED`, or `INVALID_ARGUMENT` if they
   * are no `Uint8Array`.
   */
  static fromDer(encoded: Uint8Array): Name {
    if (!isBytes(encoded)) throw invalidArgument('fromDer takes a Uint8Array: read text with parse');
    return reading('a name', () => new Name(encoded));
  }

  /** Text that is equal for two names exactly when `equals` holds, for use in a `Map`. Its form may change. */
  get matchKey(): string {
    return (this.#matchKey ??= this.rdns.map((rdn) => `${rdn.map(attributeKey).sort().join('\t')}\n`).join(''));
  }

  /** Gives the most specific value of a type, which is a short name such as `CN` or an OID. */
  get(type: string): string | undefined {
    return this.getAll(type).at(-1);
  }

  /** Gives every value of a type, in the order of the encoding. */
  getAll(type: string): string[] {
    const wanted = attributeOid(type);
    return this.rdns.flat().flatMap(({ oid, value }) => (oid === wanted && value !== undefined ? [value] : []));
  }

  /** Compares as RFC 5280 §7.1 does: string type, case and runs of spaces make no difference. */
  equals(other: Name): boolean {
    return this.matchKey === other.matchKey;
  }

  /** Tells whether this name is `base` or lies below it. */
  isWithin(base: Name): boolean {
    return this.matchKey.startsWith(base.matchKey);
  }

  /** Gives RFC 4514 text. Control and formatting characters are escaped, so it is safe to show in a terminal. */
  toString(): string {
    return formatName(this.rdns);
  }

  /** Gives the same text as `toString`. */
  toJSON(): string {
    return this.toString();
  }
}

/** Takes a name, or RFC 4514 text. */
export function toName(name: Name | string): Name {
  if (typeof name === 'string') return Name.parse(name);
  if (name instanceof Name) return name;
  throw invalidArgument('subject must be a Name or RFC 4514 text: make one from an object with Name.from');
}
