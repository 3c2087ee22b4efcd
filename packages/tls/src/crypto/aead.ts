import {
  AEADBadTagError,
  Cipher,
  type CipherMode,
  GCMParameterSpec,
  IvParameterSpec,
  type Provider,
  type SecretKey,
} from '@anycurve/spi/core';
import { type Aead, TAG_BYTES } from '../algorithms/cipher-suites.ts';

/** An authenticated cipher and the key that it owns. */
export class AeadKey {
  readonly aead: Aead;
  readonly #key: SecretKey;
  readonly #cipher: Cipher;

  constructor(aead: Aead, key: SecretKey, provider?: Provider) {
    this.aead = aead;
    this.#key = key;
    this.#cipher = Cipher.getInstance(aead.transformation, provider);
  }

  /** Writes the ciphertext and the tag to `target` at `offset`, which may be where the plaintext is. */
  seal(nonce: Uint8Array, associatedData: Uint8Array, plaintext: Uint8Array, target: Uint8Array, offset: number): void {
    this.#start(Cipher.ENCRYPT_MODE, nonce, associatedData).doFinal(plaintext, target, offset);
  }

  /** Returns the plaintext, or undefined if the tag is wrong. */
  open(nonce: Uint8Array, associatedData: Uint8Array, ciphertext: Uint8Array): Uint8Array | undefined {
    try {
      return this.#start(Cipher.DECRYPT_MODE, nonce, associatedData).doFinal(ciphertext);
    } catch (error) {
      if (error instanceof AEADBadTagError) return undefined;
      throw error;
    }
  }

  destroy(): void {
    this.#key.destroy();
  }

  #start(mode: CipherMode, nonce: Uint8Array, associatedData: Uint8Array): Cipher {
    const params =
      this.aead.keyAlgorithm === 'AES' ? new GCMParameterSpec(8 * TAG_BYTES, nonce) : new IvParameterSpec(nonce);
    this.#cipher.init(mode, this.#key, params);
    this.#cipher.updateAAD(associatedData);
    return this.#cipher;
  }
}
