import { bitLength } from '@anycurve/field';
import { mod } from '@anycurve/field/machine';
import { BoundedCache } from '@anycurve/internal/cache';
import { requireOptions } from '../arguments.ts';
import { Curve, type CurveOptions, type GroupParameters } from '../curve.ts';
import { checkSizes } from '../parameters/checks.ts';
import { backendKey, type Equation } from '../parameters/domain.ts';
import type { ECPoint } from '../point.ts';
import { isSameCoordinates } from '../sec1.ts';
import { type CurveListing, curveNamed, curveWithDomain, listCurves } from './catalog.ts';
import { WeierstrassLaw } from './law.ts';

/** The parameters of y² = x³ + ax + b. A coefficient may be given as a negative number. */
export interface WeierstrassParameters extends GroupParameters {
  /** The coefficient of x. */
  readonly a: bigint;
  /** The constant term. */
  readonly b: bigint;
}

/** The equation, as Java's `EllipticCurve` shows it. */
export interface EllipticCurve {
  /** The coefficient of x. */
  getA(): bigint;
  /** The constant term. */
  getB(): bigint;
  /** The field. */
  getField(): {
    /** The prime. */
    getP(): bigint;
    /** Its size in bits. */
    getFieldSize(): number;
  };
}

function equationOf(p: bigint, a: bigint, b: bigint): Equation {
  const discriminant = 4n * a ** 3n + 27n * b * b;
  return {
    form: 'Weierstrass',
    p,
    coefficients: [a, b],
    discriminant,
    cofactorStep: 1n,
    law: (choice) => new WeierstrassLaw(p, a, b, choice),
  };
}

const namedSpecs = /* @__PURE__ */ new BoundedCache<string, ECParameterSpec>(64);

/** A short Weierstrass curve with a generator: the domain parameters of ECDH and ECDSA. */
export class ECParameterSpec extends Curve {
  /** The coefficient of x, in [0, p). */
  readonly a: bigint;
  /** The constant term, in [0, p). */
  readonly b: bigint;
  /** The curve's name, if every parameter is that of a named curve, the generator too. */
  readonly name: string | undefined;
  /** The curve's object identifier, if it has a {@link name}. */
  readonly oid: string | undefined;
  readonly #domainName: string | undefined;

  /** Validates the parameters, or throws an `InvalidParametersError` that says what is wrong with them. */
  constructor(parameters: WeierstrassParameters, options: CurveOptions = {}) {
    const { p, order, cofactor } = parameters;
    checkSizes(p, { a: parameters.a, b: parameters.b }, order, cofactor);
    const [a, b] = [mod(parameters.a, p), mod(parameters.b, p)];
    const named = curveWithDomain(p, a, b, order, cofactor);
    super(equationOf(p, a, b), parameters, options, named);
    const isNamed = named !== undefined && isSameCoordinates(this.generator, named.generator);
    this.a = a;
    this.b = b;
    this.name = isNamed ? named.name : undefined;
    this.oid = isNamed ? named.oid : undefined;
    this.#domainName = named?.name;
    Object.freeze(this);
  }

  /** Returns a named curve, by its name, an alias or its OID, in any letter case. */
  static named(name: string, options: CurveOptions = {}): ECParameterSpec {
    requireOptions(options);
    const curve = curveNamed(name);
    const key = backendKey(options) + (options.allowWeak === true) + curve.name;
    return namedSpecs.obtain(key, () => new ECParameterSpec(curve, options));
  }

  /** Lists the named curves. */
  static list(): CurveListing[] {
    return listCurves();
  }

  /** Returns the same curve with another base point, which is validated. */
  withGenerator(generator: GroupParameters['generator']): ECParameterSpec {
    const { p, a, b, order, cofactor } = this;
    // How strong a curve is does not depend on its generator, and this one has been accepted.
    return new ECParameterSpec({ p, a, b, generator, order, cofactor }, { ...this.backendOptions, allowWeak: true });
  }

  /** {@link p}, {@link a} and {@link b}, by their names in Java. */
  getCurve(): EllipticCurve {
    const field = { getP: () => this.p, getFieldSize: () => bitLength(this.p) };
    return { getA: () => this.a, getB: () => this.b, getField: () => field };
  }

  /** {@link basePoint}, by its name in Java. */
  getGenerator(): ECPoint {
    return this.basePoint;
  }

  /** {@link order}, by its name in Java. */
  getOrder(): bigint {
    return this.order;
  }

  /** {@link cofactor} as a number, as in Java. It is rounded if it is above 2^53. */
  getCofactor(): number {
    return Number(this.cofactor);
  }

  /** The curve's name, or a description such as "P-256 with another generator". */
  override toString(): string {
    return (
      this.name ?? (this.#domainName === undefined ? super.toString() : `${this.#domainName} with another generator`)
    );
  }
}
