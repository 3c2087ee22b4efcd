import { requireBytes } from './arguments.ts';
import { DerError } from './errors.ts';
import { checkDepth, type Header, INDEFINITE, readHeader } from './header.ts';
import { checkInteger, decodeInteger, decodeMagnitude } from './integers.ts';
import {
  type DerOptions,
  END_MARKER_BYTES,
  findEndMarker,
  isPadding,
  isStringInPieces,
  joinPieces,
  reframe,
  unpadInteger,
} from './leniency.ts';
import { decodeOid } from './oid.ts';
import { decodeString, invalidString, isStringTag } from './strings.ts';
import { CONSTRUCTED, constructedTag, describeTag, LONG_TAG, Tag } from './tags.ts';
import { decodeTime, decodeTimeLeniently } from './times.ts';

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
 *
 * It is strict unless it is made with {@link LENIENT}. A lenient reader copies a value that it has to mend.
 *
 * Every method that consumes an element can throw `DER_TRUNCATED` if there is none or it is cut short,
 * `DER_UNEXPECTED_TAG` if it has another tag, `DER_NOT_CANONICAL` if its tag or length is not DER, and
 * `DER_LIMIT_EXCEEDED`. Each names the errors of its own beside those.
 * @example
 * ```ts
 * import { X509Certificate } from 'node:crypto';
 * import { readFileSync } from 'node:fs';
 * import { DerReader, LENIENT } from '@anycurve/der';
 *
 * // The start of a certificate (RFC 5280 §4.1): its version, its serial number and its signature algorithm.
 * const { raw } = new X509Certificate(readFileSync('server.pem'));
 * const fields = new DerReader(raw, LENIENT).enter().enter();
 * console.log(fields.optionalExplicit(0, (inner) => inner.smallInteger())); // 2
 * fields.skip();
 * console.log(fields.sequence((algorithm) => algorithm.oid())); // 1.2.840.10045.4.3.2
 * ```
 */
export class DerReader {
  readonly #bytes: Uint8Array;
  #lenient: boolean;
  #offset = 0;
  #end: number;
  #depth = 0;

  /**
   * Starts at the first element of the bytes.
   * @throws A `DerError`: `DER_INVALID_VALUE` unless the input is a `Uint8Array`.
   */
  constructor(bytes: Uint8Array, options?: DerOptions) {
    // A subclass such as Buffer would make every view a Buffer, whose `slice` does not copy.
    const isPlain = bytes?.constructor === Uint8Array;
    if (!isPlain) requireBytes(bytes, 'the input');
    this.#bytes = isPlain ? bytes : new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
    this.#end = bytes.length;
    this.#lenient = options?.lenient === true;
  }

