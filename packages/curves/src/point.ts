import { bytesToBigInt } from '@anycurve/field';
import { wiping } from '@anycurve/internal/bytes';
import { CHECKED, requireArgument, requireCurve, requireOptions } from './arguments.ts';
import type { Curve } from './curve.ts';
import { InvalidPointError } from './errors.ts';
import { type Affine, isSamePoint } from './group/group.ts';
import { requireMember } from './group/membership.ts';
import { type Coordinates, decodeSec1, encodeSec1, fromCoordinates } from './sec1.ts';
import { requireScalar, type SecretScalar } from './secret-scalar.ts';
import type { ECParameterSpec } from './weierstrass/spec.ts';

function requirePoint(point: ECPoint<Curve>, what: string): void {
  requireArgument(point instanceof ECPoint, what, 'an ECPoint; a key of @anycurve/spi gives its own with getW()');
}

/**
 * A point of a curve's subgroup of prime order: there is no way to make any other. Instances are immutable.
 * The timing of the arithmetic shows whether a point is the neutral element, and nothing else.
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
    if (point.#affine !== undefined) return point.#affine;
    throw new InvalidPointError('POINT_AT_INFINITY', 'the point is the point at infinity');
  }

  /** Takes coordinates that are in range, on the curve and of order n, or throws an `InvalidPointError`. */
  static fromAffine<Form extends Curve>(spec: Form, coordinates: Coordinates): ECPoint<Form> {
    requireCurve(spec);
    return new ECPoint(CHECKED, spec, requireMember(spec.group, fromCoordinates(spec.p, coordinates)));
  }

  /** Reads the SEC 1 encoding, compressed or not, with the checks of {@link fromAffine}. Infinity is refused. */
  static decode<Form extends Curve>(spec: Form, bytes: Uint8Array): ECPoint<Form> {
    requireCurve(spec);
    return new ECPoint(CHECKED, spec, requireMember(spec.group, decodeSec1(spec.group, bytes)));
  }

  /** Whether this is the neutral element, which only arithmetic can give. On an Edwards curve, that is (0, 1). */
  get isInfinity(): boolean {
    return this.#affine === undefined;
  }

  /** The first coordinate. Throws for the neutral element. */
  get x(): bigint {
    return bytesToBigInt(ECPoint.affineOf(this).x);
  }

  /** The second coordinate. Throws for the neutral element. */
  get y(): bigint {
    return bytesToBigInt(ECPoint.affineOf(this).y);
  }

  /** {@link x}, by its name in Java. */
  getAffineX(): bigint {
    return this.x;
  }

  /** {@link y}, by its name in Java. */
  getAffineY(): bigint {
    return this.y;
  }

  /** Writes the SEC 1 encoding, uncompressed by default. */
  encode(options: { compressed?: boolean } = {}): Uint8Array {
    requireOptions(options);
    return encodeSec1(this.#affine, options.compressed ?? false);
  }

  /** Returns P + Q, for a point on the same parameters. */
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

  /** Returns k·P. Timing depends on the curve alone, not on k or P. */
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

  /** Whether both are the same point on the same parameters. */
  equals(other: ECPoint<Form>): boolean {
    requirePoint(other, 'the other point');
    return this.spec.equals(other.spec) && isSamePoint(this.#affine, other.#affine);
  }
}
