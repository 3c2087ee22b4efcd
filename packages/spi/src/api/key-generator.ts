import { optionalRandom } from '../base/random.ts';
import type { SecretKey } from '../keys/key.ts';
import type { AlgorithmParameterSpec } from '../parameters/specs.ts';
import type { Provider } from '../registry/provider.ts';
import { EngineChoice } from './engine-choice.ts';
import { Facade } from './facade.ts';
import { SecureRandom } from './secure-random.ts';

/**
 * Makes secret keys.
 *
 * @example
 * ```ts
 * import { KeyGenerator } from '@anycurve/spi';
 *
 * const generator = KeyGenerator.getInstance('AES');
 * generator.init(256);
 * const key = generator.generateKey();
 * console.log(String(key), key.getEncoded()?.length); // AES secret key 32
 * ```
 */
export class KeyGenerator extends Facade {
  readonly #choice: EngineChoice<'KeyGenerator'>;

  private constructor(choice: EngineChoice<'KeyGenerator'>) {
    super(choice);
    this.#choice = choice;
  }

  /**
   * Finds an algorithm, such as `AES`, `ChaCha20` or `HmacSHA256`, in any provider or in the given one.
   *
   * @throws A `NoSuchAlgorithmError` if no provider, or not the given one, offers the algorithm; a
   * `NoSuchProviderError` if no provider of that name is registered; an `IllegalArgumentError` if an argument has the
   * wrong type.
   */
  static getInstance(algorithm: string, provider?: Provider | string): KeyGenerator {
    return new KeyGenerator(new EngineChoice('KeyGenerator', algorithm, provider));
  }

  /**
   * Sets the size in bits or other parameters, the source of random bytes, or both, and chooses the provider.
   *
   * @throws An `InvalidAlgorithmParameterError` if no provider takes the size or the parameters; an
   * `IllegalArgumentError` if `random` is no `SecureRandom`.
   */
  init(params: number | AlgorithmParameterSpec | SecureRandom, random?: SecureRandom): void {
    const [wanted, source] = params instanceof SecureRandom ? [null, params] : [params, optionalRandom(random)];
    this.#choice.choose(undefined, (engine) => engine.engineInit(wanted, source));
  }

  /**
   * Makes a new key. Without a size it has 256 bits, or for an HMAC as many as the hash.
   *
   * @throws An `AsyncOnlyError` if the provider has only the async twin.
   */
  generateKey(): SecretKey {
    return this.#choice.engine.engineGenerateKey();
  }

  /** The async twin of `generateKey`. */
  async generateKeyAsync(): Promise<SecretKey> {
    return this.#choice.engine.engineGenerateKeyAsync();
  }
}
