import { optionalRandom } from '../base/random.ts';
import { PrivateKey, PublicKey } from '../keys/key.ts';
import { requireKey } from '../keys/requirements.ts';
import type { Provider } from '../registry/provider.ts';
import { EngineChoice } from './engine-choice.ts';
import { Facade } from './facade.ts';
import type { Decapsulator, Encapsulator } from './kem-spi.ts';
import type { SecureRandom } from './secure-random.ts';

/**
 * Sends a fresh secret to the holder of a private key.
 *
 * @example
 * ```ts
 * import { generateKeyPair, KEM } from '@anycurve/spi';
 *
 * const { publicKey, privateKey } = generateKeyPair('ML-KEM-768');
 * const kem = KEM.getInstance('ML-KEM');
 *
 * // The sender keeps the key, and sends the encapsulation.
 * const sent = kem.newEncapsulator(publicKey).encapsulate('AES');
 *
 * const received = kem.newDecapsulator(privateKey).decapsulate(sent.encapsulation(), 'AES');
 * console.log(received.equals(sent.key())); // true
 * ```
 */
export class KEM extends Facade {
  readonly #choice: EngineChoice<'KEM'>;

  private constructor(choice: EngineChoice<'KEM'>) {
    super(choice);
    this.#choice = choice;
  }

  /**
   * Finds an algorithm, such as `ML-KEM` or `ML-KEM-768`, in any provider or in the given one.
   *
   * @throws A `NoSuchAlgorithmError` if no provider, or not the given one, offers the algorithm; a
   * `NoSuchProviderError` if no provider of that name is registered; an `IllegalArgumentError` if an argument has the
   * wrong type.
   */
  static getInstance(algorithm: string, provider?: Provider | string): KEM {
    return new KEM(new EngineChoice('KEM', algorithm, provider));
  }

  /**
   * Prepares to make secrets for the owner of a public key, and chooses the provider.
   *
   * @throws An `InvalidKeyError` if no provider takes the key; an `IllegalArgumentError` if `random` is no
   * `SecureRandom`.
   */
  newEncapsulator(key: PublicKey, random?: SecureRandom): Encapsulator {
    requireKey(key, PublicKey, 'a public key');
    return this.#choice.choose(key, (engine) => engine.engineNewEncapsulator(key, optionalRandom(random)));
  }

  /**
   * Prepares to recover secrets with a private key, and chooses the provider.
   *
   * @throws An `InvalidKeyError` if no provider takes the key; an `IllegalStateError` if it has been destroyed.
   */
  newDecapsulator(key: PrivateKey): Decapsulator {
    requireKey(key, PrivateKey, 'a private key');
    return this.#choice.choose(key, (engine) => engine.engineNewDecapsulator(key));
  }
}
