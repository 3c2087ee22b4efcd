import type { BackendOptions } from '@anycurve/field';
import { formula, mod } from '@anycurve/field/machine';
import { Curve } from '../curve.ts';
import { divideVartime } from '../group/division.ts';
import { checkedCoefficients } from '../parameters/checks.ts';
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
  const [third, overB] = [divideVartime(a, 3n, p), divideVartime(1n, b, p)];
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

/**
 * A Montgomery curve with a generator. Its points have the full group law; `Xdh.on` gives the ladder of RFC 7748.
 * @example
 * ```ts
 * import { MontgomeryCurve, Xdh } from '@anycurve/curves';
 *
 * // Curve25519, with a compressed base point whose u is 9.
 * const curve = new MontgomeryCurve({
 *   p: 2n ** 255n - 19n,
 *   a: 486_662n,
 *   b: 1n,
 *   generator: Uint8Array.of(3, ...new Uint8Array(31), 9),
 *   order: 2n ** 252n + 0x14def9dea2f79cd65812631a5cf5d3edn,
 * });
 * const xdh = Xdh.on(curve);
 * console.log(xdh.publicKey(xdh.generatePrivateKey()).length); // 32
 * ```
 */
export class MontgomeryCurve extends Curve {
  /** The coefficient of x², in [0, p). */
  readonly a: bigint;
  /** The coefficient of y², in [0, p). */
  readonly b: bigint;

  /**
   * Validates the parameters.
   * @throws An `InvalidParametersError`, whose code says which check failed. Those that start with `WEAK` are lifted by
   * `allowWeak`. A `CurveError` with `INVALID_ARGUMENT` for a wrong type or an unknown option. A `FieldError` with
   * `BACKEND_UNAVAILABLE` if the back end that is asked for cannot run.
   */
  constructor(parameters: MontgomeryParameters, options: CurveOptions = {}) {
    const [a, b] = checkedCoefficients(parameters, ['a', 'b']);
    const { p } = parameters;
    const law: Equation['law'] = (choice) => montgomeryLaw(p, a, b, choice);
    const discriminant = b * (a * a - 4n);
    super({ form: 'Montgomery', p, coefficients: [a, b], discriminant, cofactorStep: 4n, law }, parameters, options);
    this.a = a;
    this.b = b;
    Object.freeze(this);
  }

  /** @internal `Xdh.on` asks this and not `instanceof`, so that a bundle with X25519 need not carry this class. */
  get isMontgomery(): true {
    return true;
  }
}
