import { Curve } from '../curve.ts';
import { checkedCoefficients } from '../parameters/checks.ts';
import type { CurveOptions, GroupParameters } from '../parameters/given.ts';
import { edwardsEquation } from './equation.ts';

/** The parameters of ax² + y² = 1 + dx²y². A coefficient may be given as a negative number. */
export interface EdwardsParameters extends GroupParameters {
  /** The coefficient of x². */
  readonly a: bigint;
  /** The coefficient of x²y². */
  readonly d: bigint;
}

/**
 * A twisted Edwards curve with a generator. It need not be complete, since points are kept to the subgroup.
 * @example
 * ```ts
 * import { EdwardsCurve, SecretScalar } from '@anycurve/curves';
 *
 * // The curve of Ed25519.
 * const curve = new EdwardsCurve({
 *   p: 2n ** 255n - 19n,
 *   a: -1n,
 *   d: 0x52036cee2b6ffe738cc740797779e89800700a4d4141d8ab75eb4dca135978a3n,
 *   generator: Buffer.from('02216936d3cd6e53fec0a4e231fdd6dc5c692cc7609525a7b2c9562d608f25d51a', 'hex'),
 *   order: 2n ** 252n + 0x14def9dea2f79cd65812631a5cf5d3edn,
 * });
 * console.log(curve.cofactor, SecretScalar.random(curve).publicPoint().encode().length); // 8n 65
 * ```
 */
export class EdwardsCurve extends Curve {
  /** The coefficient of x², in [0, p). */
  readonly a: bigint;
  /** The coefficient of x²y², in [0, p). */
  readonly d: bigint;

  /**
   * Validates the parameters.
   * @throws An `InvalidParametersError`, whose code says which check failed. Those that start with `WEAK` are lifted by
   * `allowWeak`. A `CurveError` with `INVALID_ARGUMENT` for a wrong type or an unknown option. A `FieldError` with
   * `BACKEND_UNAVAILABLE` if the back end that is asked for cannot run.
   */
  constructor(parameters: EdwardsParameters, options: CurveOptions = {}) {
    const [a, d] = checkedCoefficients(parameters, ['a', 'd']);
    const { p } = parameters;
    super(edwardsEquation(p, a, d), parameters, options);
    this.a = a;
    this.d = d;
    Object.freeze(this);
  }
}
