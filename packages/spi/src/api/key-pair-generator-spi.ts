import { AsyncOnlyError } from '../base/errors.ts';
import type { KeyPair } from '../keys/key.ts';
import type { AlgorithmParameterSpec } from '../parameters/specs.ts';
import type { SecureRandom } from './secure-random.ts';

/** What a provider implements behind `KeyPairGenerator`. As in Java, the methods have no `engine` prefix. */
export abstract class KeyPairGeneratorSpi {
  /** Takes a size in bits or parameters. Throws an `InvalidAlgorithmParameterError` to pass them on. */
  abstract initialize(params: number | AlgorithmParameterSpec, random: SecureRandom | undefined): void;

  /** Makes a new pair, with default parameters if there was no `initialize`. */
  generateKeyPair(): KeyPair {
    throw new AsyncOnlyError('generateKeyPair');
  }

  /** The async twin of `generateKeyPair`. */
  async generateKeyPairAsync(): Promise<KeyPair> {
    return this.generateKeyPair();
  }
}
