import { bigIntToBytes } from '@anycurve/field';
import { forgetOnSnapshot } from '@anycurve/internal/snapshot';
import { aesGcm } from '../algorithms/aes-gcm.ts';
import { chacha20Poly1305 } from '../algorithms/chacha20-poly1305.ts';
import { includeAlgorithms } from '../algorithms/include.ts';
import { type CipherMode, DECRYPT_MODE, ENCRYPT_MODE } from '../api/cipher-spi.ts';
import { Cipher } from '../api/cipher.ts';
import { requireInteger } from '../base/bytes.ts';
import { AEADBadTagError, IllegalStateError } from '../base/errors.ts';
import { requireEncoded } from '../everyday/arguments.ts';
import { GCMParameterSpec } from '../parameters/specs.ts';
import { OpenError } from './errors.ts';
import type { ContextKeys } from './key-schedule.ts';
import { optionalBytes } from './options.ts';

/** Nt, which is the same for every cipher. */
const TAG_BITS = 128;
/** HKDF gives at most so many hashes (RFC 9180 §5.3). */
const MAX_EXPORT_BLOCKS = 255;

/** What the contexts of both sides have. Their keys are in memory, so nothing of theirs is asynchronous. */
export interface HpkeContext {
  /**
   * Derives a secret that the other side can derive too (RFC 9180 §5.3).
   *
   * @param exporterContext - What the secret is for. Each value gives another secret.
   * @param length - In bytes, at most 255 times the length of the hash.
   * @throws An `IllegalArgumentError` for another length or a context that is not bytes, and an `IllegalStateError`
   * after `destroy`.
   */
  export(exporterContext: Uint8Array, length: number): Uint8Array<ArrayBuffer>;
  /** Wipes the keys. Any later use is an `IllegalStateError`. */
  destroy(): void;
}

/** Seals a series of messages for one recipient. */
export interface HpkeSender extends HpkeContext {
  /** The encapsulated key, which the recipient needs before any message. */
  readonly enc: Uint8Array<ArrayBuffer>;
  /**
   * Encrypts the next message, which grows by 16 bytes. `aad` is authenticated, and not sent.
   *
   * @throws An `IllegalStateError` after `destroy` or with `export-only`, and an `IllegalArgumentError` for what is not
   * bytes.
   */
  seal(plaintext: Uint8Array, aad?: Uint8Array): Uint8Array<ArrayBuffer>;
}

/** Opens a sender's messages, in the order in which they were sealed. */
export interface HpkeRecipient extends HpkeContext {
  /**
   * Decrypts the next message.
   *
   * @throws An `OpenError` if it is not that message, for which it then still waits. An `IllegalStateError` after
   * `destroy` or with `export-only`, and an `IllegalArgumentError` for what is not bytes.
   */
  open(ciphertext: Uint8Array, aad?: Uint8Array): Uint8Array<ArrayBuffer>;
}

/** §5.2 and §5.3. */
abstract class Context implements HpkeContext {
  #keys: ContextKeys | undefined;
  #cipher: Cipher | undefined;
  #sequence = 0;

  constructor(keys: ContextKeys) {
    includeAlgorithms(aesGcm, chacha20Poly1305);
    this.#keys = keys;
    // Every process that started from the snapshot would go on from the same sequence number.
    forgetOnSnapshot(() => this.destroy());
  }

  export(exporterContext: Uint8Array, length: number): Uint8Array<ArrayBuffer> {
    const { kdf, exporterSecret } = this.#liveKeys();
    const context = requireEncoded(exporterContext, 'the context of an export');
    requireInteger(length, 'the length', 0, MAX_EXPORT_BLOCKS * kdf.hashBytes);
    return length === 0 ? new Uint8Array(0) : kdf.expand(exporterSecret, 'sec', context, length);
  }

  destroy(): void {
    this.#keys?.exporterSecret.destroy();
    this.#keys?.encryption?.key.destroy();
    this.#keys?.encryption?.baseNonce.fill(0);
    this.#keys = undefined;
  }

  /** Readies the cipher with the nonce of the present sequence number. */
  protected start(mode: CipherMode, aad: Uint8Array | undefined): Cipher {
    const { encryption } = this.#liveKeys();
    if (encryption === undefined) throw new IllegalStateError('with export-only, nothing can be sealed or opened');
    if (this.#sequence === Number.MAX_SAFE_INTEGER) throw new IllegalStateError('the context has used all its nonces');
    const nonce = bigIntToBytes(BigInt(this.#sequence), encryption.baseNonce.length).map(
      (byte, index) => byte ^ encryption.baseNonce[index],
    );
    const cipher = (this.#cipher ??= Cipher.getInstance(encryption.transformation));
    cipher.init(mode, encryption.key, new GCMParameterSpec(TAG_BITS, nonce));
    cipher.updateAAD(optionalBytes(aad, 'aad'));
    return cipher;
  }

  protected advance(): void {
    this.#sequence++;
  }

  #liveKeys(): ContextKeys {
    if (this.#keys !== undefined) return this.#keys;
    throw new IllegalStateError('the context has been destroyed, or was made before a startup snapshot');
  }
}

/** ContextS. */
export class SenderContext extends Context implements HpkeSender {
  readonly enc: Uint8Array<ArrayBuffer>;

  constructor(keys: ContextKeys, enc: Uint8Array<ArrayBuffer>) {
    super(keys);
    this.enc = enc;
  }

  seal(plaintext: Uint8Array, aad?: Uint8Array): Uint8Array<ArrayBuffer> {
    const input = requireEncoded(plaintext, 'the plaintext');
    const cipher = this.start(ENCRYPT_MODE, aad);
    // The nonce is spent even if the provider then fails.
    this.advance();
    return cipher.doFinal(input);
  }
}

/** ContextR. */
export class RecipientContext extends Context implements HpkeRecipient {
  open(ciphertext: Uint8Array, aad?: Uint8Array): Uint8Array<ArrayBuffer> {
    const input = requireEncoded(ciphertext, 'the ciphertext');
    try {
      const plaintext = this.start(DECRYPT_MODE, aad).doFinal(input);
      this.advance();
      return plaintext;
    } catch (error) {
      throw error instanceof AEADBadTagError ? new OpenError() : error;
    }
  }
}
