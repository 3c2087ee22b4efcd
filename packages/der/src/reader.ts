import { DerError } from './errors.ts';
import { checkDepth, type Header, readHeader } from './header.ts';
import { checkInteger, decodeInteger } from './integers.ts';
import { decodeOid } from './oid.ts';
import { decodeString, invalidString, isStringTag } from './strings.ts';
import { constructedTag, describeTag, Tag } from './tags.ts';
import { decodeTime } from './times.ts';

/** The value of a BIT STRING. */
export interface BitString {
  /** The bits, starting from the top bit of the first byte. */
  bytes: Uint8Array;
  /** How many low bits of the last byte are not part of the string. They are zero. */
  unusedBits: number;
}

/**
 * A cursor over a run of DER elements. Each method consumes one element or throws a `DerError`.
 * Bytes that it returns are views of the input, not copies. A `tag` argument reads an IMPLICIT value.
 */
export class DerReader {
  readonly #bytes: Uint8Array;
  #offset = 0;
  #end: number;
  #depth = 0;

  /** Starts at the first element of the bytes. */
  constructor(bytes: Uint8Array) {
    // A subclass such as Buffer would make every view a Buffer, whose `slice` does not copy.
    const isPlain = bytes.constructor === Uint8Array;
    this.#bytes = isPlain ? bytes : new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
    this.#end = bytes.length;
  }

  /** Runs `read` over the bytes, and checks that it consumed them all. */
  static parse<Value>(bytes: Uint8Array, read: (reader: DerReader) => Value): Value {
    return new DerReader(bytes).#consume(read);
  }

  /** Runs `read` inside the one SEQUENCE that the bytes hold, and checks that nothing is left. */
  static parseSequence<Value>(bytes: Uint8Array, read: (fields: DerReader) => Value): Value {
    return DerReader.parse(bytes, (reader) => reader.sequence(read));
  }

  /** Whether every element has been consumed. */
  get done(): boolean {
    return this.#offset === this.#end;
  }

  /** Throws if an element is left. */
  end(): void {
    if (!this.done) throw new DerError('DER_TRAILING_DATA', 'there is data after the last expected element');
  }

