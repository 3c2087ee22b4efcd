// A curve, its points and its scalars. These four classes share a file because each one's signatures name the others:
// a curve gives its base point, a point is multiplied by a scalar, a scalar gives its public point, and both are on an
// ECParameterSpec unless their type says otherwise. They check arguments, and leave the work to the folders below them.
import {
  type Backend,
  type BackendOptions,
  bigIntToBytes,
  bitLength,
  bytesToBigInt,
  declassify,
} from '@anycurve/field';
import { byteLength, type Cell, type Machine } from '@anycurve/field/machine';
import { sameBytes, wiping } from '@anycurve/internal/bytes';
import { BoundedCache } from '@anycurve/internal/cache';
import { perPlatform } from '@anycurve/internal/wasm';
import { CurveMismatchError, InvalidScalarError } from './errors.ts';
import { type Affine, type Base, type Group, isSamePoint } from './group/group.ts';
import { requireFinite, requireMember } from './group/membership.ts';
import { type Coordinates, decodeSec1, encodeSec1, fromCoordinates, isSameCoordinates } from './group/sec1.ts';
import { requireArgument, requireBytes, requireCurve, requireOptions } from './inputs/arguments.ts';
import { randomBytes, type RandomSource } from './inputs/random.ts';
import { checkedCoefficients, checkStrength } from './parameters/checks.ts';
import { backendKey, checkedDomain, type Domain, type Equation, knownDomain } from './parameters/domain.ts';
import { checkedGenerator } from './parameters/generator.ts';
import type { CurveOptions, GroupParameters } from './parameters/given.ts';
import { type CurveListing, curveNamed, curveWithDomain, listCurves } from './weierstrass/catalog.ts';
import { type EllipticCurve, weierstrassEquation, type WeierstrassParameters } from './weierstrass/equation.ts';

/** The constructors of points and scalars check nothing, so they take this, which only this file has. */
const CHECKED = Symbol();

/**
 * A validated curve of any form, with a generator of prime order. Instances are immutable.
 * @throws Nothing. Each form has a constructor of its own, which validates the parameters.
 * @example
 * ```ts
 * import { type Curve, ECParameterSpec } from '@anycurve/curves';
 *
 * // A function that takes a curve of any form.
 * const signatureBytes = (curve: Curve): number => 2 * curve.orderBytes;
 * console.log(signatureBytes(ECParameterSpec.named('P-521'))); // 132
 * ```
 */
export abstract class Curve {
  /** The prime of the field. */
  readonly p: bigint;
  /** The base point. */
  readonly generator: Coordinates;
  /** The order n of the base point. */
  readonly order: bigint;
  /** The number of points over n. */
  readonly cofactor: bigint;
  /** The length of a coordinate, and of an ECDH secret. */
  readonly fieldBytes: number;
  /** The length of a scalar. */
  readonly orderBytes: number;
  readonly #options: BackendOptions;
  readonly #domain: Domain;
  readonly #generator: Affine;
  readonly #base = perPlatform(() => this.group.baseFor(this.#generator));

