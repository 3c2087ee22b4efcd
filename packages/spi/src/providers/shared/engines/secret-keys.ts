import { wiping } from '@anycurve/internal/bytes';
import { KeyGeneratorSpi } from '../../../api/key-generator-spi.ts';
import type { SecureRandom } from '../../../api/secure-random.ts';
import { InvalidAlgorithmParameterError } from '../../../base/errors.ts';
import { randomBytes } from '../../../base/random.ts';
import { type SecretKey, SecretKeySpec } from '../../../keys/key.ts';
import type { AlgorithmParameterSpec } from '../../../parameters/specs.ts';

/** The sizes that an algorithm's keys may have, in bits. */
export interface KeySizes {
  readonly usual: number;
  readonly least: number;
  readonly most: number;
  readonly step: number;
}

/** Makes keys that are nothing but random bytes. */
export class SecretKeyGenerator extends KeyGeneratorSpi {
  readonly #algorithm: string;
  readonly #sizes: KeySizes;
  #bits: number;
  #random: SecureRandom | undefined;

  constructor(algorithm: string, sizes: KeySizes) {
    super();
    this.#algorithm = algorithm;
    this.#sizes = sizes;
    this.#bits = sizes.usual;
  }

  engineInit(params: number | AlgorithmParameterSpec | null, random: SecureRandom | undefined): void {
    const { usual, least, most, step } = this.#sizes;
    const bits = params ?? usual;
    if (typeof bits !== 'number' || bits < least || bits > most || bits % step !== 0) {
      const sizes = least === most ? `${least} bits` : `${least} to ${most} bits, in steps of ${step}`;
      throw new InvalidAlgorithmParameterError(`a new key for ${this.#algorithm} has ${sizes}`);
    }
    this.#bits = bits;
    this.#random = random;
  }

  override engineGenerateKey(): SecretKey {
    return wiping(randomBytes(this.#bits / 8, this.#random), (bytes) => new SecretKeySpec(bytes, this.#algorithm));
  }
}
