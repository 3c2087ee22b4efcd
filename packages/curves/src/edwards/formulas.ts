// ax² + y² = 1 + dx²y² in the extended coordinates of Hisil, Wong, Carter and Dawson, "Twisted Edwards Curves
// Revisited" (ASIACRYPT 2008): (X, Y, Z, T) stands for (X/Z, Y/Z), with T = XY/Z. Among points of odd order the formulas
// have no exception, whatever a and d are: see Lemma 1 of docs/arithmetic.md.
// The letters are those of the paper; costs count multiplications (M) and squarings (S), for a small `a`.
import { type Arithmetic, formula, type Program } from '@anycurve/field/machine';
import type { LawName } from '../group/law.ts';

type ProjectiveName = 'toEntry' | 'lookupEntry' | 'fromEntry' | 'addEntry';
type AffineName = 'toAffineEntry' | 'lookupAffine' | 'fromAffineEntry' | 'addAffine';
export type EdwardsName = LawName | ProjectiveName | AffineName | 'xSquared' | 'double' | 'doubleLast';

/** An entry's last cell is its multiple of Z. An affine entry leaves that out, which saves 1M in each addition. */
export const AFFINE_CELLS = 3;

/** How a table entry is laid out, and the part of an addition that depends on that. */
interface Entries {
  /** The multiple of Z in the last cell. */
  readonly zFactor: bigint;
  toEntry<V, F>(f: Arithmetic<V, F>, point: V[]): V[];
  /** The first three cells of the entry, or if the choice is set, those of the opposite point. */
  signed<V, F>(f: Arithmetic<V, F>, entry: V[]): V[];
  /** X and Y, with the same factor as Z. */
  coordinates<V, F>(f: Arithmetic<V, F>, entry: V[]): V[];
  /** E and H. */
  numerators<V, F>(f: Arithmetic<V, F>, point: V[], entry: V[]): V[];
}

const negatedIfChosen = <V, F>(f: Arithmetic<V, F>, value: V): V => f.select(f.choice, f.scale(value, -1n), value);

/** (X, Y, dT, Z), which makes an addition 9M. */
function generalEntries(a: bigint, d: bigint): Entries {
  return {
    zFactor: 1n,
    toEntry: (f, [x, y, z, t]) => [x, y, f.scale(t, d), z],
    signed: (f, [x, y, dt]) => [negatedIfChosen(f, x), y, negatedIfChosen(f, dt)],
    coordinates: (_, [x, y]) => [x, y],
    numerators: (f, [x1, y1], [x2, y2]) => {
      const [xx, yy] = [f.multiply(x1, x2), f.multiply(y1, y2)];
      return [f.subtract(f.multiply(f.add(x1, y1), f.add(x2, y2)), f.add(xx, yy)), f.subtract(yy, f.scale(xx, a))];
    },
  };
}

/** For a = −1: (Y − X, Y + X, 2dT, 2Z), which makes an addition 8M. */
function minusOneEntries(d: bigint): Entries {
  return {
    zFactor: 2n,
    toEntry: (f, [x, y, z, t]) => [f.subtract(y, x), f.add(y, x), f.scale(t, 2n * d), f.scale(z, 2n)],
    signed: (f, [difference, sum, dt]) => [
      f.select(f.choice, sum, difference),
      f.select(f.choice, difference, sum),
      negatedIfChosen(f, dt),
    ],
    coordinates: (f, [difference, sum]) => [f.subtract(sum, difference), f.add(sum, difference)],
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
    const zz =
      unsigned.length === AFFINE_CELLS ? f.scale(point[2], entries.zFactor) : f.multiply(point[2], unsigned[3]);
    const dtt = f.multiply(point[3], entry[2]);
    return completed(f, entries.numerators(f, point, entry), f.add(zz, dtt), f.subtract(zz, dtt), true);
  }

  /** Adds an entry to the neutral element, where F = G is the entry's multiple of Z. */
  function pointOf<V, F>(f: Arithmetic<V, F>, unsigned: V[]): V[] {
    const z = unsigned[3] ?? f.constant(entries.zFactor);
    return completed(f, entries.coordinates(f, entries.signed(f, unsigned)), z, z, true);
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
    fromEntry: formula([4], pointOf),
    addEntry: formula([4, 4], added),
    lookupAffine: { entryCells: AFFINE_CELLS },
    toAffineEntry: formula([4, 1], (f, point, [inverse]) => {
      const [x, y, t] = [0, 1, 3].map((index) => f.multiply(point[index], inverse));
      return entries.toEntry(f, [x, y, f.constant(1n), t]).slice(0, AFFINE_CELLS);
    }),
    fromAffineEntry: formula([AFFINE_CELLS], pointOf),
    addAffine: formula([4, AFFINE_CELLS], added),
    double: formula([3], (f, point) => doubled(f, point, false)),
    doubleLast: formula([3], (f, point) => doubled(f, point, true)),
  };
}
