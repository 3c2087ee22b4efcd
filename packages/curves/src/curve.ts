import { type Backend, type BackendOptions, bitLength, bytesToBigInt } from '@anycurve/field';
import { byteLength, resolveBackend } from '@anycurve/field/machine';
import { CHECKED } from './arguments.ts';
import { CurveMismatchError, InvalidParametersError, InvalidPointError } from './errors.ts';
import { type Affine, type Base, type Group, isSamePoint } from './group/group.ts';
import { requireMember } from './group/membership.ts';
import { checkStrength } from './parameters/checks.ts';
import { checkedDomain, type Domain, type Equation, knownDomain, wrongGeneratorOrder } from './parameters/domain.ts';
import { ECPoint } from './point.ts';
import { type Coordinates, decodeSec1, fromCoordinates } from './sec1.ts';

/** The parameters that curves of every form have. */
export interface GroupParameters {
  /** The prime of the field, of at most 1,024 bits. */
  readonly p: bigint;
  /** The base point, as coordinates or in its SEC 1 encoding. */
  readonly generator: Coordinates | Uint8Array;
  /** The order n of the base point, a prime. */
  readonly order: bigint;
  /** The number of points over n. It is computed if it is missing and only one value is possible. */
  readonly cofactor?: bigint;
}

/** How a curve is validated and run. */
export interface CurveOptions extends BackendOptions {
  /** Accepts an order under 192 bits, an order equal to p, and a small embedding degree. Invalid curves stay refused. */
  allowWeak?: boolean;
}

/** Restates a fault of a point as a fault of the parameters whose generator it is. */
function blamingGenerator<Result>(job: () => Result): Result {
  try {
    return job();
  } catch (cause) {
    if (!(cause instanceof InvalidPointError)) throw cause;
    if (cause.code === 'POINT_SMALL_ORDER' || cause.code === 'POINT_WRONG_SUBGROUP') throw wrongGeneratorOrder();
    throw new InvalidParametersError('INVALID_GENERATOR', `the generator is invalid: ${cause.message}`, { cause });
  }
}

/** A validated curve of any form, with a generator of prime order. Instances are immutable. */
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
  /** The back end that does the arithmetic. */
  readonly backend: Backend;
  readonly #domain: Domain;
  readonly #generator: Affine;
  #base?: Base;

  /** @internal `named` is a named curve with the same domain. What is equal to it needs no validation. */
  protected constructor(
    equation: Equation,
    parameters: GroupParameters,
    options: CurveOptions,
    named?: { generator: Coordinates; cofactor: bigint },
  ) {
    const { p, generator, order } = parameters;
    this.p = p;
    this.order = order;
    this.fieldBytes = byteLength(p);
    this.orderBytes = byteLength(order);
    this.backend = resolveBackend(options);

    let decoded: Affine | undefined;
    const read = (group: () => Group): Affine =>
      (decoded ??= ArrayBuffer.isView(generator)
        ? decodeSec1(group(), generator)
        : fromCoordinates(p, this.fieldBytes, generator));
    const domain = named
      ? knownDomain(equation, order, named.cofactor, this.backend)
      : blamingGenerator(() => checkedDomain(equation, parameters, this.backend, (group) => read(() => group)));
    const point = blamingGenerator(() => read(() => domain.group));
    this.generator = Object.freeze({ x: bytesToBigInt(point.x), y: bytesToBigInt(point.y) });
    if (this.generator.x !== named?.generator.x || this.generator.y !== named.generator.y) {
      blamingGenerator(() => requireMember(domain.group, point));
    }
    if (options.allowWeak !== true) checkStrength(p, order);
    this.cofactor = domain.cofactor;
    this.#domain = domain;
    this.#generator = point;
  }

  /** @internal */
  get group(): Group {
    return this.#domain.group;
  }

  /** @internal */
  get base(): Base {
    return (this.#base ??= this.group.baseFor(this.#generator));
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
