import { requireBytes, requireInteger } from '../base/bytes.ts';
import type { Provider } from '../registry/provider.ts';
import { EngineChoice } from './engine-choice.ts';
import { Facade } from './facade.ts';

/** The longest array that Java can ask for. */
const MAX_BYTES = 2 ** 31 - 1;

/**
 * A source of random bytes. To give an algorithm randomness of your own, extend it and override `nextBytes`.
 *
 * @example
 * ```ts
 * import { SecureRandom } from '@anycurve/spi';
 *
 * const salt = new Uint8Array(16);
 * new SecureRandom().nextBytes(salt);
 *
 * const token = new SecureRandom().randomBytes(32);
 * console.log(token.length); // 32
 * ```
 */
export class SecureRandom extends Facade {
  readonly #choice: EngineChoice<'SecureRandom'>;

  /**
   * Without arguments, makes the platform's generator.
   *
   * @throws What {@link SecureRandom.getInstance} throws.
   */
  constructor(algorithm = 'NativePRNG', provider?: Provider | string) {
    const choice = new EngineChoice('SecureRandom', algorithm, provider);
    super(choice);
    this.#choice = choice;
  }

  /**
   * Finds an algorithm, such as `NativePRNG`, in any provider or in the given one.
   *
   * @throws A `NoSuchAlgorithmError` if no provider, or not the given one, offers the algorithm; a
   * `NoSuchProviderError` if no provider of that name is registered; an `IllegalArgumentError` if an argument has the
   * wrong type.
   */
  static getInstance(algorithm: string, provider?: Provider | string): SecureRandom {
    return new SecureRandom(algorithm, provider);
  }

  /**
   * The platform's generator.
   *
   * @throws A `NoSuchAlgorithmError` if no built-in provider is registered.
   */
  static getInstanceStrong(): SecureRandom {
    return new SecureRandom();
  }

  /**
   * Fills `bytes`.
   *
   * @throws An `IllegalArgumentError` if they are no `Uint8Array`.
   */
  nextBytes(bytes: Uint8Array): void {
    this.#choice.engine.engineNextBytes(requireBytes(bytes, 'the output'));
  }

  /**
   * Returns `length` new bytes from `nextBytes`.
   *
   * @throws An `IllegalArgumentError` unless the length is a whole number from 0 to 2³¹ − 1.
   */
  randomBytes(length: number): Uint8Array<ArrayBuffer> {
    const bytes = new Uint8Array(requireInteger(length, 'the length', 0, MAX_BYTES));
    this.nextBytes(bytes);
    return bytes;
  }

  /**
   * Returns bytes with which to seed another generator.
   *
   * @throws What {@link SecureRandom.randomBytes} throws.
   */
  generateSeed(length: number): Uint8Array<ArrayBuffer> {
    return this.#choice.engine.engineGenerateSeed(requireInteger(length, 'the length', 0, MAX_BYTES));
  }

  /**
   * Offers extra entropy. It never makes the output predictable, and the platform's generator ignores it.
   *
   * @throws An `IllegalArgumentError` if the seed is not bytes.
   */
  setSeed(seed: Uint8Array): void {
    this.#choice.engine.engineSetSeed(requireBytes(seed, 'the seed'));
  }
}
