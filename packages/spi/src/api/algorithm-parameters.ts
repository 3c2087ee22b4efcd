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

/**
 * Turns the parameters of an AlgorithmIdentifier from DER into a spec and back.
 *
 * @example
 * ```ts
 * import { AlgorithmParameters, ECGenParameterSpec, ECParameterSpec } from '@anycurve/spi';
 *
 * const written = AlgorithmParameters.getInstance('EC');
 * written.init(new ECGenParameterSpec('brainpoolP256r1'));
 * const der = written.getEncoded('explicit');
 *
 * const read = AlgorithmParameters.getInstance('EC');
 * read.init(der);
 * console.log(read.getParameterSpec(ECParameterSpec).name); // brainpoolP256r1
 * ```
 */
export class AlgorithmParameters extends Facade {
  readonly #choice: EngineChoice<'AlgorithmParameters'>;
  #initialised = false;

  private constructor(choice: EngineChoice<'AlgorithmParameters'>) {
    super(choice);
    this.#choice = choice;
  }

  /**
   * Finds an algorithm, such as `EC` or `RSASSA-PSS`, in any provider or in the given one.
   *
   * @throws A `NoSuchAlgorithmError` if no provider, or not the given one, offers the algorithm; a
   * `NoSuchProviderError` if no provider of that name is registered; an `IllegalArgumentError` if an argument has the
   * wrong type.
   */
  static getInstance(algorithm: string, provider?: Provider | string): AlgorithmParameters {
    return new AlgorithmParameters(new EngineChoice('AlgorithmParameters', algorithm, provider));
  }

  /**
   * Takes a spec or its DER, once.
   *
   * @throws An `InvalidAlgorithmParameterError` if the parameters are malformed, invalid or of another kind, or are a
   * weak curve without `allowWeak`; an `IllegalStateError` if they are set already; an `IllegalArgumentError` for an
   * unknown option.
   */
  init(params: AlgorithmParameterSpec | Uint8Array, options?: WeakOptions): void {
    if (this.#initialised) throw new IllegalStateError('the parameters are already set');
    this.#choice.choose(undefined, (engine) => engine.engineInit(params, requireOptions(options) ?? {}));
    this.#initialised = true;
  }

  /**
   * The DER. A curve is written as it was read, or else by OID if it has one; `named` and `explicit` force a form.
   *
   * @throws An `InvalidAlgorithmParameterError` for an unknown format, or for `named` if the curve has no OID; an
   * `IllegalStateError` before `init`.
   */
  getEncoded(format?: string): Uint8Array<ArrayBuffer> {
    return this.#engine().engineGetEncoded(format);
  }

  /**
   * The parameters as a spec: `ECParameterSpec`, `ECGenParameterSpec` or `PSSParameterSpec`.
   *
   * @param kind - The class of the spec that is wanted.
   * @throws An `InvalidAlgorithmParameterError` if the parameters cannot be given as that class; an `IllegalStateError`
   * before `init`; an `IllegalArgumentError` if `kind` is no class.
   */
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
