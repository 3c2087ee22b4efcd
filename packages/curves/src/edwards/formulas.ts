// ax² + y² = 1 + dx²y² in the extended coordinates of Hisil, Wong, Carter and Dawson (2008): (X, Y, Z, T) stands for
// (X/Z, Y/Z), with T = XY/Z. Among points of odd order the formulas have no exception, whatever a and d are.
// The letters are those of the paper; costs count multiplications (M) and squarings (S), for a small `a`.
import { type Arithmetic, formula, type Program } from '@anycurve/field/machine';
import type { LawName } from '../group/law.ts';

export type EdwardsName = LawName | 'xSquared' | 'toEntry' | 'double' | 'doubleLast';

/** How a table entry is laid out, and the part of an addition that depends on that. */
interface Entries {
  toEntry<V, F>(f: Arithmetic<V, F>, point: V[]): V[];
  /** The entry, or if the choice is set, that of the opposite point. */
  signed<V, F>(f: Arithmetic<V, F>, entry: V[]): V[];
  /** E and H. */
  numerators<V, F>(f: Arithmetic<V, F>, point: V[], entry: V[]): V[];
}

const negatedIfChosen = <V, F>(f: Arithmetic<V, F>, value: V): V => f.select(f.choice, f.scale(value, -1n), value);

/** (X, Y, Z, dT), which makes an addition 9M. */
function generalEntries(a: bigint, d: bigint): Entries {
  return {
    toEntry: (f, [x, y, z, t]) => [x, y, z, f.scale(t, d)],
    signed: (f, [x, y, z, dt]) => [negatedIfChosen(f, x), y, z, negatedIfChosen(f, dt)],
    numerators: (f, [x1, y1], [x2, y2]) => {
      const [xx, yy] = [f.multiply(x1, x2), f.multiply(y1, y2)];
      return [f.subtract(f.multiply(f.add(x1, y1), f.add(x2, y2)), f.add(xx, yy)), f.subtract(yy, f.scale(xx, a))];
    },
  };
}

/** For a = −1: (Y − X, Y + X, 2Z, 2dT), which makes an addition 8M. */
function minusOneEntries(d: bigint): Entries {
  return {
    toEntry: (f, [x, y, z, t]) => [f.subtract(y, x), f.add(y, x), f.scale(z, 2n), f.scale(t, 2n * d)],
    signed: (f, [difference, sum, z, dt]) => [
      f.select(f.choice, sum, difference),
      f.select(f.choice, difference, sum),
      z,
      negatedIfChosen(f, dt),
    ],
    numerators: (f, [x, y], [difference, sum]) => {
      const [low, high] = [f.multiply(f.subtract(y, x), difference), f.multiply(f.add(y, x), sum)];
      return [f.subtract(high, low), f.add(high, low)];
    },
  };
}

/** The point (E/G, H/F), in 3M, or 4M with its T. */
function completed<V, F>(f: Arithmetic<V, F>, [e, h]: V[], g: V, ff: V, withT: boolean): V[] {
  const point = [f.multiply(e, ff), f.multiply(g, h), f.multiply(ff, g)];
  return withT ? [...point, f.multiply(e, h)] : point;
}

/** The coefficients are the residues nearest to zero. */
export function edwardsProgram(a: bigint, d: bigint): Program<EdwardsName> {
  const entries = a === -1n ? minusOneEntries(d) : generalEntries(a, d);

  function added<V, F>(f: Arithmetic<V, F>, point: V[], unsigned: V[]): V[] {
    const entry = entries.signed(f, unsigned);
    const [zz, dtt] = [f.multiply(point[2], entry[2]), f.multiply(point[3], entry[3])];
    return completed(f, entries.numerators(f, point, entry), f.add(zz, dtt), f.subtract(zz, dtt), true);
  }

  // 3M + 4S. It does not read T, so only the last doubling of a run computes it.
  function doubled<V, F>(f: Arithmetic<V, F>, [x, y, z]: V[], withT: boolean): V[] {
    const [xx, yy] = [f.square(x), f.square(y)];
    const [e, axx] = [f.subtract(f.square(f.add(x, y)), f.add(xx, yy)), f.scale(xx, a)];
    const g = f.add(axx, yy);
    return completed(f, [e, f.subtract(axx, yy)], g, f.subtract(g, f.scale(f.square(z), 2n)), withT);
  }

  return {
    ySquared: formula([1], (f, [x]) => {
      const [xx, one] = [f.square(x), f.constant(1n)];
      return [f.subtract(one, f.scale(xx, a)), f.subtract(one, f.scale(xx, d))];
    }),
    xSquared: formula([1], (f, [y]) => {
      const yy = f.square(y);
      return [f.subtract(f.constant(1n), yy), f.subtract(f.constant(a), f.scale(yy, d))];
    }),
    fromAffine: formula([2], (f, [x, y]) => [x, y, f.constant(1n), f.multiply(x, y)]),
    toAffine: formula([2, 1], (f, [x, y], [inverse]) => [f.multiply(x, inverse), f.multiply(y, inverse)]),
    lookupEntry: { entryCells: 4 },
    toEntry: formula([4], entries.toEntry),
    fromEntry: formula([4], (f, entry) => {
      const [zero, one] = [f.constant(0n), f.constant(1n)];
      return added(f, [zero, one, one, zero], entry);
    }),
    addEntry: formula([4, 4], added),
    double: formula([3], (f, point) => doubled(f, point, false)),
    doubleLast: formula([3], (f, point) => doubled(f, point, true)),
  };
}
