import { IllegalStateError } from '../base/errors.ts';
import { requireOptions } from '../base/options.ts';
import {
  type AlgorithmParameterSpec,
  requireSpecClass,
  type SpecClass,
  type WeakOptions,
} from '../parameters/specs.ts';
import type { Provider } from '../registry/provider.ts';
import type { AlgorithmParametersSpi } from './algorithm-parameters-spi.ts';
import { EngineChoice } from './engine-choice.ts';
import { Facade } from './facade.ts';

/** Turns the parameters of an AlgorithmIdentifier from DER into a spec and back. */
export class AlgorithmParameters extends Facade {
  readonly #choice: EngineChoice<'AlgorithmParameters'>;
  #initialised = false;

  private constructor(choice: EngineChoice<'AlgorithmParameters'>) {
    super(choice);
    this.#choice = choice;
  }

  /** Finds an algorithm, such as `EC` or `RSASSA-PSS`, in any provider or in the given one. */
  static getInstance(algorithm: string, provider?: Provider | string): AlgorithmParameters {
    return new AlgorithmParameters(new EngineChoice('AlgorithmParameters', algorithm, provider));
  }

  /** Takes a spec or its DER, once. */
  init(params: AlgorithmParameterSpec | Uint8Array, options?: WeakOptions): void {
    if (this.#initialised) throw new IllegalStateError('the parameters are already set');
    this.#choice.choose(undefined, (engine) => engine.engineInit(params, requireOptions(options) ?? {}));
    this.#initialised = true;
  }

  /** The DER. A curve is written as it was read, or else by OID if it has one; `named` and `explicit` force a form. */
  getEncoded(format?: string): Uint8Array<ArrayBuffer> {
    return this.#engine().engineGetEncoded(format);
  }

  /** The parameters as a spec: `ECParameterSpec`, `ECGenParameterSpec` or `PSSParameterSpec`. */
  getParameterSpec<Spec extends AlgorithmParameterSpec>(kind: SpecClass<Spec>): Spec {
    return this.#engine().engineGetParameterSpec(requireSpecClass(kind));
  }

  /** A description for people. */
  override toString(): string {
    return this.#initialised ? this.#engine().engineToString() : `${this.getAlgorithm()} parameters, not set`;
  }

  #engine(): AlgorithmParametersSpi {
    if (!this.#initialised) throw new IllegalStateError('the parameters are not set: call init first');
    return this.#choice.engine;
  }
}
