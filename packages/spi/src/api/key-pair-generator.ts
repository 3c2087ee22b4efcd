import { optionalRandom } from '../base/random.ts';
import type { KeyPairOf } from '../keys/families.ts';
import type { KeyPair } from '../keys/key.ts';
import type { AlgorithmParameterSpec } from '../parameters/specs.ts';
import type { Provider } from '../registry/provider.ts';
import { EngineChoice } from './engine-choice.ts';
import { Facade } from './facade.ts';
import type { SecureRandom } from './secure-random.ts';

/** Makes key pairs. */
export class KeyPairGenerator<Pair extends KeyPair = KeyPair> extends Facade {
  readonly #choice: EngineChoice<'KeyPairGenerator'>;

  private constructor(choice: EngineChoice<'KeyPairGenerator'>) {
    super(choice);
    this.#choice = choice;
  }

  /** Finds an algorithm, such as `EC`, `X25519`, `Ed25519` or `RSA`, in any provider or in the given one. */
  static getInstance<Name extends string>(
    algorithm: Name,
    provider?: Provider | string,
  ): KeyPairGenerator<KeyPairOf<Name>> {
    return new KeyPairGenerator(new EngineChoice('KeyPairGenerator', algorithm, provider));
  }

  /** Sets the size in bits, or the curve or other parameters, and chooses the provider. */
  initialize(params: number | AlgorithmParameterSpec, random?: SecureRandom): void {
    this.#choice.choose(undefined, (engine) => engine.initialize(params, optionalRandom(random)));
  }

  /** Makes a new pair. Without `initialize` it is on P-256, X25519, Ed25519 or ML-KEM-768, or has 3,072 bits. */
  generateKeyPair(): Pair {
    return this.#choice.engine.generateKeyPair() as Pair;
  }

  /** Java's older name for `generateKeyPair`. */
  genKeyPair(): Pair {
    return this.generateKeyPair();
  }

  /** The async twin of `generateKeyPair`. */
  async generateKeyPairAsync(): Promise<Pair> {
    return (await this.#choice.engine.generateKeyPairAsync()) as Pair;
  }
}
