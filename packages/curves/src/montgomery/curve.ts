import type { BackendOptions } from '@anycurve/field';
import { formula, mod, modPowerVartime } from '@anycurve/field/machine';
import { Curve } from '../curve.ts';
import { checkSizes } from '../parameters/checks.ts';
import type { Equation } from '../parameters/domain.ts';
import type { CurveOptions, GroupParameters } from '../parameters/given.ts';
import { WeierstrassLaw } from '../weierstrass/law.ts';

/** The parameters of by² = x³ + ax² + x. A coefficient may be given as a negative number. */
export interface MontgomeryParameters extends GroupParameters {
  /** The coefficient of x². */
  readonly a: bigint;
  /** The coefficient of y². */
  readonly b: bigint;
}

/** Computes on the isomorphic Weierstrass curve, whose points are (b·(x + a/3), b²·y). */
function montgomeryLaw(p: bigint, a: bigint, b: bigint, options: BackendOptions): WeierstrassLaw {
  const inverse = (value: bigint): bigint => modPowerVartime(value, p - 2n, p);
  const [third, overB] = [(a * inverse(3n)) % p, inverse(b)];
  const linear = mod(b * b * (1n - a * third), p);
  const constant = mod(b ** 3n * third * (2n * third * third - 1n), p);
  return new WeierstrassLaw(p, linear, constant, options, {
    ySquared: formula([1], (f, [x]) => [f.add(f.multiply(f.square(x), f.add(x, f.constant(a))), x), f.constant(b)]),
    fromAffine: formula([2], (f, [x, y]) => [
      f.scale(f.add(x, f.constant(third)), b),
      f.scale(y, b * b),
      f.constant(1n),
    ]),
    toAffine: formula([2, 1], (f, [x, y], [overZ]) => {
      const factor = f.scale(f.square(overZ), overB);
      return [
        f.subtract(f.multiply(x, factor), f.constant(third)),
        f.multiply(f.multiply(y, factor), f.scale(overZ, overB)),
      ];
    }),
  });
}

/** A Montgomery curve with a generator. Its points have the full group law; `Xdh.on` gives the ladder of RFC 7748. */
export class MontgomeryCurve extends Curve {
  /** The coefficient of x², in [0, p). */
  readonly a: bigint;
  /** The coefficient of y², in [0, p). */
  readonly b: bigint;

  /** Validates the parameters, or throws an `InvalidParametersError` that says what is wrong with them. */
  constructor(parameters: MontgomeryParameters, options: CurveOptions = {}) {
    const { p, order, cofactor } = parameters;
    checkSizes(p, { a: parameters.a, b: parameters.b }, order, cofactor);
    const [a, b] = [mod(parameters.a, p), mod(parameters.b, p)];
    const law: Equation['law'] = (choice) => montgomeryLaw(p, a, b, choice);
    const discriminant = b * (a * a - 4n);
    super({ form: 'Montgomery', p, coefficients: [a, b], discriminant, cofactorStep: 4n, law }, parameters, options);
    this.a = a;
    this.b = b;
    Object.freeze(this);
  }
}
