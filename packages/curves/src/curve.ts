import { type Backend, type BackendOptions, bitLength, bytesToBigInt } from '@anycurve/field';
import { byteLength } from '@anycurve/field/machine';
import { perPlatform } from '@anycurve/internal/wasm';
import { CHECKED, requireOptions } from './arguments.ts';
import { CurveMismatchError } from './errors.ts';
import { type Affine, type Base, type Group, isSamePoint } from './group/group.ts';
import { checkStrength } from './parameters/checks.ts';
import { checkedDomain, type Domain, type Equation, knownDomain } from './parameters/domain.ts';
import { checkedGenerator } from './parameters/generator.ts';
import { ECPoint } from './point.ts';
import { type Coordinates, fromCoordinates, isSameCoordinates } from './sec1.ts';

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
