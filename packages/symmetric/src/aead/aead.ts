import { EMPTY } from '@anycurve/internal/bytes';
import { requireBytes, requireLive, requireRoom, wrongLength } from '../arguments.ts';
import type { Backend } from '../backend.ts';
import { SymmetricError } from '../errors.ts';

/** A key of an authenticated cipher. Never seal two messages with the same key and nonce. */
export interface Aead {
  /** What does the work. */
  readonly backend: Backend;

  /** How many bytes longer a sealed message is than its plaintext. */
  readonly tagLength: number;

  /**
   * Encrypts, and returns the ciphertext followed by the tag. The tag also covers the associated data.
   * @throws A `SymmetricError`: `WRONG_LENGTH` for a nonce of a wrong length, `INVALID_ARGUMENT` or `DESTROYED`.
   */
  seal(nonce: Uint8Array, plaintext: Uint8Array, associatedData?: Uint8Array): Uint8Array<ArrayBuffer>;

  /**
   * Checks the tag, and only then decrypts.
   * @throws A `SymmetricError`: `BAD_TAG` if the message is not authentic, and otherwise what {@link seal} throws.
   */
  open(nonce: Uint8Array, sealed: Uint8Array, associatedData?: Uint8Array): Uint8Array<ArrayBuffer>;

  /**
   * As `seal`, but writes to `output`, which may overlap any input, and returns the length.
   * @throws What {@link seal} throws, with `WRONG_LENGTH` also if the output is too small.
   */
  sealInto(
    nonce: Uint8Array,
    plaintext: Uint8Array,
    associatedData: Uint8Array | undefined,
    output: Uint8Array,
    offset?: number,
  ): number;

  /**
   * As `open`, but writes to `output`, which may overlap any input, and returns the length. A failure writes nothing.
   * @throws What {@link open} throws, with `WRONG_LENGTH` also if the output is too small.
   */
  openInto(
    nonce: Uint8Array,
    sealed: Uint8Array,
    associatedData: Uint8Array | undefined,
    output: Uint8Array,
    offset?: number,
  ): number;

  /** Overwrites the key. Any later use throws. */
  destroy(): void;
}

/** One message, with arguments that have been checked. */
export interface AeadJob {
  nonce: Uint8Array;
  associatedData: Uint8Array;
  /** The plaintext, or the ciphertext and then the tag. */
  input: Uint8Array;
  /** The length of the text, without the tag. */
  length: number;
  tagLength: number;
  output: Uint8Array;
  offset: number;
}

/** What does the work: generated code, or the fallback. */
export interface AeadEngine {
  readonly backend: Backend;
  seal(job: AeadJob): void;
  /** Returns whether the tag is right. If it is not, nothing is written. */
  open(job: AeadJob): boolean;
  destroy(): void;
}

/** The lengths that a key takes, in bytes. */
export interface AeadLengths {
  tag: number;
  leastNonce: number;
  mostNonce: number;
}

/** Beyond this, GCM's 32-bit counter would come round (SP 800-38D §5.2.1.1). ChaCha20's lasts four times as long. */
const MAX_TEXT_BYTES = 2 ** 36 - 32;

/** Checks the arguments, in the same way for both ciphers and both engines. */
export class CheckedAead implements Aead {
  readonly backend: Backend;
  readonly tagLength: number;
  readonly #lengths: AeadLengths;
  #engine: AeadEngine | undefined;

  constructor(engine: AeadEngine, lengths: AeadLengths) {
    this.backend = engine.backend;
    this.tagLength = lengths.tag;
    this.#lengths = lengths;
    this.#engine = engine;
  }

  seal(nonce: Uint8Array, plaintext: Uint8Array, associatedData?: Uint8Array): Uint8Array<ArrayBuffer> {
    const output = new Uint8Array(requireBytes(plaintext, 'the plaintext').length + this.#lengths.tag);
    this.sealInto(nonce, plaintext, associatedData, output);
    return output;
  }

  open(nonce: Uint8Array, sealed: Uint8Array, associatedData?: Uint8Array): Uint8Array<ArrayBuffer> {
    const output = new Uint8Array(Math.max(0, requireBytes(sealed, 'the sealed message').length - this.#lengths.tag));
    this.openInto(nonce, sealed, associatedData, output);
    return output;
  }

  sealInto(
    nonce: Uint8Array,
    plaintext: Uint8Array,
    data: Uint8Array | undefined,
    output: Uint8Array,
    offset = 0,
  ): number {
    const input = requireBytes(plaintext, 'the plaintext');
    const { length } = input;
    const sealedLength = length + this.#lengths.tag;
    const job = this.#job(nonce, data, input, length, requireRoom(output, offset, sealedLength), offset);
    requireLive(this.#engine, 'the key').seal(job);
    return sealedLength;
  }

  openInto(
    nonce: Uint8Array,
    sealed: Uint8Array,
    data: Uint8Array | undefined,
    output: Uint8Array,
    offset = 0,
  ): number {
    const input = requireBytes(sealed, 'the sealed message');
    const length = input.length - this.#lengths.tag;
    const job = this.#job(nonce, data, input, length, requireRoom(output, offset, length), offset);
    const engine = requireLive(this.#engine, 'the key');
    if (length < 0) throw new SymmetricError('BAD_TAG', 'the sealed message is too short to hold a tag');
    if (engine.open(job)) return length;
    throw new SymmetricError('BAD_TAG', 'the tag is wrong: the message was changed, or the key or nonce is another');
  }

  destroy(): void {
    this.#engine?.destroy();
    this.#engine = undefined;
  }

  #job(
    given: unknown,
    data: unknown = EMPTY,
    input: Uint8Array,
    length: number,
    output: Uint8Array,
    offset: number,
  ): AeadJob {
    const { tag: tagLength, leastNonce, mostNonce } = this.#lengths;
    const nonce = requireBytes(given, 'the nonce');
    if (nonce.length < leastNonce || nonce.length > mostNonce) {
      throw wrongLength('the nonce', [...new Set([leastNonce, mostNonce])].join(' to '), nonce.length);
    }
    if (length > MAX_TEXT_BYTES) throw wrongLength('the text', `at most ${MAX_TEXT_BYTES}`, length);
    const associatedData = requireBytes(data, 'the associated data');
    return { nonce, associatedData, input, length, tagLength, output, offset };
  }
}
