import type { Absorber } from '../digests.ts';
import { DATA, PIECE_BYTES, roundUp, workspace } from '../machine/workspace.ts';
import { writeRoundConstants } from './constants.ts';
import type { HashEngine } from './engine.ts';
import { SHA2 } from './layout.ts';
import type { Sha2Module } from './module.ts';

/** A message so far. */
interface Progress {
  /** The chaining value after its whole blocks. */
  chain: Uint8Array;
  /** Its length in bytes, with HMAC's padded key. */
  length: number;
  /** One block: the bytes after its whole blocks, and then anything. It is made when there first are any. */
  pending: Uint8Array | undefined;
  /** For HMAC, the chaining value that the outer hash starts from. */
  outer: Uint8Array | undefined;
}

const lengthOf = (parts: readonly Uint8Array[]): number => parts.reduce((sum, part) => sum + part.length, 0);

/** One hash function of SHA-2, on the module of its family. */
export class GeneratedSha2 implements HashEngine {
  readonly #space = workspace();
  readonly #module: Sha2Module;
  readonly #initial: Uint8Array;
  readonly #outputLength: number;
  readonly #blockLength: number;
  /** A wiped block from a hasher that has ended. To allocate more than 64 bytes takes longer than to hash them. */
  #spare: Uint8Array | undefined;

  constructor(module: Sha2Module, initial: Uint8Array, outputLength: number) {
    this.#module = module;
    this.#initial = initial;
    this.#outputLength = outputLength;
    this.#blockLength = 2 * initial.length;
    writeRoundConstants();
  }

