import { EMPTY } from '@anycurve/internal/bytes';
import type { PrefixBytes } from './reader.ts';

const MIN_CAPACITY = 1024;

/** The writer that `build` uses again and again, because making buffers is most of the cost of building. */
let spare: Writer | undefined;

/** A growing buffer that builds TLS structures. */
export class Writer {
  #buffer: Uint8Array = EMPTY;
  #length = 0;

  /** Returns what `write` writes. */
  static build(write: (writer: Writer) => unknown): Uint8Array {
    const writer = spare ?? new Writer();
    spare = undefined;
    write(writer);
    const bytes = writer.#buffer.slice(0, writer.#length);
    // It may have held a session's secret.
    writer.#buffer.fill(0, 0, writer.#length);
    writer.#length = 0;
    spare = writer;
    return bytes;
  }

  /** The number of bytes written. */
  get length(): number {
    return this.#length;
  }

  /** Returns the bytes written so far, without copying them. */
  view(): Uint8Array {
    return this.#buffer.subarray(0, this.#length);
  }

  /** Writes a big-endian number of up to 6 bytes. */
  uint(width: number, value: number): this {
    this.#put(this.#reserve(width), width, value);
    return this;
  }

  /** Writes bytes with no length before them. */
  bytes(bytes: Uint8Array): this {
    const offset = this.#reserve(bytes.length);
    this.#buffer.set(bytes, offset);
    return this;
  }

  /** Writes a label, with no length before it. */
  ascii(text: string): this {
    const offset = this.#reserve(text.length);
    for (let index = 0; index < text.length; index++) this.#buffer[offset + index] = text.charCodeAt(index);
    return this;
  }

  /** Writes a length, and the bytes. */
  vector(prefix: PrefixBytes, bytes: Uint8Array): this {
    return this.uint(prefix, bytes.length).bytes(bytes);
  }

  /** Writes whatever `write` writes, with its length before it. */
  nested(prefix: PrefixBytes, write: (writer: Writer) => unknown): this {
    const offset = this.#reserve(prefix);
    write(this);
    this.#put(offset, prefix, this.#length - offset - prefix);
    return this;
  }

  /** Writes a vector of items. */
  list<Item>(prefix: PrefixBytes, items: Iterable<Item>, writeItem: (item: Item) => unknown): this {
    return this.nested(prefix, () => {
      for (const item of items) writeItem(item);
    });
  }

  /** Writes a vector of 16-bit code points. */
  codePoints(prefix: PrefixBytes, values: readonly number[]): this {
    return this.list(prefix, values, (value) => this.uint(2, value));
  }

  #put(offset: number, width: number, value: number): void {
    let rest = value;
    for (let index = offset + width - 1; index >= offset; index--) {
      this.#buffer[index] = rest % 256;
      rest = Math.floor(rest / 256);
    }
    if (rest !== 0) throw new RangeError(`${value} does not fit a field of ${width} bytes`);
  }

  #reserve(length: number): number {
    const offset = this.#length;
    this.#length += length;
    if (this.#length > this.#buffer.length) {
      const larger = new Uint8Array(Math.max(2 * this.#length, MIN_CAPACITY));
      larger.set(this.#buffer);
      this.#buffer = larger;
    }
    return offset;
  }
}
