import { sameBytes } from '@anycurve/internal/bytes';
import { byteRange, inputRange, requireBytes, requireRoom } from '../base/bytes.ts';
import type { Provider } from '../registry/provider.ts';
import { EngineChoice } from './engine-choice.ts';
import { Facade, type FacadeSource } from './facade.ts';
import type { MessageDigestSpi } from './message-digest-spi.ts';

/**
 * Hashes messages.
 *
 * @example
 * ```ts
 * import { MessageDigest } from '@anycurve/spi';
 *
 * const sha256 = MessageDigest.getInstance('SHA-256');
 * for (const part of ['a', 'bc']) sha256.update(new TextEncoder().encode(part));
 * const hex = Buffer.from(sha256.digest()).toString('hex');
 * console.log(hex); // ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad
 * ```
 */
export class MessageDigest extends Facade {
  readonly #engine: MessageDigestSpi;

  private constructor(source: FacadeSource, engine: MessageDigestSpi) {
    super(source);
    this.#engine = engine;
  }

  /**
   * Finds an algorithm, such as `SHA-256`, in any provider or in the given one.
   *
   * @throws A `NoSuchAlgorithmError` if no provider, or not the given one, offers the algorithm; a
   * `NoSuchProviderError` if no provider of that name is registered; an `IllegalArgumentError` if an argument has the
   * wrong type.
   */
  static getInstance(algorithm: string, provider?: Provider | string): MessageDigest {
    const choice = new EngineChoice('MessageDigest', algorithm, provider);
    return new MessageDigest(choice, choice.engine);
  }

  /**
   * Compares digests or tags in time that depends on their lengths alone.
   *
   * @throws An `IllegalArgumentError` unless both are bytes.
   */
  static isEqual(left: Uint8Array, right: Uint8Array): boolean {
    return sameBytes(requireBytes(left, 'a digest'), requireBytes(right, 'a digest'));
  }

  /** The length of a digest in bytes. */
  getDigestLength(): number {
    return this.#engine.engineGetDigestLength();
  }

  /**
   * Adds a byte, an array or a part of an array to the message.
   *
   * @throws An `IllegalArgumentError` if the input is not bytes, or the offset or length lies outside it.
   */
  update(data: Uint8Array | number, offset?: number, length?: number): void {
    this.#engine.engineUpdate(inputRange(data, offset, length));
  }

  /**
   * Adds any last input, returns the digest, and starts an empty message.
   *
   * @throws An `IllegalArgumentError` if the input is not bytes.
   */
  digest(data?: Uint8Array): Uint8Array<ArrayBuffer>;
  /**
   * Writes the digest to a part of `output` and returns its length. After a `ShortBufferError` the call can be
   * repeated.
   *
   * @throws A `ShortBufferError` if the digest does not fit; an `IllegalArgumentError` if the part lies outside
   * `output`.
   */
  digest(output: Uint8Array, offset: number, length: number): number;
  digest(bytes?: Uint8Array, offset?: number, length?: number): Uint8Array<ArrayBuffer> | number {
    if (offset === undefined) {
      if (bytes !== undefined) this.update(bytes);
      return this.#engine.engineDigest();
    }
    const output = byteRange(bytes, 'the output', offset, length);
    requireRoom(output, 0, this.getDigestLength());
    output.set(this.#engine.engineDigest());
    return this.getDigestLength();
  }

  /** Starts an empty message. */
  reset(): void {
    this.#engine.engineReset();
  }

  /**
   * Returns an independent digest that has seen the same input.
   *
   * @throws An `UnsupportedOperationError` if the provider cannot do that. The built-in ones can.
   */
  clone(): MessageDigest {
    const source = { algorithm: this.getAlgorithm(), provider: this.getProvider() };
    return new MessageDigest(source, this.#engine.engineClone());
  }
}