  /**
   * Runs `read` over the bytes, and checks that it consumed them all.
   * @throws A `DerError`: `DER_TRAILING_DATA` if `read` leaves something. What `read` throws passes through.
   */
  static parse<Value>(bytes: Uint8Array, read: (reader: DerReader) => Value, options?: DerOptions): Value {
    const reader = new DerReader(bytes, options);
    const value = read(reader);
    if (reader.#lenient) reader.skipPadding();
    reader.end();
    return value;
  }

  /**
   * Runs `read` inside the one SEQUENCE that the bytes hold, and checks that nothing is left.
   * @throws A `DerError`: `DER_TRAILING_DATA` if `read` leaves something. What `read` throws passes through.
   * @example
   * ```ts
   * import { DerReader } from '@anycurve/der';
   *
   * const bytes = Buffer.from('3009020101130448657921', 'hex');
   * const greeting = DerReader.parseSequence(bytes, (fields) => ({ version: fields.integer(), text: fields.string() }));
   * console.log(greeting); // { version: 1n, text: 'Hey!' }
   * ```
   */
  static parseSequence<Value>(bytes: Uint8Array, read: (fields: DerReader) => Value, options?: DerOptions): Value {
    return DerReader.parse(bytes, (reader) => reader.sequence(read), options);
  }

  /** Whether every element has been consumed. */
  get done(): boolean {
    return this.#offset === this.#end;
  }

  /**
   * Throws if an element is left.
   * @throws A `DerError`: `DER_TRAILING_DATA`.
   */
  end(): void {
    if (!this.done) throw new DerError('DER_TRAILING_DATA', 'there is data after the last expected element');
  }

  /**
   * Gives the tag of the next element without consuming it, or `undefined` at the end.
   * @throws A `DerError`, if a tag of several bytes or its length is malformed.
   */
  peekTag(): number | undefined {
    if (this.done) return undefined;
    const first = this.#bytes[this.#offset];
    if ((first & LONG_TAG) === LONG_TAG) return readHeader(this.#bytes, this.#offset, this.#end, this.#lenient).tag;
    return this.#lenient && isStringInPieces(first) ? first - CONSTRUCTED : first;
  }

  /**
   * Tells whether the next element has this tag: the test for an OPTIONAL field.
   * @throws A `DerError`, if a tag of several bytes or its length is malformed.
   */
  has(tag: number): boolean {
    return this.peekTag() === tag || this.#hasInPieces(tag);
  }

  /**
   * Passes over an element.
   * @throws A `DerError`, as every method that consumes an element does.
   */
  skip(tag?: number): void {
    this.#next(tag);
  }

  /** Passes over the filling (00 or FF) or the line end that may follow an element in a file. */
  skipPadding(): void {
    while (!this.done && isPadding(this.#bytes[this.#offset])) this.#offset++;
  }

  /**
   * Reads a whole element as it came, with its tag and length.
   * @throws A `DerError`, as every method that consumes an element does.
   */
  element(tag?: number): Uint8Array {
    const start = this.#offset;
    this.#next(tag);
    return this.#bytes.subarray(start, this.#offset);
  }

  /**
   * Reads a whole element to be compared or written again: if it has BER's lengths or strings, they become DER's.
   * @throws A `DerError`, as every method that consumes an element does.
   */
  reframedElement(tag?: number): Uint8Array {
    return reframe(this.element(tag));
  }

  /**
   * Reads the contents of an element, without its tag and length.
   * @throws A `DerError`, as every method that consumes an element does.
   */
  contents(tag?: number): Uint8Array {
    const { start, end } = this.#next(tag);
    return this.#bytes.subarray(start, end);
  }

  /**
   * Gives a reader over the elements inside the next one. The caller checks its `end`.
   * @throws A `DerError`: `DER_LIMIT_EXCEEDED` beyond a depth of 64.
   */
  enter(tag: number = Tag.SEQUENCE): DerReader {
    checkDepth(this.#depth + 1);
    const { start, end } = this.#next(tag);
    const inner = new DerReader(this.#bytes);
    inner.#lenient = this.#lenient;
    inner.#offset = start;
    inner.#end = end;
    inner.#depth = this.#depth + 1;
    return inner;
  }

  /**
   * Runs `read` inside a SEQUENCE, and checks that it consumed every field.
   * @throws A `DerError`: `DER_TRAILING_DATA` if `read` leaves something. What `read` throws passes through.
   */
  sequence<Value>(read: (fields: DerReader) => Value, tag: number = Tag.SEQUENCE): Value {
    return this.enter(tag).#consume(read);
  }

  /**
   * Calls `read` for each item of a SEQUENCE OF, or with `Tag.SET` of a SET OF, whose order is not checked.
   * @throws A `DerError`: `DER_TRAILING_DATA` if `read` consumes nothing. What `read` throws passes through.
   */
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

  /**
   * Runs `read` inside `[n] EXPLICIT`.
   * @throws A `DerError`: `DER_TRAILING_DATA` if `read` leaves something. What `read` throws passes through.
   */
  explicit<Value>(n: number, read: (inner: DerReader) => Value): Value {
    return this.sequence(read, constructedTag(n));
  }

  /**
   * Runs `read` inside `[n] EXPLICIT` if that comes next.
   * @throws A `DerError`: `DER_TRAILING_DATA` if `read` leaves something. What `read` throws passes through.
   */
  optionalExplicit<Value>(n: number, read: (inner: DerReader) => Value): Value | undefined {
    return this.has(constructedTag(n)) ? this.explicit(n, read) : undefined;
  }

  /**
   * Reads a BOOLEAN.
   * @throws A `DerError`: `DER_INVALID_VALUE` unless it has one byte, or `DER_NOT_CANONICAL` unless that is 00 or FF.
   */
  boolean(tag: number = Tag.BOOLEAN): boolean {
    const { start, end } = this.#next(tag);
    if (end - start !== 1) throw new DerError('DER_INVALID_VALUE', 'a BOOLEAN is not one byte long');
    const value = this.#bytes[start];
    if (value === 0 || value === 0xff || this.#lenient) return value !== 0;
    throw new DerError('DER_NOT_CANONICAL', 'a BOOLEAN is neither 00 nor FF');
  }

  /**
   * Reads a NULL.
   * @throws A `DerError`: `DER_INVALID_VALUE` if it has contents.
   */
  null(tag: number = Tag.NULL): null {
    const { start, end } = this.#next(tag);
    if (start !== end) throw new DerError('DER_INVALID_VALUE', 'a NULL has contents');
    return null;
  }

  /**
   * Reads an INTEGER of either sign, in variable time. For a secret use `unsignedBytes`.
   * @throws A `DerError`: `DER_INVALID_VALUE` if it is empty, `DER_NOT_CANONICAL` if it is padded, or
   * `DER_LIMIT_EXCEEDED` beyond 4,096 bytes.
   */
  integer(tag: number = Tag.INTEGER): bigint {
    return decodeInteger(this.#integerContents(tag));
  }

  /**
   * Reads an INTEGER that cannot be negative, such as a modulus, in variable time.
   * @throws What {@link integer} throws, and `DER_INVALID_VALUE` if it is negative.
   */
  unsignedInteger(tag: number = Tag.INTEGER): bigint {
    return decodeMagnitude(this.unsignedBytes(tag));
  }

  /**
   * Reads an INTEGER from 0 to 2^53 - 1, such as a version or a count.
   * @throws What {@link integer} throws, and `DER_INVALID_VALUE` if it is outside that range.
   */
  smallInteger(tag: number = Tag.INTEGER): number {
    const value = Number(this.integer(tag));
    if (value >= 0 && Number.isSafeInteger(value)) return value;
    throw new DerError('DER_INVALID_VALUE', 'an INTEGER that counts something is negative or too large');
  }

  /**
   * Reads a non-negative INTEGER as big-endian bytes, without a sign byte. Timing shows only its length.
   * @throws A `DerError`: `DER_INVALID_VALUE` if it is empty or negative, or `DER_NOT_CANONICAL` if it is padded.
   */
  unsignedBytes(tag: number = Tag.INTEGER): Uint8Array {
    const written = this.contents(tag);
    // Its writer left out the sign byte, so a first byte of FF is a digit like any other.
    if (this.#lenient && written[0] >= 0x80) return written;
    const contents = this.#lenient ? unpadInteger(written) : written;
    checkInteger(contents);
    if (contents[0] >= 0x80) throw new DerError('DER_INVALID_VALUE', 'an INTEGER is negative');
    return contents.length > 1 && contents[0] === 0 ? contents.subarray(1) : contents;
  }

  /**
   * Reads an OBJECT IDENTIFIER as dotted text.
   * @throws A `DerError`: `DER_INVALID_VALUE` if it is empty or cut short, `DER_NOT_CANONICAL` for a padded arc, or
   * `DER_LIMIT_EXCEEDED` beyond 128 bytes.
   */
  oid(tag: number = Tag.OID): string {
    const { start, end } = this.#next(tag);
    return decodeOid(this.#bytes, start, end);
  }

  /**
   * Reads the contents of a string of the given type, and does not judge them. A lenient reader joins its pieces.
   * @throws A `DerError`, as every method that consumes an element does.
   */
  stringContents(type: number, tag: number = type): Uint8Array {
    return this.#hasInPieces(tag) ? joinPieces(this.contents(), type) : this.contents(tag);
  }

  /**
   * Reads an OCTET STRING.
   * @throws A `DerError`, as every method that consumes an element does.
   */
  octetString(tag: number = Tag.OCTET_STRING): Uint8Array {
    return this.stringContents(Tag.OCTET_STRING, tag);
  }

  /**
   * Reads a BIT STRING of any length.
   * @throws A `DerError`: `DER_INVALID_VALUE` for an impossible count of unused bits, or `DER_NOT_CANONICAL` if one of
   * them is set.
   */
  bitString(tag: number = Tag.BIT_STRING): BitString {
    const { bytes, unusedBits, strayBits } = this.#bits(tag);
    return { bytes: strayBits === 0 ? bytes : bytes.with(-1, bytes[bytes.length - 1] ^ strayBits), unusedBits };
  }

  /**
   * Reads a BIT STRING of whole bytes, such as a key. Some writers count the zero bits at the end of a key as unused,
   * which a lenient reader lets pass.
   * @throws What {@link bitString} throws, and `DER_INVALID_VALUE` if there are unused bits.
   */
  bitStringBytes(tag: number = Tag.BIT_STRING): Uint8Array {
    const { bytes, unusedBits, strayBits } = this.#bits(tag);
    if (unusedBits === 0 || (this.#lenient && strayBits === 0)) return bytes;
    throw new DerError('DER_INVALID_VALUE', 'a BIT STRING is not a whole number of bytes');
  }

  /**
   * Reads a string of the given type, or of any string type. A T61String is read as Latin-1.
   * @throws A `DerError`: `DER_INVALID_VALUE` if the bytes are no text of that type, or `DER_LIMIT_EXCEEDED` beyond 1
   * MiB.
   */
  string(type: number | undefined = this.peekTag(), tag: number | undefined = type): string {
    if (type === undefined || !isStringTag(type)) throw this.#unexpected('a string');
    const text = decodeString(this.stringContents(type, tag), type);
    if (text === undefined) throw invalidString(type);
    return text;
  }

  /**
   * Reads an element of any type, and gives its text if it is a valid string.
   * @throws A `DerError`, as every method that consumes an element does.
   */
  stringIfValid(): string | undefined {
    const type = this.peekTag();
    if (type !== undefined && isStringTag(type)) return decodeString(this.stringContents(type), type);
    this.skip();
    return undefined;
  }

  /**
   * Reads a UTCTime or a GeneralizedTime. A strict reader wants UTC and whole seconds (RFC 5280 §4.1.2.5).
   * @throws A `DerError`: `DER_INVALID_VALUE` unless it is a real date, in a form that this reader takes.
   */
  time(): Date {
    const tag = this.peekTag();
    if (tag !== Tag.UTC_TIME && tag !== Tag.GENERALIZED_TIME) throw this.#unexpected('a time');
    return this.#time(tag, tag);
  }

  /**
   * Reads a GeneralizedTime alone.
   * @throws What {@link time} throws.
   */
  generalizedTime(tag: number = Tag.GENERALIZED_TIME): Date {
    return this.#time(Tag.GENERALIZED_TIME, tag);
  }

  #time(type: number, tag: number): Date {
    if (this.#hasInPieces(tag)) {
      const joined = this.stringContents(type, tag);
      return decodeTimeLeniently(joined, 0, joined.length, type);
    }
    const { start, end } = this.#next(tag);
    return (this.#lenient ? decodeTimeLeniently : decodeTime)(this.#bytes, start, end, type);
  }

  /** Reads a BIT STRING as it came. `strayBits` are those of the unused bits that are set. */
  #bits(tag: number): BitString & { strayBits: number } {
    const contents = this.stringContents(Tag.BIT_STRING, tag);
    const unusedBits = contents[0];
    if (contents.length === 0 || unusedBits > (contents.length === 1 ? 0 : 7)) {
      throw new DerError('DER_INVALID_VALUE', 'a BIT STRING has an impossible count of unused bits');
    }
    const strayBits = contents[contents.length - 1] & ((1 << unusedBits) - 1);
    if (strayBits === 0 || this.#lenient) return { bytes: contents.subarray(1), unusedBits, strayBits };
    throw new DerError('DER_NOT_CANONICAL', 'the unused bits of a BIT STRING are not zero');
  }

  #integerContents(tag: number): Uint8Array {
    return this.#lenient ? unpadInteger(this.contents(tag)) : this.contents(tag);
  }

  /** Tells whether this is a lenient reader, and the constructed form of a primitive tag comes next. */
  #hasInPieces(tag: number): boolean {
    const isPrimitive = (tag & CONSTRUCTED) === 0;
    return this.#lenient && isPrimitive && !this.done && this.#bytes[this.#offset] === (tag | CONSTRUCTED);
  }

  #next(tag: number | undefined): Header {
    if (this.done || (tag !== undefined && this.peekTag() !== tag)) {
      throw this.#unexpected(tag === undefined ? 'an element' : describeTag(tag));
    }
    const header = readHeader(this.#bytes, this.#offset, this.#end, this.#lenient);
    const isIndefinite = header.end === INDEFINITE;
    if (isIndefinite) header.end = findEndMarker(this.#bytes, header.start, this.#end);
    this.#offset = header.end + (isIndefinite ? END_MARKER_BYTES : 0);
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
