// The Montgomery ladder of RFC 7748 §5, with its letters. It is right for every u, on the curve or on its twist.
import type { Backend, BackendOptions } from '@anycurve/field';
import { compileMachine, formula, type Machine } from '@anycurve/field/machine';
import { divideVartime } from '../group/division.ts';

/** Multiplies points of one curve by their u-coordinate alone. */
export class Ladder {
  readonly #machine: Machine<'start' | 'step'>;

  constructor(p: bigint, a: bigint, options: BackendOptions) {
    const a24 = divideVartime(a - 2n, 4n, p);
    const start = formula([1], (f, [u]) => [f.constant(1n), f.constant(0n), u, f.constant(1n)]);
    // 5M + 4S. Adding the two points comes out the same in either order, so of the RFC's swap only this is left:
    // the choice picks the point to double.
    const step = formula([4, 1], (f, [x2, z2, x3, z3], [x1]) => {
      const [a, b, c, d] = [f.add(x2, z2), f.subtract(x2, z2), f.add(x3, z3), f.subtract(x3, z3)];
      const [da, cb] = [f.multiply(d, a), f.multiply(c, b)];
      const [aa, bb] = [f.square(f.select(f.choice, c, a)), f.square(f.select(f.choice, d, b))];
      const sum = [f.square(f.add(da, cb)), f.multiply(x1, f.square(f.subtract(da, cb)))];
      const e = f.subtract(aa, bb);
      return [f.multiply(aa, bb), f.multiply(e, f.add(aa, f.scale(e, a24))), ...sum];
    });
    this.#machine = compileMachine(p, { start, step }, options);
  }

  get backend(): Backend {
    return this.#machine.backend;
  }

  /**
   * Returns the u of k·P, or 0 for the neutral element. k has `bits` bits, little-endian, and is even; u and the result
   * are big-endian. Timing depends on the curve and `bits` alone.
   */
  multiply(k: Uint8Array, bits: number, u: Uint8Array): Uint8Array<ArrayBuffer> {
    const machine = this.#machine;
    const { start, step, multiply } = machine.routines;
    return machine.withScratch(() => {
      const [pair, base] = [machine.allocate(4), machine.allocate(1)];
      machine.load(base, u);
      start(pair, base);
      let previous = 0;
      for (let index = bits - 1; index >= 0; index--) {
        const bit = (k[index >> 3] >> (index & 7)) & 1;
        step(pair, pair, base, bit ^ previous);
        previous = bit;
      }
      // The last bit was 0, so the pair is in order.
      machine.invert(pair + 1, pair + 1);
      multiply(pair, pair, pair + 1);
      return machine.store(pair);
    });
  }
}
