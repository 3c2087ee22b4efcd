import type { Bytes } from '@anycurve/internal/bytes';
import { UnsupportedOperationError } from '../base/errors.ts';

/**
 * What a provider implements behind `MessageDigest`.
 *
 * @example
 * ```ts
 * import { createHash } from 'node:crypto';
 * import { MessageDigest, MessageDigestSpi, Provider } from '@anycurve/spi';
 *
 * class Blake2s extends MessageDigestSpi {
 *   #hash = createHash('blake2s256');
 *
 *   engineGetDigestLength = () => 32;
 *   engineUpdate = (data: Uint8Array) => void this.#hash.update(data);
 *   engineReset = () => void (this.#hash = createHash('blake2s256'));
 *   engineDigest() {
 *     const digest = this.#hash.digest();
 *     this.engineReset();
 *     return digest;
 *   }
 * }
 *
 * const provider = new Provider('Mine');
 * provider.putService({ type: 'MessageDigest', algorithm: 'BLAKE2s-256', create: () => new Blake2s() });
 * console.log(MessageDigest.getInstance('BLAKE2s-256', provider).digest(Buffer.from('Hello')).length); // 32
 * ```
 */
export abstract class MessageDigestSpi {
  /** The length of a digest in bytes. */
  abstract engineGetDigestLength(): number;

  /** Takes more of the message. */
  abstract engineUpdate(data: Uint8Array): void;

  /** Returns the digest and starts an empty message. */
  abstract engineDigest(): Bytes;

  /** Starts an empty message. */
  abstract engineReset(): void;

  /**
   * Returns an independent engine in the same state.
   *
   * @throws An `UnsupportedOperationError`, unless it is overridden.
   */
  engineClone(): MessageDigestSpi {
    throw new UnsupportedOperationError('this provider cannot clone a digest');
  }
}
