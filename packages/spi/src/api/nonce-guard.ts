import { sameBytes, wiping } from '@anycurve/internal/bytes';
import { sha256 } from '@noble/hashes/sha2.js';
import { AsyncOnlyError, IllegalArgumentError, IllegalStateError, ShortBufferError } from '../base/errors.ts';
import type { SecretKey } from '../keys/key.ts';
import { type AlgorithmParameterSpec, GCMParameterSpec, IvParameterSpec } from '../parameters/specs.ts';
import { CipherSpi } from './cipher-spi.ts';

/** Twelve bytes. They are the nonce of check values, and set our digests apart from any other hash of a key. */
const LABEL = /* @__PURE__ */ Uint8Array.from('nonce guard.', (character) => character.charCodeAt(0));

/** Hashes a secret, and wipes it. The digest can confirm a guess of the key, as any ciphertext can, and no more. */
function digestOf(secret: Uint8Array | null): Uint8Array | null {
  return secret && wiping(secret, () => sha256.create().update(LABEL).update(secret).digest());
}

/** Recognises the value of a key under any name and in any object, also after the key has been destroyed. */
class KeyMark {
  readonly key: SecretKey;
  readonly #engine: CipherSpi;
  /** Of the key's bytes, if they can be read. */
  readonly #digest: Uint8Array | null;
  /** Of the engine's check value. That costs an encryption, so it is put off for a key that has a digest. */
  #check: Uint8Array | null = null;

  constructor(key: SecretKey, engine: CipherSpi) {
    this.key = key;
    this.#engine = engine;
    this.#digest = digestOf(key.getEncoded());
    if (this.#digest === null) this.#checkValue();
  }

  matches(other: KeyMark): boolean {
    if (this.key === other.key) return true;
    if (this.#digest && other.#digest) return sameBytes(this.#digest, other.#digest);
    const [mine, theirs] = [this.#checkValue(), other.#checkValue()];
    if (mine && theirs) return sameBytes(mine, theirs);
    return !this.key.isDestroyed() && !other.key.isDestroyed() && this.key.equals(other.key);
  }

  #checkValue(): Uint8Array | null {
    if (this.key.isDestroyed()) return this.#check;
    return (this.#check ??= digestOf(this.#engine.engineGetCheckValue(this.key, LABEL.slice())));
  }
}

interface Encryption {
  readonly mark: KeyMark;
  readonly nonce: Uint8Array;
}

/**
 * Catches the commonest fatal mistake with an AEAD, a constant nonce, whichever providers serve a `Cipher`.
 * A key is hashed once. After that, a message costs a comparison of nonces.
 */
export class NonceGuard {
  #mark: KeyMark | undefined;
  /** What the last `init` prepared, if that was an encryption with an AEAD. */
  #prepared: Encryption | undefined;
  #isSpent = false;
  /** The last encryption that an engine took on. One that failed counts, since a device may have carried it out. */
  #begun: Encryption | undefined;
  /** The last one that gave output, which a later failure must not push out of sight. */
  #released: Encryption | undefined;

  /** Drops what was prepared. An `init` that is never used is no encryption. */
  reset(): void {
    this.#prepared = undefined;
    this.#isSpent = false;
  }

  /** Takes note of an engine that has been initialised to encrypt. Throws if its key and nonce are a repeat. */
  prepare(engine: CipherSpi, key: SecretKey, params: AlgorithmParameterSpec | null): void {
    const isAead = engine.engineUpdateAAD !== CipherSpi.prototype.engineUpdateAAD || params instanceof GCMParameterSpec;
    if (!isAead) return;
    const nonce = params instanceof IvParameterSpec ? params.getIV() : engine.engineGetIV()?.slice();
    if (nonce === undefined) return;
    if (this.#mark?.key !== key) this.#mark = new KeyMark(key, engine);
    const next = { mark: this.#mark, nonce };
    if (repeats(next, this.#begun) || (this.#released !== this.#begun && repeats(next, this.#released))) {
      throw new IllegalStateError('this key has just encrypted with this nonce', { code: 'NONCE_REUSED' });
    }
    this.#prepared = next;
  }

  /** Throws if the prepared encryption has been finished. */
  assertUnspent(): void {
    if (this.#isSpent) throw new IllegalStateError('each encryption needs a new nonce: call init again');
  }

  /** Passes on the output of an `update`. Once there is some, the nonce has been used. */
  release(output: Uint8Array<ArrayBuffer>): Uint8Array<ArrayBuffer> {
    if (this.#prepared && output.length > 0) this.#begun = this.#released = this.#prepared;
    return output;
  }

  /** Runs the call that ends a message. */
  finish<Result>(work: () => Result): Result {
    const earlier = this.#begun;
    const encryption = this.#begin();
    try {
      const result = work();
      this.#released = encryption ?? this.#released;
      return result;
    } catch (error) {
      if (isBeforeWork(error)) [this.#begun, this.#isSpent] = [earlier, false];
      throw error;
    }
  }

  /** As `finish`. The nonce counts as used at once, since the next `init` may come before the result. */
  async finishAsync(work: () => Promise<Uint8Array<ArrayBuffer>>): Promise<Uint8Array<ArrayBuffer>> {
    const encryption = this.#begin();
    const result = await work();
    this.#released = encryption ?? this.#released;
    return result;
  }

  #begin(): Encryption | undefined {
    this.assertUnspent();
    this.#isSpent = this.#prepared !== undefined;
    this.#begun = this.#prepared ?? this.#begun;
    return this.#prepared;
  }
}

function repeats(next: Encryption, earlier: Encryption | undefined): boolean {
  return earlier !== undefined && sameBytes(earlier.nonce, next.nonce) && earlier.mark.matches(next.mark);
}

/** Tells the errors with which an engine turns a call down untouched, so that the caller can mend it and call again. */
function isBeforeWork(error: unknown): boolean {
  return error instanceof ShortBufferError || error instanceof IllegalArgumentError || error instanceof AsyncOnlyError;
}
