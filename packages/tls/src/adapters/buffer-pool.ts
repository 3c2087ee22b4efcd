const MAX_SPARES = 8;

/** Buffers of one size for ciphertext. Fresh memory costs more, in page faults, than AES-GCM does. */
export class BufferPool {
  readonly #size: number;
  readonly #spares: Uint8Array[] = [];

  constructor(size: number) {
    this.#size = size;
  }

  /** Returns a buffer, which may hold what it held before. */
  take(): Uint8Array {
    return this.#spares.pop() ?? new Uint8Array(this.#size);
  }

  /** Takes back a buffer that nobody will look at again. */
  give(buffer: Uint8Array): void {
    if (buffer.length === this.#size && this.#spares.length < MAX_SPARES) this.#spares.push(buffer);
  }
}
