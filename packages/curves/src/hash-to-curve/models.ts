// Every suite maps, adds and clears the cofactor on a Weierstrass curve, its model, and only then goes over to the curve
// that was asked for. The RFC goes over first. The result is the same, since each way over is a homomorphism. The points
// that the RFC's rational maps send to the neutral element as exceptions have order 2 or 4, which the cofactor clears.
import type { Cell } from '@anycurve/field/machine';
import { divideVartime } from '../group/division.ts';
import type { Cubic } from './constants.ts';
import type { Evaluator } from './evaluator.ts';
import type { Montgomery } from './maps.ts';

/** A point as two fractions. Where a denominator is 0, the point is the neutral element. */
export type Fractions = [xTop: Cell, xBottom: Cell, yTop: Cell, yBottom: Cell];

/** Takes an affine point to another curve. */
export type RationalMap = (f: Evaluator, x: Cell, y: Cell) => Fractions;

export interface Model {
  readonly cubic: Cubic;
  /** The Montgomery curve that the model stands for, if any. */
  readonly montgomery?: Montgomery;
  readonly leave: RationalMap;
}

/** (x, y) → (xTop(x)/xBottom(x), y·yTop(x)/yBottom(x)). The polynomials' coefficients come lowest first. */
export type Isogeny = Readonly<Record<'xTop' | 'xBottom' | 'yTop' | 'yBottom', readonly bigint[]>>;

const same: RationalMap = (f, x, y) => [x, f.constant(1n), y, f.constant(1n)];

export function weierstrassModel(cubic: Cubic): Model {
  return { cubic, leave: same };
}

/** §6.6.3. */
export function isogenousModel(cubic: Cubic, { xTop, xBottom, yTop, yBottom }: Isogeny): Model {
  return {
    cubic,
    leave: (f, x, y) => [
      f.polynomial(xTop, x),
      f.polynomial(xBottom, x),
      f.multiply(y, f.polynomial(yTop, x)),
      f.polynomial(yBottom, x),
    ],
  };
}

/** §D.2: (s, t) = (K·x − J/3, K·y). `onward` goes on from there. */
export function montgomeryModel(montgomery: Montgomery, onward = same): Model {
  const { p, j, k } = montgomery;
  const third = divideVartime(j, 3n, p);
  return {
    cubic: {
      p,
      a: divideVartime(3n - j * j, 3n * k * k, p),
      b: divideVartime(2n * j ** 3n - 9n * j, 27n * k ** 3n, p),
    },
    montgomery,
    leave: (f, x, y) => onward(f, f.subtract(f.scale(x, k), f.constant(third)), f.scale(y, k)),
  };
}

/** (s, t) → (factor·s/t, (s − 1)/(s + 1)), from a Montgomery to an Edwards curve. */
export function birationalMap(factor: bigint): RationalMap {
  return (f, s, t) => [f.scale(s, factor), t, f.subtract(s, f.constant(1n)), f.add(s, f.constant(1n))];
}

/** §D.1. */
export function edwardsModel(p: bigint, a: bigint, d: bigint): Model {
  return montgomeryModel(
    { p, j: divideVartime(2n * (a + d), a - d, p), k: divideVartime(4n, a - d, p) },
    birationalMap(1n),
  );
}

/** The 4-isogeny from curve448 to edwards448 (RFC 7748 §4.2), with w = s² − 1. */
export const fourIsogeny: RationalMap = (f, s, t) => {
  const w = f.subtract(f.square(s), f.constant(1n));
  const [ww, tt] = [f.square(w), f.square(t)];
  return [
    f.scale(f.multiply(t, w), 4n),
    f.add(ww, f.scale(tt, 4n)),
    f.multiply(s, f.subtract(f.scale(tt, 4n), ww)),
    f.subtract(f.multiply(s, ww), f.scale(f.multiply(tt, f.add(w, f.constant(2n))), 2n)),
  ];
};
