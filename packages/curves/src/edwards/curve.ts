import { mod } from '@anycurve/field/machine';
import { Curve } from '../curve.ts';
import { checkSizes } from '../parameters/checks.ts';
import type { CurveOptions, GroupParameters } from '../parameters/given.ts';
import { edwardsEquation } from './equation.ts';

/** The parameters of ax² + y² = 1 + dx²y². A coefficient may be given as a negative number. */
export interface EdwardsParameters extends GroupParameters {
  /** The coefficient of x². */
  readonly a: bigint;
  /** The coefficient of x²y². */
  readonly d: bigint;
}

/** A twisted Edwards curve with a generator. It need not be complete, since points are kept to the subgroup. */
export class EdwardsCurve extends Curve {
  /** The coefficient of x², in [0, p). */
  readonly a: bigint;
  /** The coefficient of x²y², in [0, p). */
  readonly d: bigint;

  /** Validates the parameters, or throws an `InvalidParametersError` that says what is wrong with them. */
  constructor(parameters: EdwardsParameters, options: CurveOptions = {}) {
    const { p, order, cofactor } = parameters;
    checkSizes(p, { a: parameters.a, d: parameters.d }, order, cofactor);
    const [a, d] = [mod(parameters.a, p), mod(parameters.d, p)];
    super(edwardsEquation(p, a, d), parameters, options);
    this.a = a;
    this.d = d;
    Object.freeze(this);
  }
}
