import { inputRange, requireBytes, requireRoom } from '../base/bytes.ts';
import { IllegalStateError } from '../base/errors.ts';
import { SecretKey } from '../keys/key.ts';
import { requireKey } from '../keys/requirements.ts';
import type { AlgorithmParameterSpec } from '../parameters/specs.ts';
import type { Provider } from '../registry/provider.ts';
import { EngineChoice } from './engine-choice.ts';
import { Facade } from './facade.ts';
import type { MacSpi } from './mac-spi.ts';

/**
 * Authenticates messages under a secret key.
 *
 * @example
 * ```ts
 * import { KeyGenerator, Mac, MessageDigest } from '@anycurve/spi';
 *
 * const mac = Mac.getInstance('HmacSHA256');
 * mac.init(KeyGenerator.getInstance('HmacSHA256').generateKey());
 * const message = new TextEncoder().encode('Hello');
 * const tag = mac.doFinal(message);
 *
 * // The receiver makes the tag again, and compares in constant time.
 * console.log(MessageDigest.isEqual(mac.doFinal(message), tag)); // true
 * ```
 */
export class Mac extends Facade {
  readonly #choice: EngineChoice<'Mac'>;
  #key: SecretKey | undefined;

  private constructor(choice: EngineChoice<'Mac'>) {
    super(choice);
    this.#choice = choice;
  }

  /**
   * Finds an algorithm, such as `HmacSHA256` or `AESCMAC`, in any provider or in the given one.
   *
   * @throws A `NoSuchAlgorithmError` if no provider, or not the given one, offers the algorithm; a
   * `NoSuchProviderError` if no provider of that name is registered; an `IllegalArgumentError` if an argument has the
   * wrong type.
   */
  static getInstance(algorithm: string, provider?: Provider | string): Mac {
    return new Mac(new EngineChoice('Mac', algorithm, provider));
  }

  /**
   * Starts a message, and chooses the provider.
   *
   * @throws An `InvalidKeyError` if no provider takes the key; an `InvalidAlgorithmParameterError` for parameters, of
   * which the built-in MACs take none; an `IllegalStateError` if the key has been destroyed.
   */
  init(key: SecretKey, params: AlgorithmParameterSpec | null = null): void {
    this.#key = undefined;
    this.#choice.choose(requireKey(key, SecretKey, 'a secret key'), (engine) => engine.engineInit(key, params));
    this.#key = key;
  }

  /** The length of a tag in bytes. */
  getMacLength(): number {
    return this.#choice.engine.engineGetMacLength();
  }

  /**
   * Adds a byte, an array or a part of an array to the message.
   *
   * @throws An `IllegalStateError` before `init`, or if the key has been destroyed; an `IllegalArgumentError` if the
   * input is not bytes, or the offset or length lies outside it.
   */
  update(data: Uint8Array | number, offset?: number, length?: number): void {
    this.#engine().engineUpdate(inputRange(data, offset, length));
  }

  /**
   * Adds any last input, returns the tag, and starts an empty message. Compare tags with `MessageDigest.isEqual`.
   *
   * @throws An `AsyncOnlyError` if the provider has only the async twin; and what {@link Mac.update} throws.
   */
  doFinal(data?: Uint8Array): Uint8Array<ArrayBuffer>;
  /**
   * Writes the tag to `output`, and starts an empty message. After a `ShortBufferError` the call can be repeated.
   *
   * @throws A `ShortBufferError` if the tag does not fit; and what {@link Mac.doFinal} throws.
   */
  doFinal(output: Uint8Array, offset: number): void;
  doFinal(bytes?: Uint8Array, offset?: number): Uint8Array<ArrayBuffer> | void {
    const engine = this.#engine();
    if (offset === undefined) {
      if (bytes !== undefined) this.update(bytes);
      return engine.engineDoFinal();
    }
    const output = requireBytes(bytes, 'the output');
    requireRoom(output, offset, engine.engineGetMacLength());
    output.set(engine.engineDoFinal(), offset);
  }

  /**
   * The async twin of `doFinal`.
   *
   * @throws What {@link Mac.update} throws.
   */
  async doFinalAsync(data?: Uint8Array): Promise<Uint8Array<ArrayBuffer>> {
    if (data !== undefined) this.update(data);
    return this.#engine().engineDoFinalAsync();
  }

  /**
   * Starts an empty message under the same key.
   *
   * @throws An `IllegalStateError` if the key has been destroyed.
   */
  reset(): void {
    if (this.#key !== undefined) this.#engine().engineReset();
  }

  #engine(): MacSpi {
    if (this.#key === undefined) throw new IllegalStateError('the MAC has no key: call init first');
    this.#key.assertUsable();
    return this.#choice.engine;
  }
}