  /** @internal `named` is a named curve with the same domain. What is equal to it needs no validation. */
  protected constructor(
    equation: Equation,
    parameters: GroupParameters,
    options: CurveOptions,
    named?: { generator: Coordinates; cofactor: bigint },
  ) {
    requireOptions(options);
    const { p, generator, order } = parameters;
    this.p = p;
    this.order = order;
    this.fieldBytes = byteLength(p);
    this.orderBytes = byteLength(order);
    this.#options = { backend: options.backend };

    let point: Affine | undefined;
    if (named === undefined) {
      this.#domain = checkedDomain(equation, parameters, this.#options, (group) => {
        point = checkedGenerator(group, generator, false);
      });
    } else {
      this.#domain = knownDomain(equation, order, named.cofactor, this.#options);
      if (isSameCoordinates(generator, named.generator)) point = fromCoordinates(p, named.generator);
    }
    this.#generator = point ??= checkedGenerator(this.group, generator, true);
    this.generator = Object.freeze({ x: bytesToBigInt(point.x), y: bytesToBigInt(point.y) });
    this.cofactor = this.#domain.cofactor;
    if (options.allowWeak !== true) checkStrength(p, order);
  }

  /** The back end that does the arithmetic. If none was chosen, asking compiles the curve, as its first use would. */
  get backend(): Backend {
    return this.#options.backend ?? this.group.machine.backend;
  }

  /** @internal The back end that was asked for, if any, for what is derived from this curve. */
  get backendOptions(): BackendOptions {
    return this.#options;
  }

  /** @internal */
  get group(): Group {
    return this.#domain.group();
  }

  /** @internal */
  get base(): Base {
    return this.#base();
  }

  /** The generator, as a point to compute with. */
  get basePoint(): ECPoint<this> {
    return new ECPoint(CHECKED, this, this.#generator);
  }

  /** Whether every parameter is the same, the generator too. The back end does not count. */
  equals(other: Curve): boolean {
    return this === other || (this.#sharesDomain(other) && isSamePoint(this.#generator, other.#generator));
  }

  /** Describes the curve, for messages. */
  toString(): string {
    return `a custom ${bitLength(this.p)}-bit curve`;
  }

  /** @internal Throws unless the curves are equal. `mine` and `theirs` say what is on each. */
  requireSame(mine: string, other: Curve, theirs: string): void {
    if (this.equals(other)) return;
    const [here, there] = [this.toString(), other.toString()];
    const difference = this.#sharesDomain(other) ? 'generators' : 'parameters';
    const message =
      here === there
        ? `${theirs} and ${mine} are each on ${here}, but their ${difference} differ`
        : `${theirs} is on ${there}, but ${mine} is on ${here}`;
    throw new CurveMismatchError('CURVE_MISMATCH', message);
  }

  #sharesDomain(other: Curve): boolean {
    return other instanceof Curve && this.#domain.identity === other.#domain.identity;
  }
}

const namedSpecs = /* @__PURE__ */ new BoundedCache<string, ECParameterSpec>(64);

/**
 * A short Weierstrass curve with a generator: the domain parameters of ECDH and ECDSA.
 * @example
 * ```ts
 * import { ECParameterSpec } from '@anycurve/curves';
 *
 * const named = ECParameterSpec.named('secp256k1');
 * const { p, generator, order } = named;
 * const spelledOut = new ECParameterSpec({ p, a: 0n, b: 7n, generator, order });
 * console.log(spelledOut.name); // secp256k1
 *
 * const moved = named.withGenerator(named.basePoint.double().encode());
 * console.log(moved.toString()); // secp256k1 with another generator
 * ```
 */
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

  /**
   * Validates the parameters.
   * @throws An `InvalidParametersError`, whose code says which check failed. Those that start with `WEAK` are lifted by
   * `allowWeak`. A `CurveError` with `INVALID_ARGUMENT` for a wrong type or an unknown option. A `FieldError` with
   * `BACKEND_UNAVAILABLE` if the back end that is asked for cannot run.
   */
  constructor(parameters: WeierstrassParameters, options: CurveOptions = {}) {
    const [a, b] = checkedCoefficients(parameters, ['a', 'b']);
    const { p, order, cofactor } = parameters;
    const named = curveWithDomain(p, a, b, order, cofactor);
    super(weierstrassEquation(p, a, b), parameters, options, named);
    const isNamed = named !== undefined && isSameCoordinates(this.generator, named.generator);
    this.a = a;
    this.b = b;
    this.name = isNamed ? named.name : undefined;
    this.oid = isNamed ? named.oid : undefined;
    this.#domainName = named?.name;
    Object.freeze(this);
  }

  /**
   * Returns a named curve, by its name, an alias or its OID, in any letter case.
   * @throws An `InvalidParametersError`: `UNKNOWN_CURVE`, `BINARY_FIELD`, or without `allowWeak`, `WEAK_ORDER` for an
   * order under 192 bits. A `CurveError` with `INVALID_ARGUMENT` for a wrong type or an unknown option. A `FieldError`
   * with `BACKEND_UNAVAILABLE` if the back end that is asked for cannot run.
   */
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

  /**
   * Returns the same curve with another base point, which is validated.
   * @throws An `InvalidParametersError`: `INVALID_GENERATOR` unless it is a point of the curve, or `GENERATOR_ORDER`.
   */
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

