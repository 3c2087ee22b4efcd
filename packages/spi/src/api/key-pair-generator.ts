import { optionalRandom } from '../base/random.ts';
import type { KeyPairOf } from '../keys/families.ts';
import type { KeyPair } from '../keys/key.ts';
import type { AlgorithmParameterSpec } from '../parameters/specs.ts';
import type { Provider } from '../registry/provider.ts';
import { EngineChoice } from './engine-choice.ts';
import { Facade } from './facade.ts';
import type { SecureRandom } from './secure-random.ts';

/**
 * Makes key pairs. {@link generateKeyPair} does the usual cases in one call.
 *
 * @example
 * ```ts
 * import { ECGenParameterSpec, KeyPairGenerator } from '@anycurve/spi';
 *
 * const generator = KeyPairGenerator.getInstance('EC');
 * generator.initialize(new ECGenParameterSpec('brainpoolP384r1'));
 * const pair = generator.generateKeyPair();
 * console.log(String(pair.getPublic())); // EC public key (brainpoolP384r1)
 * ```
 */
export class KeyPairGenerator<Pair extends KeyPair = KeyPair> extends Facade {
  readonly #choice: EngineChoice<'KeyPairGenerator'>;

  private constructor(choice: EngineChoice<'KeyPairGenerator'>) {
    super(choice);
    this.#choice = choice;
  }

  /**
   * Finds an algorithm, such as `EC`, `X25519`, `Ed25519` or `RSA`, in any provider or in the given one.
   *
   * @throws A `NoSuchAlgorithmError` if no provider, or not the given one, offers the algorithm; a
   * `NoSuchProviderError` if no provider of that name is registered; an `IllegalArgumentError` if an argument has the
   * wrong type.
   */
  static getInstance<Name extends string>(
    algorithm: Name,
    provider?: Provider | string,
  ): KeyPairGenerator<KeyPairOf<Name>> {
    return new KeyPairGenerator(new EngineChoice('KeyPairGenerator', algorithm, provider));
  }

  /**
   * Sets the size in bits, or the curve or other parameters, and chooses the provider.
   *
   * @throws An `InvalidAlgorithmParameterError` for a size, name or kind of parameters that no provider takes, and for
   * weak ones that were not allowed; an `IllegalArgumentError` if `random` is no `SecureRandom`.
   */
  initialize(params: number | AlgorithmParameterSpec, random?: SecureRandom): void {
    this.#choice.choose(undefined, (engine) => engine.initialize(params, optionalRandom(random)));
  }

  /**
   * Makes a new pair. Without `initialize` it is on P-256, X25519, Ed25519, ML-KEM-768 or ML-DSA-65, or has 3,072 bits.
   *
   * @throws An `AsyncOnlyError` if the provider has only the async twin.
   */
  generateKeyPair(): Pair {
    return this.#choice.engine.generateKeyPair() as Pair;
  }

  /**
   * Java's older name for `generateKeyPair`.
   *
   * @throws What {@link KeyPairGenerator.generateKeyPair} throws.
   */
  genKeyPair(): Pair {
    return this.generateKeyPair();
  }

  /** The async twin of `generateKeyPair`. Prefer it for RSA, whose keys are slow to make. */
  async generateKeyPairAsync(): Promise<Pair> {
    return (await this.#choice.engine.generateKeyPairAsync()) as Pair;
  }
}
