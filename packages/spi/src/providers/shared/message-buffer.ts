import { concat, EMPTY } from '@anycurve/internal/bytes';
import { copyBytes } from '../../base/bytes.ts';

/** Collects a message for an algorithm that needs it whole. */
export class MessageBuffer {
  #parts: Uint8Array[] = [];
  #length = 0;

  get length(): number {
    return this.#length;
  }

  update(data: Uint8Array): void {
    // Most messages have one part, and the first `push` to an array makes room for many.
    if (this.#parts.length === 0) this.#parts = [copyBytes(data)];
    else this.#parts.push(copyBytes(data));
    this.#length += data.length;
  }

  /** Returns the message, with `last` at its end, and starts an empty one. If `last` is all of it, it is not copied. */
  take(last: Uint8Array = EMPTY): Uint8Array {
    const parts = this.#parts;
    if (parts.length === 0) return last;
    this.clear();
    return parts.length === 1 && last.length === 0 ? parts[0] : concat([...parts, last]);
  }

  /** The same as `take`, for use in place of a hash function. */
  digest(): Uint8Array {
    return this.take();
  }

  clear(): void {
    if (this.#parts.length > 0) this.#parts = [];
    this.#length = 0;
  }
}
