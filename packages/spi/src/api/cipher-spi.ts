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
 */
export abstract class CipherSpi {
  /** Starts a message under a secret key. Throws an `InvalidKeyError` to pass the key on to the next provider. */
  abstract engineInit(
    mode: CipherMode,
    key: SecretKey,
    params: AlgorithmParameterSpec | null,
    random: SecureRandom | undefined,
  ): void;

  /** Starts to encrypt to a public key. Unless it is overridden, it passes the key on. */
  engineInitPublic(key: PublicKey, _params: AlgorithmParameterSpec | null, _random: SecureRandom | undefined): void {
    throw new InvalidKeyError(`a secret key is needed, not this ${String(key)}`);
  }

  /** Starts to decrypt with a private key. Unless it is overridden, it passes the key on. */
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

  /** Takes associated data. The caller may reuse `data` afterwards. */
  engineUpdateAAD(_data: Uint8Array): void {
    throw new UnsupportedOperationError('this cipher takes no associated data');
  }

  /** Takes input, and returns what output is ready, which may be none. The caller may reuse `input` afterwards. */
  abstract engineUpdate(input: Uint8Array): Bytes;

  /** Takes the last input and returns the rest of the output. Throws an `AEADBadTagError` for a wrong tag. */
  engineDoFinal(_input: Uint8Array): Bytes {
    throw new AsyncOnlyError('doFinal');
  }

  /** As `engineDoFinal`, but writes to `output`, which may overlap `input`, and returns the length. */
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
