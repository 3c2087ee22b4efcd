import type { Bytes } from '@anycurve/internal/bytes';
import { AsyncOnlyError } from '../base/errors.ts';
import type { SecretKey } from '../keys/key.ts';
import type { AlgorithmParameterSpec } from '../parameters/specs.ts';

/**
 * What a provider implements behind `Mac`.
 *
 * @example
 * ```ts
 * import { createHmac } from 'node:crypto';
 * import { InvalidKeyError, KeyGenerator, Mac, MacSpi, Provider, type SecretKey } from '@anycurve/spi';
 *
 * class HmacBlake2s extends MacSpi {
 *   #key = new Uint8Array();
 *   #parts: Uint8Array[] = [];
 *
 *   engineInit(key: SecretKey) {
 *     const bytes = key.getEncoded();
 *     if (bytes === null) throw new InvalidKeyError('the key must be in memory');
 *     this.#key = bytes;
 *     this.engineReset();
 *   }
 *   engineGetMacLength = () => 32;
 *   engineUpdate = (data: Uint8Array) => void this.#parts.push(new Uint8Array(data));
 *   engineReset = () => void (this.#parts = []);
 *   override engineDoFinal() {
 *     return createHmac('blake2s256', this.#key).update(Buffer.concat(this.#parts.splice(0))).digest();
 *   }
 * }
 *
 * const provider = new Provider('Mine');
 * provider.putService({ type: 'Mac', algorithm: 'HmacBLAKE2s', create: () => new HmacBlake2s() });
 * const mac = Mac.getInstance('HmacBLAKE2s', provider);
 * mac.init(KeyGenerator.getInstance('HmacSHA256').generateKey());
 * console.log(mac.doFinal(new TextEncoder().encode('Hello')).length); // 32
 * ```
 */
export abstract class MacSpi {
  /** The length of a tag in bytes. */
  abstract engineGetMacLength(): number;

  /**
   * Starts an empty message.
   *
   * @throws An `InvalidKeyError` or an `InvalidAlgorithmParameterError`, to pass the call on to the next provider.
   */
  abstract engineInit(key: SecretKey, params: AlgorithmParameterSpec | null): void;

  /** Takes more of the message. The caller may reuse `data` afterwards. */
  abstract engineUpdate(data: Uint8Array): void;

  /** Starts an empty message under the same key. */
  abstract engineReset(): void;

  /**
   * Returns the tag and starts an empty message under the same key.
   *
   * @throws An `AsyncOnlyError`, unless it is overridden.
   */
  engineDoFinal(): Bytes {
    throw new AsyncOnlyError('doFinal');
  }

  /** The async twin of `engineDoFinal`. */
  async engineDoFinalAsync(): Promise<Bytes> {
    return this.engineDoFinal();
  }
}
