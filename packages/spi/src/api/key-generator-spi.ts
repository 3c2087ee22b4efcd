import { AsyncOnlyError } from '../base/errors.ts';
import type { SecretKey } from '../keys/key.ts';
import type { AlgorithmParameterSpec } from '../parameters/specs.ts';
import type { SecureRandom } from './secure-random.ts';

/** What a provider implements behind `KeyGenerator`. */
export abstract class KeyGeneratorSpi {
  /**
   * Takes a size in bits, parameters, or null for the default size. Throws an `InvalidAlgorithmParameterError` to pass
   * them on to the next provider.
   */
  abstract engineInit(params: number | AlgorithmParameterSpec | null, random: SecureRandom | undefined): void;

  /** Makes a new key, of the default size if there was no `engineInit`. */
  engineGenerateKey(): SecretKey {
    throw new AsyncOnlyError('generateKey');
  }

  /** The async twin of `engineGenerateKey`. */
  async engineGenerateKeyAsync(): Promise<SecretKey> {
    return this.engineGenerateKey();
  }
}
