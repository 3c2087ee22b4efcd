import type { Module } from '../machine/modules.ts';
import { apartFrom, DATA, PIECE_BYTES, workspace } from '../machine/workspace.ts';
import type { AeadEngine, AeadJob } from './aead.ts';
import { AEAD } from './layout.ts';

/** Both authenticators read blocks of 16 bytes, and fill the last one of each part with zeros. */
const BLOCK_BYTES = 16;

/**
 * - `start(rounds)` makes the first batch of key stream, and gives the authenticator its share.
 * - `crypt(length, rounds)` adds key stream to the piece at DATA.
 * - `absorb(address, length)` authenticates whole blocks.
 * - `finish()` absorbs the block of lengths, and writes the tag.
 */
export type AeadModule = Module<'start' | 'crypt' | 'absorb' | 'finish'>;

/**
 * What AES-GCM (SP 800-38D §7) and ChaCha20-Poly1305 (RFC 8439 §2.8) have in common: a key stream, and a tag over the
 * associated data, the ciphertext and their lengths.
 *
 * Another thread can change a caller's shared memory at any time. So each byte of ciphertext is read once, and what is
 * authenticated is the very copy that is decrypted or given out.
 */
export abstract class GeneratedAead implements AeadEngine {
  readonly backend = 'wasm';
  protected readonly space = workspace();
  protected readonly module: AeadModule;
  readonly #rounds: number;

  constructor(module: AeadModule, rounds: number) {
    this.module = module;
    this.#rounds = rounds;
  }

  /** Copies in the key, and writes the first counter block. */
  protected abstract load(nonce: Uint8Array): void;

  protected abstract writeLengths(associatedLength: number, textLength: number): void;

  /** Wipes what a message has used, given the length of its longest part. */
  protected abstract wipe(longest: number): void;

  abstract destroy(): void;

  seal(job: AeadJob): void {
    const { length, output, offset } = job;
    const input = length > PIECE_BYTES ? apartFrom(output, offset, job.input) : job.input;
    this.space.begin();
    try {
      const associatedLength = this.#start(job);
      for (let done = 0; done < length; done += PIECE_BYTES) {
        const count = Math.min(PIECE_BYTES, length - done);
        this.space.copyIn(DATA, input, done, count);
        this.module.crypt(count, this.#rounds);
        this.#absorbPiece(count);
        this.space.copyOut(DATA, output, offset + done, count);
      }
      this.finish(associatedLength, length);
      this.space.copyOut(AEAD.tag, output, offset + length, job.tagLength);
    } finally {
      this.#wipeAfter(job);
      if (input !== job.input) input.fill(0);
    }
  }

  open(job: AeadJob): boolean {
    const { length, tagLength, output, offset } = job;
    const { bytes } = this.space;
    // One piece stays in memory between the two passes. A longer message is read twice, so from a copy of our own.
    const isLong = length > PIECE_BYTES;
    const input = isLong ? new Uint8Array(job.input) : job.input;
    this.space.begin();
    try {
      const associatedLength = this.#start(job);
      if (isLong) {
        this.absorb(input, length);
      } else {
        this.space.copyIn(DATA, input, 0, length + tagLength);
        this.#absorbPiece(length);
      }
      this.finish(associatedLength, length);
      let difference = 0;
      for (let index = 0; index < tagLength; index++) difference |= bytes[AEAD.tag + index] ^ input[length + index];
      if (difference !== 0) return false;

      for (let done = 0; done < length; done += PIECE_BYTES) {
        const count = Math.min(PIECE_BYTES, length - done);
        if (isLong) this.space.copyIn(DATA, input, done, count);
        this.module.crypt(count, this.#rounds);
        this.space.copyOut(DATA, output, offset + done, count);
      }
      return true;
    } finally {
      this.#wipeAfter(job);
    }
  }

  /** Authenticates the first `length` bytes of `data`, and zeros up to the end of a block. */
  protected absorb(data: Uint8Array, length: number): void {
    for (let done = 0; done < length; done += PIECE_BYTES) {
      const count = Math.min(PIECE_BYTES, length - done);
      this.space.copyIn(DATA, data, done, count);
      this.#absorbPiece(count);
    }
  }

  protected finish(associatedLength: number, textLength: number): void {
    this.writeLengths(associatedLength, textLength);
    this.module.finish();
  }

  /** Does all that comes before the text, and returns the length of the associated data. */
  #start({ nonce, associatedData }: AeadJob): number {
    const { length } = associatedData;
    this.load(nonce);
    this.module.start(this.#rounds);
    this.absorb(associatedData, length);
    return length;
  }

  #absorbPiece(count: number): void {
    let end = count;
    while (end % BLOCK_BYTES !== 0) this.space.bytes[DATA + end++] = 0;
    this.module.absorb(DATA, end);
  }

  #wipeAfter({ associatedData, length }: AeadJob): void {
    this.wipe(Math.max(associatedData.length, length));
  }
}