  /** Gives the tag of the next element without consuming it, or `undefined` at the end. */
  peekTag(): number | undefined {
    if (this.done) return undefined;
    const first = this.#bytes[this.#offset];
    return (first & 0x1f) === 0x1f ? readHeader(this.#bytes, this.#offset, this.#end).tag : first;
  }

  /** Tells whether the next element has this tag: the test for an OPTIONAL field. */
  has(tag: number): boolean {
    return this.peekTag() === tag;
  }

  /** Passes over an element. */
  skip(tag?: number): void {
    this.#next(tag);
  }

  /** Reads a whole element, with its tag and length. */
  element(tag?: number): Uint8Array {
    const start = this.#offset;
    return this.#bytes.subarray(start, this.#next(tag).end);
  }

  /** Reads the contents of an element, without its tag and length. */
  contents(tag?: number): Uint8Array {
    const { start, end } = this.#next(tag);
    return this.#bytes.subarray(start, end);
  }

  /** Gives a reader over the elements inside the next one. The caller checks its `end`. */
  enter(tag: number = Tag.SEQUENCE): DerReader {
    checkDepth(this.#depth + 1);
    const { start, end } = this.#next(tag);
    const inner = new DerReader(this.#bytes);
    inner.#offset = start;
    inner.#end = end;
    inner.#depth = this.#depth + 1;
    return inner;
  }

  /** Runs `read` inside a SEQUENCE, and checks that it consumed every field. */
  sequence<Value>(read: (fields: DerReader) => Value, tag: number = Tag.SEQUENCE): Value {
    return this.enter(tag).#consume(read);
  }

  /** Calls `read` for each item of a SEQUENCE OF, or with `Tag.SET` of a SET OF, whose order is not checked. */
  sequenceOf<Item>(read: (items: DerReader) => Item, tag: number = Tag.SEQUENCE): Item[] {
    const inner = this.enter(tag);
    const items: Item[] = [];
    while (!inner.done) {
      const before = inner.#offset;
      items.push(read(inner));
      if (inner.#offset === before) inner.end();
    }
    return items;
  }

  /** Runs `read` inside `[n] EXPLICIT`. */
  explicit<Value>(n: number, read: (inner: DerReader) => Value): Value {
    return this.sequence(read, constructedTag(n));
  }

  /** Runs `read` inside `[n] EXPLICIT` if that comes next. */
  optionalExplicit<Value>(n: number, read: (inner: DerReader) => Value): Value | undefined {
    return this.has(constructedTag(n)) ? this.explicit(n, read) : undefined;
  }

  /** Reads a BOOLEAN. */
  boolean(tag: number = Tag.BOOLEAN): boolean {
    const { start, end } = this.#next(tag);
    if (end - start !== 1) throw new DerError('DER_INVALID_VALUE', 'a BOOLEAN is not one byte long');
    const value = this.#bytes[start];
    if (value !== 0 && value !== 0xff) throw new DerError('DER_NOT_CANONICAL', 'a BOOLEAN is neither 00 nor FF');
    return value !== 0;
  }

  /** Reads a NULL. */
  null(tag: number = Tag.NULL): null {
    const { start, end } = this.#next(tag);
    if (start !== end) throw new DerError('DER_INVALID_VALUE', 'a NULL has contents');
    return null;
  }

  /** Reads an INTEGER of either sign, in variable time. For a secret use `unsignedBytes`. */
  integer(tag: number = Tag.INTEGER): bigint {
    return decodeInteger(this.contents(tag));
  }

  /** Reads an INTEGER from 0 to 2^53 - 1, such as a version or a count. */
  smallInteger(tag: number = Tag.INTEGER): number {
    const value = Number(this.integer(tag));
    if (value >= 0 && Number.isSafeInteger(value)) return value;
    throw new DerError('DER_INVALID_VALUE', 'an INTEGER that counts something is negative or too large');
  }

  /** Reads a non-negative INTEGER as big-endian bytes, without a sign byte. Timing shows only its length. */
  unsignedBytes(tag: number = Tag.INTEGER): Uint8Array {
    const contents = this.contents(tag);
    checkInteger(contents);
    if (contents[0] >= 0x80) throw new DerError('DER_INVALID_VALUE', 'an INTEGER is negative');
    return contents.length > 1 && contents[0] === 0 ? contents.subarray(1) : contents;
  }

  /** Reads an OBJECT IDENTIFIER as dotted text. */
  oid(tag: number = Tag.OID): string {
    const { start, end } = this.#next(tag);
    return decodeOid(this.#bytes, start, end);
  }

  /** Reads an OCTET STRING. */
  octetString(tag: number = Tag.OCTET_STRING): Uint8Array {
    return this.contents(tag);
  }

  /** Reads a BIT STRING of any length. */
  bitString(tag: number = Tag.BIT_STRING): BitString {
    const { start, end } = this.#next(tag);
    const unusedBits = this.#bytes[start];
    if (start === end || unusedBits > (end - start === 1 ? 0 : 7)) {
      throw new DerError('DER_INVALID_VALUE', 'a BIT STRING has an impossible count of unused bits');
    }
    if ((this.#bytes[end - 1] & ((1 << unusedBits) - 1)) !== 0) {
      throw new DerError('DER_NOT_CANONICAL', 'the unused bits of a BIT STRING are not zero');
    }
    return { bytes: this.#bytes.subarray(start + 1, end), unusedBits };
  }

  /** Reads a BIT STRING of whole bytes, such as a key or a signature. */
  bitStringBytes(tag: number = Tag.BIT_STRING): Uint8Array {
    const { bytes, unusedBits } = this.bitString(tag);
    if (unusedBits !== 0) throw new DerError('DER_INVALID_VALUE', 'a BIT STRING is not a whole number of bytes');
    return bytes;
  }

  /** Reads a string of the given type, or of any string type. A T61String is read as Latin-1. */
  string(type: number | undefined = this.peekTag(), tag: number | undefined = type): string {
    if (type === undefined || !isStringTag(type)) throw this.#unexpected('a string');
    const text = decodeString(this.contents(tag), type);
    if (text === undefined) throw invalidString(type);
    return text;
  }

  /** Reads an element of any type, and gives its text if it is a valid string. */
  stringIfValid(): string | undefined {
    const { tag, start, end } = this.#next(undefined);
    return isStringTag(tag) ? decodeString(this.#bytes.subarray(start, end), tag) : undefined;
  }

  /** Reads a UTCTime or a GeneralizedTime, in UTC and with whole seconds, as RFC 5280 §4.1.2.5 has them. */
  time(): Date {
    const tag = this.peekTag();
    if (tag !== Tag.UTC_TIME && tag !== Tag.GENERALIZED_TIME) throw this.#unexpected('a time');
    const { start, end } = this.#next(tag);
    return decodeTime(this.#bytes, start, end, tag);
  }

  /** Reads a GeneralizedTime alone. */
  generalizedTime(tag: number = Tag.GENERALIZED_TIME): Date {
    const { start, end } = this.#next(tag);
    return decodeTime(this.#bytes, start, end, Tag.GENERALIZED_TIME);
  }

  #next(tag: number | undefined): Header {
    if (this.done || (tag !== undefined && !this.has(tag))) {
      throw this.#unexpected(tag === undefined ? 'an element' : describeTag(tag));
    }
    const header = readHeader(this.#bytes, this.#offset, this.#end);
    this.#offset = header.end;
    return header;
  }

  #consume<Value>(read: (reader: DerReader) => Value): Value {
    const value = read(this);
    this.end();
    return value;
  }

  #unexpected(expected: string): DerError {
    const found = this.peekTag();
    if (found === undefined) return new DerError('DER_TRUNCATED', `expected ${expected}, but the data ends`);
    return new DerError('DER_UNEXPECTED_TAG', `expected ${expected}, but found ${describeTag(found)}`);
  }
}
