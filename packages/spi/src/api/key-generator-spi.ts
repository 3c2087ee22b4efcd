import { AsyncOnlyError } from '../base/errors.ts';
import type { SecretKey } from '../keys/key.ts';
import type { AlgorithmParameterSpec } from '../parameters/specs.ts';
import type { SecureRandom } from './secure-random.ts';

/**
 * What a provider implements behind `KeyGenerator`.
 *
 * @example
 * ```ts
 * import { randomBytes } from 'node:crypto';
 * import { InvalidAlgorithmParameterError, KeyGenerator, KeyGeneratorSpi } from '@anycurve/spi';
 * import { Provider, SecretKeySpec } from '@anycurve/spi';
 *
 * class CamelliaKeys extends KeyGeneratorSpi {
 *   engineInit(size: number | object | null) {
 *     if ((size ?? 256) !== 256) throw new InvalidAlgorithmParameterError('these keys have 256 bits');
 *   }
 *   override engineGenerateKey = () => new SecretKeySpec(randomBytes(32), 'Camellia');
 * }
 *
 * const provider = new Provider('Mine');
 * provider.putService({ type: 'KeyGenerator', algorithm: 'Camellia', create: () => new CamelliaKeys() });
 * console.log(String(KeyGenerator.getInstance('Camellia', provider).generateKey())); // Camellia secret key
 * ```
 */
export abstract class KeyGeneratorSpi {
  /**
   * Takes a size in bits, parameters, or null for the default size.
   *
   * @throws An `InvalidAlgorithmParameterError`, to pass them on to the next provider.
   */
  abstract engineInit(params: number | AlgorithmParameterSpec | null, random: SecureRandom | undefined): void;

  /**
   * Makes a new key, of the default size if there was no `engineInit`.
   *
   * @throws An `AsyncOnlyError`, unless it is overridden.
   */
  engineGenerateKey(): SecretKey {
    throw new AsyncOnlyError('generateKey');
  }

  /** The async twin of `engineGenerateKey`. */
  async engineGenerateKeyAsync(): Promise<SecretKey> {
    return this.engineGenerateKey();
  }
}
