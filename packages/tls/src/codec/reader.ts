import { TlsProtocolError } from '../common/errors.ts';

/** The width of a vector's length prefix, in bytes (RFC 8446 §3.4). */
export type PrefixBytes = 1 | 2 | 3;

/** A bounds-checked cursor over TLS structures. Every failure is a decode_error. Results are views, not copies. */
export class Reader {
  readonly #bytes: Uint8Array;
  readonly #subject: string;
  #offset = 0;

  private constructor(bytes: Uint8Array, subject: string) {
    this.#bytes = bytes;
    this.#subject = subject;
  }

  /** Reads `bytes` with `read`, which must use them all. `subject` names the structure in errors. */
  static parse<Value>(bytes: Uint8Array, subject: string, read: (reader: Reader) => Value): Value {
    const reader = new Reader(bytes, subject);
    const value = read(reader);
    if (!reader.isDone) throw reader.malformed('it has bytes left over');
    return value;
  }

  /** Whether every byte has been read. */
  get isDone(): boolean {
    return this.#offset === this.#bytes.length;
  }

  /** Reads a big-endian number of up to 6 bytes. */
  uint(width: number): number {
    const start = this.#advance(width);
    let value = 0;
    for (let index = start; index < this.#offset; index++) value = value * 256 + this.#bytes[index];
    return value;
  }

  /** Reads a fixed number of bytes. */
  bytes(length: number): Uint8Array {
    return this.#bytes.subarray(this.#advance(length), this.#offset);
  }

  /** Reads all that is left. */
  rest(): Uint8Array {
    return this.bytes(this.#bytes.length - this.#offset);
  }

  /** Reads a length, and that many bytes. */
  vector(prefix: PrefixBytes, minimum = 0, maximum = Infinity): Uint8Array {
    const length = this.uint(prefix);
    if (length < minimum || length > maximum) throw this.malformed(`a field cannot have ${length} bytes`);
    return this.bytes(length);
  }

  /** Reads a vector of items. `minimum` is in bytes. */
  list<Item>(prefix: PrefixBytes, minimum: number, readItem: (reader: Reader) => Item): Item[] {
    const inner = new Reader(this.vector(prefix, minimum), this.#subject);
    const items: Item[] = [];
    while (!inner.isDone) items.push(readItem(inner));
    return items;
  }

  /** Reads a vector of at least one 16-bit code point. */
  codePoints(prefix: PrefixBytes): number[] {
    return this.list(prefix, 2, (item) => item.uint(2));
  }

  /** Makes the error for a fault in this structure. */
  malformed(reason: string): TlsProtocolError {
    return new TlsProtocolError('decode_error', `${this.#subject} is malformed: ${reason}`);
  }

  #advance(length: number): number {
    const start = this.#offset;
    if (length > this.#bytes.length - start) throw this.malformed('it ends too early');
    this.#offset += length;
    return start;
  }
}
