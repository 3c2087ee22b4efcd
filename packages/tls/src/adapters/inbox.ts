import { EMPTY } from '@anycurve/internal/bytes';
import { HEADER_BYTES, MAX_RECORD_BYTES, recordLength } from '../record/framing.ts';
import { BufferPool } from './buffer-pool.ts';

const recordBuffers = new BufferPool(MAX_RECORD_BYTES);

/** Bytes from the transport, waiting to be unwrapped. Only a record that is cut between chunks is copied. */
export class Inbox {
  readonly #chunks: Uint8Array[] = [];
  /** The start of a record that was cut, and how much of it is there. */
  #partial: Uint8Array = EMPTY;
  #filled = 0;
  #length = 0;

  /** How many bytes are waiting. */
  get length(): number {
    return this.#length;
  }

  /** Whether it still needs the memory of a chunk that it was given. */
  get holdsChunks(): boolean {
    return this.#chunks.length > 0;
  }

  add(chunk: Uint8Array): void {
    if (chunk.length > 0) this.#chunks.push(chunk);
    this.#length += chunk.length;
  }

  /** Returns the first record, or as much of it as there is. */
  peek(): Uint8Array {
    const first = this.#chunks.at(0);
    if (this.#filled === 0 && first && first.length >= HEADER_BYTES && first.length >= recordLength(first))
      return first;
    this.#fill(HEADER_BYTES);
    if (this.#filled >= HEADER_BYTES) this.#fill(Math.min(recordLength(this.#partial), MAX_RECORD_BYTES));
    return this.#partial.subarray(0, this.#filled);
  }

  /** Drops the record that `peek` returned. */
  consume(length: number): void {
    this.#length -= length;
    if (this.#filled === 0) this.#skip(length);
    this.#filled = 0;
    if (this.#length > 0 || this.#partial === EMPTY) return;
    recordBuffers.give(this.#partial);
    this.#partial = EMPTY;
  }

  #fill(length: number): void {
    while (this.#filled < length && this.#chunks.length > 0) {
      if (this.#partial === EMPTY) this.#partial = recordBuffers.take();
      const piece = this.#chunks[0].subarray(0, length - this.#filled);
      this.#skip(piece.length);
      this.#partial.set(piece, this.#filled);
      this.#filled += piece.length;
    }
  }

  #skip(length: number): void {
    const [chunk] = this.#chunks;
    if (length < chunk.length) this.#chunks[0] = chunk.subarray(length);
    else this.#chunks.shift();
  }
}
