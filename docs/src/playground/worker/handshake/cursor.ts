/** Reads the integers and vectors of TLS, which are big-endian and prefixed by their length. */
export class Cursor {
  #rest: Uint8Array;

  constructor(bytes: Uint8Array) {
    this.#rest = bytes;
  }

  /** Takes the next bytes, or all that are left. */
  bytes(length = this.#rest.length): Uint8Array {
    if (length > this.#rest.length) throw new RangeError('a TLS message ends too soon');
    const taken = this.#rest.subarray(0, length);
    this.#rest = this.#rest.subarray(length);
    return taken;
  }

  /** Takes an integer of `width` bytes. */
  number(width: number): number {
    return this.bytes(width).reduce((value, byte) => value * 256 + byte, 0);
  }

  /** Takes a vector whose length has `width` bytes. */
  vector(width: number): Cursor {
    return new Cursor(this.bytes(this.number(width)));
  }

  /** Reads all that is left as a list. */
  each<Entry>(read: (cursor: Cursor) => Entry): Entry[] {
    const entries: Entry[] = [];
    while (this.#rest.length > 0) entries.push(read(this));
    return entries;
  }
}