function requirePoint(point: ECPoint<Curve>, what: string): void {
  requireArgument(point instanceof ECPoint, what, 'an ECPoint; a key of @anycurve/spi gives its own with getW()');
}

/**
 * A point of a curve's subgroup of prime order: there is no way to make any other. Instances are immutable.
 * The timing of the arithmetic shows whether a point is the neutral element, and nothing else.
 * @example
 * ```ts
 * import { ECParameterSpec, ECPoint, SecretScalar } from '@anycurve/curves';
 *
 * const curve = ECParameterSpec.named('P-256');
 * const key = SecretScalar.random(curve);
 * const bytes = key.publicPoint().encode({ compressed: true });
 *
 * const point = ECPoint.decode(curve, bytes);
 * console.log(point.equals(curve.basePoint.multiply(key))); // true
 * console.log(point.add(point.negate()).isInfinity); // true
 * ```
 */
export class ECPoint<Form extends Curve = ECParameterSpec> {
  /** The curve. */
  readonly spec: Form;
  readonly #affine: Affine | undefined;

  /** @internal */
  constructor(proof: typeof CHECKED, spec: Form, affine: Affine | undefined) {
    requireArgument(proof === CHECKED, 'a point', 'made by ECPoint.fromAffine or ECPoint.decode');
    this.spec = spec;
    this.#affine = affine;
    Object.freeze(this);
  }

