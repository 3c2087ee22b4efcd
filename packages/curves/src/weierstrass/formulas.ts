// y² = x³ + ax + b in Jacobian coordinates: (X, Y, Z) stands for (X/Z², Y/Z³), and Z = 0 for the neutral element.
// Costs count multiplications (M) and squarings (S). In every formula, Z = 0 going in gives Z = 0 coming out.
//
// The weight W is from Cohen, Miyaji and Ono, "Efficient Elliptic Curve Exponentiation Using Mixed Coordinates"
// (ASIACRYPT 1998). Sums at a common Z are from Meloni, "New Point Addition Formulae for ECC Applications" (WAIFI 2007).
import { type Arithmetic, formula, type Program } from '@anycurve/field/machine';
import type { LawName } from '../group/law.ts';

export type WeierstrassName =
  | LawName
  | 'lookupEntry'
  | 'fromEntry'
  | 'addEntry'
  | 'weigh'
  | 'double'
  | 'doubleLast'
  | 'addPoints'
  | 'startChain'
  | 'extendChain';

/** A link of a chain is (X, Y) of an odd multiple, (X, Y) of 2P, their common Z, and that Z over the one before. */
export const LINK = { z: 4, ratio: 5, cells: 6 };

function scaled<V, F>(f: Arithmetic<V, F>, [x, y]: V[], factor: V): V[] {
  const square = f.square(factor);
  return [f.multiply(x, square), f.multiply(y, f.multiply(square, factor))];
}

/** W = a·Z⁴, which a run of doublings carries along (Cohen, Miyaji and Ono 1998). 1M + 2S. */
function weight<V, F>(f: Arithmetic<V, F>, z: V, a: V): V {
  return f.multiply(a, f.square(f.square(z)));
}

/**
 * Doubles any point, in 3M + 4S; `w` is left out where a = 0. The textbook result is scaled by 1/2, which turns its
 * small factors into a single halving. The fourth result, Y⁴, is the factor by which W changes.
 */
function doubled<V, F>(f: Arithmetic<V, F>, [x, y, z]: V[], w: V | undefined): V[] {
  const [xx, yy] = [f.square(x), f.square(y)];
  const z3 = f.multiply(y, z);
  const slope = f.halve(w === undefined ? f.scale(xx, 3n) : f.add(f.scale(xx, 3n), w));
  const [s, yyyy] = [f.multiply(x, yy), f.square(yy)];
  const x3 = f.subtract(f.square(slope), f.scale(s, 2n));
  return [x3, f.subtract(f.multiply(slope, f.subtract(s, x3)), yyyy), z3, yyyy];
}

/**
 * The chord through two points that have the same Z, in 5M + 2S (Meloni 2007). `rescaled` is the first point at the Z
 * of the sum. If the two have the same x, `run` is 0 and so is that Z: right for opposite points, wrong for equal ones.
 */
function chord<V, F>(
  f: Arithmetic<V, F>,
  [x1, y1]: V[],
  [x2, y2]: V[],
  z: V,
): Record<'sum' | 'rescaled' | 'slope', V[]> {
  const [run, rise] = [f.subtract(x2, x1), f.subtract(y2, y1)];
  const runSquared = f.square(run);
  const runCubed = f.multiply(run, runSquared);
  const rescaled = [f.multiply(x1, runSquared), f.multiply(y1, runCubed)];
  const z3 = f.multiply(z, run);
  const x3 = f.subtract(f.subtract(f.square(rise), runCubed), f.scale(rescaled[0], 2n));
  const y3 = f.subtract(f.multiply(rise, f.subtract(rescaled[0], x3)), rescaled[1]);
  return { sum: [x3, y3, z3], rescaled, slope: [run, rise] };
}

function signed<V, F>(f: Arithmetic<V, F>, [x, y]: V[]): V[] {
  return [x, f.select(f.choice, f.scale(y, -1n), y)];
}

/** A table entry is (x, y). Formulas take `a` as an argument, since it differs from frame to frame. */
export function weierstrassProgram(a: bigint, b: bigint): Program<WeierstrassName> {
  const hasWeight = a !== 0n;
  return {
    ySquared: formula([1], (f, [x]) => [
      f.add(f.multiply(f.add(f.square(x), f.constant(a)), x), f.constant(b)),
      f.constant(1n),
    ]),
    fromAffine: formula([2], (f, [x, y]) => [x, y, f.constant(1n)]),
    toAffine: formula([2, 1], (f, point, [inverse]) => scaled(f, point, inverse)),
    lookupEntry: { entryCells: 2 },
    fromEntry: formula([2], (f, entry) => [...signed(f, entry), f.constant(1n)]),
    // 8M + 3S.
    addEntry: formula(
      [3, 2],
      (f, point, entry) => chord(f, point, scaled(f, signed(f, entry), point[2]), point[2]).sum,
    ),

    weigh: formula([1, 1], (f, [z], [frameA]) => [weight(f, z, frameA)]),
    double: formula([4], (f, point) => {
      const [x, y, z, growth] = doubled(f, point, hasWeight ? point[3] : undefined);
      return hasWeight ? [x, y, z, f.multiply(point[3], growth)] : [x, y, z];
    }),
    doubleLast: formula([4], (f, point) => doubled(f, point, hasWeight ? point[3] : undefined).slice(0, 3)),

    // Computes both the chord and the tangent, and keeps the one that applies.
    addPoints: formula([3, 3, 1], (f, p, q, [frameA]) => {
      const z = f.multiply(p[2], q[2]);
      const first = scaled(f, p, q[2]);
      const { sum, slope } = chord(f, first, scaled(f, q, p[2]), z);
      const twice = doubled(f, [...first, z], weight(f, z, frameA));
      const areEqual = f.isZero(f.select(f.isZero(slope[0]), slope[1], slope[0]));
      return sum.map((coordinate, index) => f.select(areEqual, twice[index], coordinate));
    }),

    // Takes P and 2P, whose Z is that of P times Y.
    startChain: formula([2, 3], (f, point, twice) => [...scaled(f, point, point[1]), ...twice]),
    extendChain: formula([5], (f, [x, y, twiceX, twiceY, z]) => {
      const { sum, rescaled, slope } = chord(f, [twiceX, twiceY], [x, y], z);
      return [sum[0], sum[1], ...rescaled, sum[2], slope[0]];
    }),
  };
}
