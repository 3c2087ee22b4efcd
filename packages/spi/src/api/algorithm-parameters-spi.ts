import type { Bytes } from '@anycurve/internal/bytes';
import type { AlgorithmParameterSpec, SpecClass, WeakOptions } from '../parameters/specs.ts';

/**
 * What a provider implements behind `AlgorithmParameters`.
 *
 * @example
 * ```ts
 * import { AlgorithmParameters, AlgorithmParametersSpi, InvalidAlgorithmParameterError } from '@anycurve/spi';
 * import { IvParameterSpec, Provider, type SpecClass } from '@anycurve/spi';
 *
 * // The parameters of AES-CBC are an OCTET STRING that holds the IV.
 * class CbcParameters extends AlgorithmParametersSpi {
 *   #iv = new Uint8Array(16);
 *
 *   engineInit(params: object) {
 *     if (params instanceof IvParameterSpec && params.getIV().length === 16) this.#iv = params.getIV();
 *     else throw new InvalidAlgorithmParameterError('an IV of 16 bytes is needed');
 *   }
 *   engineGetEncoded = () => Uint8Array.of(4, 16, ...this.#iv);
 *   engineToString = () => 'an IV';
 *   engineGetParameterSpec<Spec extends object>(kind: SpecClass<Spec>): Spec {
 *     const spec = new IvParameterSpec(this.#iv);
 *     if (spec instanceof kind) return spec as Spec;
 *     throw new InvalidAlgorithmParameterError('these parameters are an IvParameterSpec');
 *   }
 * }
 *
 * const provider = new Provider('Mine');
 * provider.putService({ type: 'AlgorithmParameters', algorithm: 'AES', create: () => new CbcParameters() });
 * const parameters = AlgorithmParameters.getInstance('AES', provider);
 * parameters.init(new IvParameterSpec(crypto.getRandomValues(new Uint8Array(16))));
 * console.log(parameters.getEncoded().length); // 18
 * ```
 */
export abstract class AlgorithmParametersSpi {
  /**
   * Takes a spec, or its DER.
   *
   * @throws An `InvalidAlgorithmParameterError`, to pass it on to the next provider.
   */
  abstract engineInit(params: AlgorithmParameterSpec | Uint8Array, options: WeakOptions): void;

  /**
   * Returns the DER, in the given format or else the default one.
   *
   * @throws An `InvalidAlgorithmParameterError` for a format that it cannot write.
   */
  abstract engineGetEncoded(format: string | undefined): Bytes;

  /**
   * Returns the parameters as a spec of the given class.
   *
   * @throws An `InvalidAlgorithmParameterError` for a class that it cannot make.
   */
  abstract engineGetParameterSpec<Spec extends AlgorithmParameterSpec>(kind: SpecClass<Spec>): Spec;

  /** Describes the parameters for people. */
  abstract engineToString(): string;
}