  start(key?: Uint8Array): Absorber {
    if (key === undefined) {
      return new Sha2State(this, { chain: this.#initial.slice(), length: 0, pending: undefined, outer: undefined });
    }
    this.#space.begin();
    try {
      this.#loadKey(key);
      const [chain, outer] = [this.#chainAt(SHA2.inner), this.#chainAt(SHA2.outer)];
      return new Sha2State(this, { chain, length: this.#blockLength, pending: undefined, outer });
    } finally {
      this.#wipe(key.length);
    }
  }

  digest(parts: readonly Uint8Array[], key?: Uint8Array): Uint8Array<ArrayBuffer> {
    this.#space.begin();
    try {
      if (key === undefined) this.#space.bytes.set(this.#initial, SHA2.inner);
      else this.#loadKey(key);
      this.#hash(key === undefined ? 0 : this.#blockLength, parts);
      return this.#result(key !== undefined);
    } finally {
      this.#wipe(Math.max(lengthOf(parts), key?.length ?? 0));
    }
  }

  iterate(digest: Uint8Array, count: number): void {
    const space = this.#space;
    this.#space.begin();
    try {
      space.bytes.set(this.#initial, SHA2.inner);
      space.bytes.set(digest, SHA2.state);
      this.#module.iterate(this.#outputLength, count);
      space.copyOut(SHA2.state, digest, 0, this.#outputLength);
    } finally {
      this.#wipe(0);
    }
  }

  iterateHmac(key: Uint8Array, tag: Uint8Array, sum: Uint8Array, count: number): void {
    const space = this.#space;
    this.#space.begin();
    try {
      this.#loadKey(key);
      space.bytes.set(tag, SHA2.state);
      space.bytes.set(sum, SHA2.sum);
      this.#module.iterateHmac(this.#outputLength, count);
      space.copyOut(SHA2.state, tag, 0, this.#outputLength);
      space.copyOut(SHA2.sum, sum, 0, this.#outputLength);
    } finally {
      this.#wipe(key.length);
    }
  }

  /** Adds to a message in progress. */
  update(progress: Progress, data: Uint8Array): void {
    const { bytes } = this.#space;
    const { length } = data;
    const waiting = progress.length % this.#blockLength;
    const rest = (waiting + length) % this.#blockLength;
    if (rest > 0) progress.pending ??= this.#newBlock();
    if (waiting + length < this.#blockLength) {
      progress.pending?.set(data, waiting);
    } else {
      this.#space.begin();
      try {
        this.#load(progress);
        const end = DATA + this.#feed(waiting, [data]) - rest;
        this.#module.absorb(SHA2.inner, SHA2.inner, DATA, end);
        this.#space.copyOut(SHA2.inner, progress.chain, 0, progress.chain.length);
        if (progress.pending) for (let index = 0; index < rest; index++) progress.pending[index] = bytes[end + index];
      } finally {
        this.#wipe(waiting + length);
      }
    }
    progress.length += length;
  }

  /** The result if these parts ended a message in progress. */
  finish(progress: Progress, parts: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
    this.#space.begin();
    try {
      this.#load(progress);
      if (progress.outer) this.#space.bytes.set(progress.outer, SHA2.outer);
      this.#hash(progress.length, parts);
      return this.#result(progress.outer !== undefined);
    } finally {
      this.#wipe(this.#blockLength + lengthOf(parts));
    }
  }

  clone({ chain, length, pending, outer }: Progress): Progress {
    const block = pending && this.#newBlock();
    if (pending) block?.set(pending);
    return { chain: chain.slice(), length, pending: block, outer: outer?.slice() };
  }

  destroy(progress: Progress): void {
    progress.chain.fill(0);
    progress.outer?.fill(0);
    this.#spare = progress.pending?.fill(0) ?? this.#spare;
    progress.pending = undefined;
  }

  #newBlock(): Uint8Array {
    const block = this.#spare ?? new Uint8Array(this.#blockLength);
    this.#spare = undefined;
    return block;
  }

  #load({ chain, pending }: Progress): void {
    this.#space.bytes.set(chain, SHA2.inner);
    if (pending) this.#space.bytes.set(pending, DATA);
  }

  /** Leaves HMAC's two chaining values in memory. A key longer than a block is hashed first (RFC 2104 §2). */
  #loadKey(key: Uint8Array): void {
    const { bytes } = this.#space;
    if (key.length > this.#blockLength) {
      bytes.set(this.#initial, SHA2.inner);
      this.#hash(0, [key]);
      bytes.fill(0, DATA, DATA + this.#blockLength).copyWithin(DATA, SHA2.state, SHA2.state + this.#outputLength);
    } else {
      bytes.set(key, DATA);
    }
    bytes.set(this.#initial, SHA2.inner);
    this.#module.setKey();
  }

  /** Appends parts to the `used` bytes at DATA, hashes each piece that fills into `inner`, and returns what is left. */
  #feed(used: number, parts: readonly Uint8Array[]): number {
    for (const part of parts) {
      for (let done = 0, count; done < part.length; done += count) {
        count = Math.min(part.length - done, PIECE_BYTES - used);
        this.#space.copyIn(DATA + used, part, done, count);
        used = (used + count) % PIECE_BYTES;
        if (used === 0) this.#module.absorb(SHA2.inner, SHA2.inner, DATA, DATA + PIECE_BYTES);
      }
    }
    return used;
  }

  /** Ends a message that has `earlier` bytes so far, and leaves its digest in `state`. */
  #hash(earlier: number, parts: readonly Uint8Array[]): void {
    const space = this.#space;
    const used = this.#feed(earlier % this.#blockLength, parts);
    // FIPS 180-4 §5.1: a one bit, zeros, and the length in bits in the last two words, which are an eighth of a block.
    const end = DATA + roundUp(used + 1 + this.#blockLength / 8, this.#blockLength);
    space.bytes.fill(0, DATA + used, end)[DATA + used] = 0x80;
    space.writeLength(end - 8, 8 * (earlier + lengthOf(parts)), false);
    this.#module.absorb(SHA2.inner, SHA2.state, DATA, end);
  }

  #result(isHmac: boolean): Uint8Array<ArrayBuffer> {
    if (isHmac) this.#module.rehash(SHA2.outer, this.#outputLength, this.#blockLength);
    return this.#space.bytes.slice(SHA2.state, SHA2.state + this.#outputLength);
  }

  #chainAt(address: number): Uint8Array {
    return this.#space.bytes.slice(address, address + this.#initial.length);
  }

  #wipe(length: number): void {
    this.#space.wipe(SHA2.sum, length);
  }
}

class Sha2State implements Absorber {
  readonly #engine: GeneratedSha2;
  readonly #progress: Progress;

  constructor(engine: GeneratedSha2, progress: Progress) {
    this.#engine = engine;
    this.#progress = progress;
  }

  update(data: Uint8Array): void {
    this.#engine.update(this.#progress, data);
  }

  digestAfter(parts: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
    return this.#engine.finish(this.#progress, parts);
  }

  clone(): Absorber {
    return new Sha2State(this.#engine, this.#engine.clone(this.#progress));
  }

  destroy(): void {
    this.#engine.destroy(this.#progress);
  }
}
