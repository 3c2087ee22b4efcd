import { declassify } from '@anycurve/field';
import type { Cell } from '@anycurve/field/machine';
import { InvalidParametersError } from '../errors.ts';
import type { Affine, Group } from '../group/group.ts';
import { hasPrimeOrder } from '../group/membership.ts';
import { Evaluator } from './evaluator.ts';
import type { MapToCurve } from './maps.ts';
import type { Suite } from './suite.ts';
import { WholeCurve } from './whole-curve.ts';

/** Runs a suite on one group's machine. */
export class Mapper {
  readonly suite: Suite;
  readonly #group: Group;
  readonly #f: Evaluator;
  readonly #map: MapToCurve;
  readonly #model: WholeCurve;
  readonly #isCofactorProved: boolean;

  constructor(group: Group, suite: Suite) {
    this.suite = suite;
    this.#group = group;
    this.#f = new Evaluator(group.machine);
    this.#map = suite.mapping.build(this.#f);
    this.#model = new WholeCurve(this.#f, suite.model.cubic);
    // With n above 4√p, only one multiple of n is within Hasse's bound. Below that, the cofactor is the caller's word.
    this.#isCofactorProved = group.scalars.order ** 2n > 16n * group.machine.modulus;
  }

  /**
   * Maps each big-endian number to a point, adds them, and clears the cofactor (RFC 9380 §3). Timing shows whether the
   * result is the neutral element, and nothing else.
   */
  pointOf(numbers: Uint8Array[]): Affine | undefined {
    const point = this.#group.machine.withScratch(() => {
      const sum = numbers.map((u) => this.#map(this.#f.read(u))).reduce((p, q) => this.#model.add(p, q));
      return this.#leave(this.#model.multiplyVartime(sum, this.suite.clearing));
    });
    if (point === undefined || this.#isCofactorProved || hasPrimeOrder(this.#group, point)) return point;
    throw new InvalidParametersError('INVALID_COFACTOR', 'the curve does not have the stated cofactor');
  }

  #leave([x, y, z]: Cell[]): Affine | undefined {
    const f = this.#f;
    const overZ = f.invert(z);
    const overSquare = f.square(overZ);
    const affine = [f.multiply(x, overSquare), f.multiply(y, f.multiply(overSquare, overZ))] as const;
    const [xTop, xBottom, yTop, yBottom] = this.suite.model.leave(f, ...affine);
    const inverse = f.invert(f.multiply(xBottom, yBottom));
    if (declassify(f.isZero(f.multiply(z, inverse)))) return undefined;
    return {
      x: f.machine.store(f.multiply(xTop, f.multiply(yBottom, inverse))),
      y: f.machine.store(f.multiply(yTop, f.multiply(xBottom, inverse))),
    };
  }
}
