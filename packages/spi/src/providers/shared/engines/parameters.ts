import type { ECParameterSpec } from '@anycurve/curves';
import { AlgorithmParametersSpi } from '../../../api/algorithm-parameters-spi.ts';
import { copyBytes } from '../../../base/bytes.ts';
import { InvalidAlgorithmParameterError } from '../../../base/errors.ts';
import { refuseAs } from '../../../base/refusals.ts';
import { decodeCurve, encodeCurve, toCurve } from '../../../keys/encoding/ec-parameters.ts';
import { decodePssParameters, encodePssParameters } from '../../../keys/encoding/pss-parameters.ts';
import { PSSParameterSpec } from '../../../parameters/pss.ts';
import {
  type AlgorithmParameterSpec,
  ECGenParameterSpec,
  type SpecClass,
  type WeakOptions,
} from '../../../parameters/specs.ts';
import { initialised } from '../own-keys.ts';

/** Java's name for the default format. */
const ASN1 = 'ASN.1';

function pick<Spec>(kind: SpecClass<Spec>, forms: unknown[]): Spec {
  const spec = forms.find((form) => form instanceof kind);
  if (spec === undefined) throw new InvalidAlgorithmParameterError(`these parameters cannot be given as ${kind.name}`);
  return spec as Spec;
}

/** The ECParameters of RFC 3279. */
export class EcParametersEngine extends AlgorithmParametersSpi {
  #spec: ECParameterSpec | undefined;
  #asRead: Uint8Array | undefined;

  engineInit(params: AlgorithmParameterSpec | Uint8Array, options: WeakOptions): void {
    const asRead = ArrayBuffer.isView(params) ? copyBytes(params, 'the parameters') : undefined;
    this.#spec = refuseAs(InvalidAlgorithmParameterError, () =>
      asRead ? decodeCurve(asRead, options) : toCurve(params, options),
    );
    this.#asRead = asRead;
  }

  engineGetEncoded(format: string | undefined): Uint8Array {
    return encodeCurve(initialised(this.#spec), format === ASN1 ? undefined : format, this.#asRead);
  }

  engineGetParameterSpec<Spec extends AlgorithmParameterSpec>(kind: SpecClass<Spec>): Spec {
    const spec = initialised(this.#spec);
    return pick(kind, [spec, spec.name && new ECGenParameterSpec(spec.name)]);
  }

  engineToString(): string {
    return String(this.#spec);
  }
}

/** The RSASSA-PSS-params of RFC 4055. */
export class PssParametersEngine extends AlgorithmParametersSpi {
  #spec: PSSParameterSpec | undefined;

  engineInit(params: AlgorithmParameterSpec | Uint8Array): void {
    if (params instanceof PSSParameterSpec) this.#spec = params;
    else
      this.#spec = refuseAs(InvalidAlgorithmParameterError, () =>
        decodePssParameters(copyBytes(params, 'what is not a PSSParameterSpec')),
      );
  }

  engineGetEncoded(format: string | undefined): Uint8Array {
    if ((format ?? ASN1) !== ASN1) throw new InvalidAlgorithmParameterError(`there is no format named ${format}`);
    return encodePssParameters(initialised(this.#spec));
  }

  engineGetParameterSpec<Spec extends AlgorithmParameterSpec>(kind: SpecClass<Spec>): Spec {
    return pick(kind, [this.#spec]);
  }

  engineToString(): string {
    return String(this.#spec);
  }
}
