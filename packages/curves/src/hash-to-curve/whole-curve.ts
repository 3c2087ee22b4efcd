import type { Cell, Formula } from '@anycurve/field/machine';
import { weierstrassProgram } from '../weierstrass/formulas.ts';
import type { Cubic } from './constants.ts';
import type { Evaluator } from './evaluator.ts';

/**
 * The group law for all points of a Weierstrass curve, in Jacobian coordinates. Unlike `Group`, it takes points outside
 * the subgroup, and its timing does not show whether a point is neutral.
 */
export class WholeCurve {
  readonly #f: Evaluator;
  readonly #a: bigint;
  readonly #formulas: Record<'addPoints' | 'weigh' | 'doubleLast', Formula>;

  constructor(f: Evaluator, { a, b }: Cubic) {
    this.#f = f;
    this.#a = a;
    this.#formulas = weierstrassProgram(a, b) as Record<'addPoints' | 'weigh' | 'doubleLast', Formula>;
  }

  /** The formula is right for any two points that have an affine form (Lemma 1 of docs/arithmetic.md). */
  add(p: Cell[], q: Cell[]): Cell[] {
    const f = this.#f;
    const [isFirstNeutral, isSecondNeutral] = [f.isZero(p[2]), f.isZero(q[2])];
    return this.#formulas.addPoints
      .body(f, p, q, [f.constant(this.#a)])
      .map((sum, index) => f.select(isFirstNeutral, q[index], f.select(isSecondNeutral, p[index], sum)));
  }

  /** Returns k·P for a public k ≥ 1. Timing depends on k, but not on P. */
  multiplyVartime(point: Cell[], k: bigint): Cell[] {
    if (k === 1n) return point;
    const f = this.#f;
    const { weigh, doubleLast } = this.#formulas;
    const a = [f.constant(this.#a)];
    const sum = point.map(() => f.machine.allocate(1));
    f.update(sum, () => point);
    for (const bit of k.toString(2).slice(1)) {
      f.update(sum, () => doubleLast.body(f, [...sum, ...weigh.body(f, [sum[2]], a)]));
      if (bit === '1') f.update(sum, () => this.add(sum, point));
    }
    return sum;
  }
}
