import type { Bytes } from '@anycurve/internal/bytes';
import type { AlgorithmParameterSpec, SpecClass, WeakOptions } from '../parameters/specs.ts';

/** What a provider implements behind `AlgorithmParameters`. */
export abstract class AlgorithmParametersSpi {
  /** Takes a spec, or its DER. Throws an `InvalidAlgorithmParameterError` to pass it on to the next provider. */
  abstract engineInit(params: AlgorithmParameterSpec | Uint8Array, options: WeakOptions): void;

  /** Returns the DER, in the given format or else the default one. */
  abstract engineGetEncoded(format: string | undefined): Bytes;

  /** Returns the parameters as a spec of the given class. */
  abstract engineGetParameterSpec<Spec extends AlgorithmParameterSpec>(kind: SpecClass<Spec>): Spec;

  /** Describes the parameters for people. */
  abstract engineToString(): string;
}
