import { AsyncOnlyError } from '../base/errors.ts';
import type { KeyPair } from '../keys/key.ts';
import type { AlgorithmParameterSpec } from '../parameters/specs.ts';
import type { SecureRandom } from './secure-random.ts';

/**
 * What a provider implements behind `KeyPairGenerator`. As in Java, the methods have no `engine` prefix.
 *
 * @example
 * ```ts
 * import { EdECPrivateKey, EdECPublicKey, InvalidAlgorithmParameterError, KeyPair } from '@anycurve/spi';
 * import { generateKeyPair, KeyPairGenerator, KeyPairGeneratorSpi, NamedParameterSpec, Provider } from '@anycurve/spi';
 *
 * // This stands in for a service that makes a key, keeps it, and gives back its name and its public half.
 * const createKey = async () => ({ name: 'key-1', bytes: generateKeyPair('Ed25519').publicKey.getRawBytes() });
 *
 * class ServiceKey extends EdECPrivateKey {
 *   constructor(readonly name: string) {
 *     super();
 *   }
 *   getParams = () => NamedParameterSpec.ED25519;
 * }
 *
 * class ServiceGenerator extends KeyPairGeneratorSpi {
 *   initialize(params: number | object) {
 *     if (String(params) !== 'Ed25519') throw new InvalidAlgorithmParameterError('the service has only Ed25519');
 *   }
 *   override async generateKeyPairAsync() {
 *     const { name, bytes } = await createKey();
 *     return new KeyPair(new EdECPublicKey(NamedParameterSpec.ED25519, bytes), new ServiceKey(name));
 *   }
 * }
 *
 * const provider = new Provider('Service');
 * provider.putService({ type: 'KeyPairGenerator', algorithm: 'Ed25519', create: () => new ServiceGenerator() });
 * const { privateKey } = await KeyPairGenerator.getInstance('Ed25519', provider).generateKeyPairAsync();
 * console.log(String(privateKey), privateKey.getEncoded()); // EdDSA private key (Ed25519) null
 * ```
 */
export abstract class KeyPairGeneratorSpi {
  /**
   * Takes a size in bits or parameters.
   *
   * @throws An `InvalidAlgorithmParameterError`, to pass them on to the next provider.
   */
  abstract initialize(params: number | AlgorithmParameterSpec, random: SecureRandom | undefined): void;

  /**
   * Makes a new pair, with default parameters if there was no `initialize`.
   *
   * @throws An `AsyncOnlyError`, unless it is overridden.
   */
  generateKeyPair(): KeyPair {
    throw new AsyncOnlyError('generateKeyPair');
  }

  /** The async twin of `generateKeyPair`. */
  async generateKeyPairAsync(): Promise<KeyPair> {
    return this.generateKeyPair();
  }
}
