import type { Bytes } from '@anycurve/internal/bytes';
import { requireRoom } from '../base/bytes.ts';
import { AsyncOnlyError, InvalidKeyError, UnsupportedOperationError } from '../base/errors.ts';
import type { PrivateKey, PublicKey, SecretKey } from '../keys/key.ts';
import type { AlgorithmParameterSpec } from '../parameters/specs.ts';
import type { SecureRandom } from './secure-random.ts';

/** `Cipher.ENCRYPT_MODE` (1) or `Cipher.DECRYPT_MODE` (2). */
export type CipherMode = 1 | 2;

/** The value of `Cipher.ENCRYPT_MODE`. */
export const ENCRYPT_MODE = 1;
/** The value of `Cipher.DECRYPT_MODE`. */
export const DECRYPT_MODE = 2;
/** The value of `Cipher.WRAP_MODE`. An engine sees it as `ENCRYPT_MODE`. */
export const WRAP_MODE = 3;
/** The value of `Cipher.UNWRAP_MODE`. An engine sees it as `DECRYPT_MODE`. */
export const UNWRAP_MODE = 4;

/**
 * What a provider implements behind `Cipher`. A service is named by its whole transformation: `AES/GCM/NoPadding`.
 * An engine that takes associated data counts as an AEAD, and `Cipher` guards it against a repeated key and nonce.
 *
 * @example
 * ```ts
 * import { createCipheriv, createDecipheriv } from 'node:crypto';
 * import { Cipher, type CipherMode, CipherSpi, InvalidAlgorithmParameterError, InvalidKeyError } from '@anycurve/spi';
 * import { IvParameterSpec, KeyGenerator, Provider, type SecretKey } from '@anycurve/spi';
 *
 * // A mode that some old format needs. It authenticates nothing.
 * class AesCfb extends CipherSpi {
 *   #native!: { update(input: Uint8Array): Buffer; final(): Buffer };
 *
 *   engineInit(mode: CipherMode, key: SecretKey, params: object | null) {
 *     const bytes = key.getEncoded();
 *     if (bytes?.length !== 32) throw new InvalidKeyError('a key of 32 bytes is needed');
 *     if (!(params instanceof IvParameterSpec)) throw new InvalidAlgorithmParameterError('an IV is needed');
 *     const create = mode === Cipher.ENCRYPT_MODE ? createCipheriv : createDecipheriv;
 *     this.#native = create('aes-256-cfb', bytes, params.getIV());
 *   }
 *   engineGetOutputSize = (length: number) => length;
 *   engineUpdate = (input: Uint8Array) => this.#native.update(input);
 *   override engineDoFinal = (input: Uint8Array) => Buffer.concat([this.engineUpdate(input), this.#native.final()]);
 * }
 *
 * const provider = new Provider('Mine');
 * provider.putService({ type: 'Cipher', algorithm: 'AES/CFB/NoPadding', create: () => new AesCfb() });
 * const cipher = Cipher.getInstance('AES/CFB/NoPadding', provider);
 * const iv = new IvParameterSpec(crypto.getRandomValues(new Uint8Array(16)));
 * cipher.init(Cipher.ENCRYPT_MODE, KeyGenerator.getInstance('AES').generateKey(), iv);
 * console.log(cipher.doFinal(new TextEncoder().encode('Hello')).length); // 5
 * ```
 */
export abstract class CipherSpi {
  /**
   * Starts a message under a secret key.
   *
   * @throws An `InvalidKeyError` or an `InvalidAlgorithmParameterError`, to pass the call on to the next provider.
   */
  abstract engineInit(
    mode: CipherMode,
    key: SecretKey,
    params: AlgorithmParameterSpec | null,
    random: SecureRandom | undefined,
  ): void;

  /**
   * Starts to encrypt to a public key.
   *
   * @throws An `InvalidKeyError`, to pass the key on. Unless it is overridden, it always does.
   */
  engineInitPublic(key: PublicKey, _params: AlgorithmParameterSpec | null, _random: SecureRandom | undefined): void {
    throw new InvalidKeyError(`a secret key is needed, not this ${String(key)}`);
  }

  /**
   * Starts to decrypt with a private key.
   *
   * @throws An `InvalidKeyError`, to pass the key on. Unless it is overridden, it always does.
   */
  engineInitPrivate(key: PrivateKey, _params: AlgorithmParameterSpec | null): void {
    throw new InvalidKeyError(`a secret key is needed, not this ${String(key)}`);
  }

  /** The most bytes that finishing with `inputLength` more bytes of input can give. */
  abstract engineGetOutputSize(inputLength: number): number;

  /** The length of a block in bytes, or 0 for a stream cipher. */
  engineGetBlockSize(): number {
    return 0;
  }

  /** The IV or nonce in use, if there is one. */
  engineGetIV(): Bytes | null {
    return null;
  }

  /**
   * For an AEAD: the full tag of an empty message under this key and nonce, or null if it is not to be had. By this
   * `Cipher` recognises a key that cannot be read, in another object. The message in progress must stay as it is.
   */
  engineGetCheckValue(_key: SecretKey, _nonce: Uint8Array): Bytes | null {
    return null;
  }

  /**
   * Takes associated data. The caller may reuse `data` afterwards.
   *
   * @throws An `UnsupportedOperationError`, unless it is overridden.
   */
  engineUpdateAAD(_data: Uint8Array): void {
    throw new UnsupportedOperationError('this cipher takes no associated data');
  }

  /** Takes input, and returns what output is ready, which may be none. The caller may reuse `input` afterwards. */
  abstract engineUpdate(input: Uint8Array): Bytes;

  /**
   * Takes the last input and returns the rest of the output.
   *
   * @throws An `AEADBadTagError` for a wrong tag, or a `BadPaddingError` for another failed decryption. Unless it is
   * overridden, an `AsyncOnlyError`.
   */
  engineDoFinal(_input: Uint8Array): Bytes {
    throw new AsyncOnlyError('doFinal');
  }

  /**
   * As `engineDoFinal`, but writes to `output`, which may overlap `input`, and returns the length.
   *
   * @throws A `ShortBufferError`, before it consumes anything, if the output may not fit.
   */
  engineDoFinalInto(input: Uint8Array, output: Uint8Array, offset: number): number {
    requireRoom(output, offset, this.engineGetOutputSize(input.length));
    const result = this.engineDoFinal(input);
    // An empty result fits anywhere, even past the end.
    if (result.length > 0) output.set(result, offset);
    return result.length;
  }

  /** The async twin of `engineDoFinal`. */
  async engineDoFinalAsync(input: Uint8Array): Promise<Bytes> {
    return this.engineDoFinal(input);
  }
}