  /** @internal The coordinates of a public key, which must be a real point and not a look-alike. */
  static affineOf(point: ECPoint<Curve>): Affine {
    requirePoint(point, 'the public key');
    return requireFinite(point.#affine);
  }

  /**
   * Takes coordinates that are in range, on the curve and of order n.
   * @throws An `InvalidPointError`: `POINT_ENCODING`, `POINT_OUT_OF_RANGE`, `POINT_NOT_ON_CURVE`, `POINT_SMALL_ORDER`
   * or `POINT_WRONG_SUBGROUP`. A `CurveError` with `INVALID_ARGUMENT` for a wrong type.
   */
  static fromAffine<Form extends Curve>(spec: Form, coordinates: Coordinates): ECPoint<Form> {
    requireCurve(spec);
    return new ECPoint(CHECKED, spec, requireMember(spec.group, fromCoordinates(spec.p, coordinates)));
  }

  /**
   * Reads the SEC 1 encoding, compressed or not, with the checks of {@link fromAffine}. Infinity is refused.
   * @throws What {@link fromAffine} throws, and an `InvalidPointError` with `POINT_AT_INFINITY`.
   */
  static decode<Form extends Curve>(spec: Form, bytes: Uint8Array): ECPoint<Form> {
    requireCurve(spec);
    return new ECPoint(CHECKED, spec, requireMember(spec.group, decodeSec1(spec.group, bytes)));
  }

  /** Whether this is the neutral element, which only arithmetic can give. On an Edwards curve, that is (0, 1). */
  get isInfinity(): boolean {
    return this.#affine === undefined;
  }

  /**
   * The first coordinate.
   * @throws An `InvalidPointError` with `POINT_AT_INFINITY` for the neutral element.
   */
  get x(): bigint {
    return bytesToBigInt(ECPoint.affineOf(this).x);
  }

  /**
   * The second coordinate.
   * @throws An `InvalidPointError` with `POINT_AT_INFINITY` for the neutral element.
   */
  get y(): bigint {
    return bytesToBigInt(ECPoint.affineOf(this).y);
  }

  /**
   * {@link x}, by its name in Java.
   * @throws An `InvalidPointError` with `POINT_AT_INFINITY` for the neutral element.
   */
  getAffineX(): bigint {
    return this.x;
  }

  /**
   * {@link y}, by its name in Java.
   * @throws An `InvalidPointError` with `POINT_AT_INFINITY` for the neutral element.
   */
  getAffineY(): bigint {
    return this.y;
  }

  /**
   * Writes the SEC 1 encoding, uncompressed by default.
   * @throws A `CurveError` with `INVALID_ARGUMENT` for an unknown option.
   */
  encode(options: { compressed?: boolean } = {}): Uint8Array<ArrayBuffer> {
    requireOptions(options);
    return encodeSec1(this.#affine, options.compressed ?? false);
  }

  /**
   * Returns P + Q, for a point on the same parameters.
   * @throws A `CurveMismatchError` for a point on other parameters. A `CurveError` with `INVALID_ARGUMENT` for a wrong
   * type.
   */
  add(other: ECPoint<Form>): ECPoint<Form> {
    requirePoint(other, 'the other point');
    this.spec.requireSame('this point', other.spec, 'the other point');
    return new ECPoint(CHECKED, this.spec, this.spec.group.add(this.#affine, other.#affine));
  }

  /** Returns 2P. */
  double(): ECPoint<Form> {
    return this.add(this);
  }

  /** Returns −P. */
  negate(): ECPoint<Form> {
    return new ECPoint(CHECKED, this.spec, this.#affine && this.spec.group.negate(this.#affine));
  }

  /**
   * Returns k·P. Timing depends on the curve alone, not on k or P.
   * @throws A `CurveMismatchError` for a scalar on other parameters. An `InvalidScalarError` with `SCALAR_DESTROYED`. A
   * `CurveError` with `INVALID_ARGUMENT` for a wrong type.
   */
  multiply(scalar: SecretScalar<Form>): ECPoint<Form> {
    requireScalar(scalar);
    this.spec.requireSame('the point', scalar.spec, 'the scalar');
    const point = this.#affine;
    return new ECPoint(
      CHECKED,
      this.spec,
      point && wiping(scalar.toBytes(), (k) => this.spec.group.multiply(point, k)),
    );
  }

  /**
   * Whether both are the same point on the same parameters.
   * @throws A `CurveError` with `INVALID_ARGUMENT` for a wrong type.
   */
  equals(other: ECPoint<Form>): boolean {
    requirePoint(other, 'the other point');
    return this.spec.equals(other.spec) && isSamePoint(this.#affine, other.#affine);
  }
}

/** Wraps coordinates that the caller has computed, and knows to be those of a point of the subgroup. */
export function computedPoint<Form extends Curve>(spec: Form, affine: Affine | undefined): ECPoint<Form> {
  return new ECPoint(CHECKED, spec, affine);
}

/** A draw is usable at least half the time, so only a broken source fails this often. */
const MAX_DRAWS = 256;

function outOfRange(): InvalidScalarError {
  return new InvalidScalarError('SCALAR_OUT_OF_RANGE', 'a private scalar must be between 1 and the order minus 1');
}

export function requireScalar(key: SecretScalar<Curve>): void {
  const expectation = 'a SecretScalar; a key of @anycurve/spi works with the classes of that package';
  requireArgument(key instanceof SecretScalar, 'the private key', expectation);
}

/**
 * A private key: a number in [1, n − 1] that belongs to one curve. It is kept as bytes, and never printed.
 *
 * Arithmetic is modulo n, and gives a new scalar. No scalar is 0, so a sum or difference of 0 throws an
 * `InvalidScalarError` with the code `SCALAR_OUT_OF_RANGE`. Timing shows whether that happens, and nothing else.
 * @example
 * ```ts
 * import { ECParameterSpec, SecretScalar } from '@anycurve/curves';
 *
 * const curve = ECParameterSpec.named('P-256');
 * const key = SecretScalar.random(curve);
 * const stored = key.toBytes();
 * console.log(SecretScalar.fromBytes(curve, stored).equals(key)); // true
 *
 * // A key that two parties share: its point is the sum of theirs.
 * const share = SecretScalar.random(curve);
 * console.log(key.add(share).publicPoint().equals(key.publicPoint().add(share.publicPoint()))); // true
 * key.destroy();
 * ```
 */
export class SecretScalar<Form extends Curve = ECParameterSpec> {
  /** The curve. */
  readonly spec: Form;
  #bytes: Uint8Array | undefined;
  #publicPoint?: ECPoint<Form>;

  private constructor(proof: typeof CHECKED, spec: Form, bytes: Uint8Array) {
    requireArgument(proof === CHECKED, 'a scalar', 'made by a static method of SecretScalar');
    this.spec = spec;
    this.#bytes = bytes;
    Object.freeze(this);
  }

  /**
   * Draws a uniform scalar (FIPS 186-5 §A.2.2). Timing shows how many draws were thrown away, which tells nothing.
   * @param random - The source of randomness; the platform's by default.
   * @throws An `InvalidScalarError` with `NO_USABLE_SCALAR` if the source is broken. A `CurveError` with
   * `INVALID_ARGUMENT` for a wrong type.
   */
  static random<Form extends Curve>(spec: Form, random?: RandomSource): SecretScalar<Form> {
    requireCurve(spec);
    const { scalars } = spec.group;
    for (let draw = 0; draw < MAX_DRAWS; draw++) {
      const bytes = randomBytes(spec.orderBytes, random);
      bytes[0] &= 0xff >> (8 * spec.orderBytes - scalars.bits);
      if (declassify(scalars.isInRange(bytes))) return new SecretScalar(CHECKED, spec, bytes);
    }
    throw new InvalidScalarError('NO_USABLE_SCALAR', 'the random source gives no number below the order');
  }

  /**
   * Takes a big-endian number in [1, n − 1], with any number of leading zeros. The bytes are copied.
   * @throws An `InvalidScalarError` with `SCALAR_OUT_OF_RANGE` for any other number. A `CurveError` with
   * `INVALID_ARGUMENT` for a wrong type.
   */
  static fromBytes<Form extends Curve>(spec: Form, bytes: Uint8Array): SecretScalar<Form> {
    requireCurve(spec);
    requireBytes(bytes, 'a private scalar');
    const fitted = new Uint8Array(spec.orderBytes);
    const excess = bytes.length - fitted.length;
    let overflow = 0;
    for (let index = 0; index < bytes.length; index++) {
      if (index < excess) overflow |= bytes[index];
      else fitted[index - excess] = bytes[index];
    }
    if (overflow === 0 && declassify(spec.group.scalars.isInRange(fitted)))
      return new SecretScalar(CHECKED, spec, fitted);
    fitted.fill(0);
    throw outOfRange();
  }

  /**
   * Takes a big-endian number of any length modulo n. A multiple of n is refused.
   * @throws An `InvalidScalarError` with `SCALAR_OUT_OF_RANGE` for a multiple of n. A `CurveError` with
   * `INVALID_ARGUMENT` for a wrong type.
   */
  static reduce<Form extends Curve>(spec: Form, bytes: Uint8Array): SecretScalar<Form> {
    requireCurve(spec);
    requireBytes(bytes, 'a private scalar');
    return wiping(spec.group.scalars.reduce(bytes), (reduced) => SecretScalar.fromBytes(spec, reduced));
  }

  /**
   * Takes a number in [1, n − 1]. A `bigint` is not constant-time and cannot be wiped: prefer {@link fromBytes}.
   * @throws An `InvalidScalarError` with `SCALAR_OUT_OF_RANGE` for anything else. A `CurveError` with
   * `INVALID_ARGUMENT` unless it is given a curve.
   */
  static fromBigInt<Form extends Curve>(spec: Form, value: bigint): SecretScalar<Form> {
    requireCurve(spec);
    if (typeof value !== 'bigint' || value < 1n || value >= spec.order) throw outOfRange();
    return new SecretScalar(CHECKED, spec, bigIntToBytes(value, spec.orderBytes));
  }

  /** Whether {@link destroy} has been called. */
  get isDestroyed(): boolean {
    return this.#bytes === undefined;
  }

  /**
   * Returns a fresh big-endian copy, as long as the order.
   * @throws An `InvalidScalarError` with `SCALAR_DESTROYED`.
   */
  toBytes(): Uint8Array<ArrayBuffer> {
    return this.#live().slice();
  }

  /**
   * Returns a + b.
   * @throws An `InvalidScalarError`: `SCALAR_OUT_OF_RANGE` if the result is 0, or `SCALAR_DESTROYED`. A
   * `CurveMismatchError` for a scalar on other parameters. A `CurveError` with `INVALID_ARGUMENT` for a wrong type.
   */
  add(other: SecretScalar<Form>): SecretScalar<Form> {
    return this.#compute(other, (machine, x) => machine.routines.add(x, x, x + 1));
  }

  /**
   * Returns a − b.
   * @throws What {@link add} throws.
   */
  subtract(other: SecretScalar<Form>): SecretScalar<Form> {
    return this.#compute(other, (machine, x) => machine.routines.subtract(x, x, x + 1));
  }

  /**
   * Returns a · b.
   * @throws What {@link add} throws, though a product is never 0.
   */
  multiply(other: SecretScalar<Form>): SecretScalar<Form> {
    return this.#compute(other, (machine, x) => machine.routines.multiply(x, x, x + 1));
  }

  /**
   * Returns −a.
   * @throws An `InvalidScalarError` with `SCALAR_DESTROYED`.
   */
  negate(): SecretScalar<Form> {
    // A new cell holds 0.
    return this.#compute(this, (machine, x) => machine.routines.subtract(x, machine.allocate(1), x));
  }

  /**
   * Returns 1 / a.
   * @throws An `InvalidScalarError` with `SCALAR_DESTROYED`.
   */
  invert(): SecretScalar<Form> {
    return this.#compute(this, (machine, x) => machine.invert(x, x));
  }

  /**
   * Whether both are the same number on the same parameters. Timing shows the answer, and nothing else.
   * @throws An `InvalidScalarError` with `SCALAR_DESTROYED`. A `CurveError` with `INVALID_ARGUMENT` for a wrong type.
   */
  equals(other: SecretScalar<Form>): boolean {
    requireScalar(other);
    return this.spec.equals(other.spec) && sameBytes(this.#live(), other.#live());
  }

  /**
   * Returns k·G, the public key.
   * @throws An `InvalidScalarError` with `SCALAR_DESTROYED`.
   */
  publicPoint(): ECPoint<Form> {
    const { spec } = this;
    return wiping(
      this.toBytes(),
      (k) => (this.#publicPoint ??= new ECPoint(CHECKED, spec, spec.group.multiplyBase(spec.base, k))),
    );
  }

  /** Overwrites the scalar. Using it afterwards is an error. */
  destroy(): void {
    this.#bytes?.fill(0);
    this.#bytes = undefined;
  }

  #live(): Uint8Array {
    if (this.#bytes === undefined)
      throw new InvalidScalarError('SCALAR_DESTROYED', 'the private key has been destroyed');
    return this.#bytes;
  }

  /** Runs a job on two cells in a row, which hold this scalar and the other. It leaves its result in the first. */
  #compute(other: SecretScalar<Form>, job: (machine: Machine, x: Cell) => void): SecretScalar<Form> {
    requireScalar(other);
    const { spec } = this;
    spec.requireSame('the scalar', other.spec, 'the other scalar');
    return spec.group.scalars.compute([this.#live(), other.#live()], (machine, x) => {
      job(machine, x);
      return wiping(machine.store(x), (result) => SecretScalar.fromBytes(spec, result));
    });
  }
}
