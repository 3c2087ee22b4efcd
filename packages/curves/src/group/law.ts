// What scalar multiplication asks of a form of curve.
//
// Every formula is sound: for points of the curve, in the subgroup or not, it gives the right point or it fails. A
// failed point has Z = 0, and whatever is computed from it has failed too. So a result with Z ≠ 0 is always right.
// docs/arithmetic.md proves this as Lemma 1, and the other lemmas and theorems that this folder cites.
import type { Cell, Machine, Routine } from '@anycurve/field/machine';

/** A projective point has at most this many cells. The third is always Z, and Z = 0 has no affine form. */
export const POINT_CELLS = 4;
export const Z_CELL = 2;

/**
 * The formulas that every form of curve has.
 *
 * - `ySquared(x)`: y² on the curve, as a numerator and a denominator.
 * - `fromAffine(x, y)` and `toAffine(point, 1/Z)`.
 */
export type LawName = 'ySquared' | 'fromAffine' | 'toAffine';

/**
 * A table of odd multiples is written in whatever way is cheapest to build: on an isomorphic curve, or with projective
 * entries. A frame says how to compute with such a table, and how to come back.
 */
export interface Frame {
  readonly entryCells: number;
  /** `(target, table, entries, index)`: copies one entry, and reads them all. */
  readonly lookupEntry: Routine;
  /** `(target, entry, choice)`: the point of an entry, negated if the choice is set. */
  readonly fromEntry: Routine;
  /** `(target, point, entry, choice)`: adds or subtracts an entry. In the subgroup it fails only for point = ±entry. */
  readonly addEntry: Routine;
  /** Doubles a point in place, at least once. It never fails in the subgroup, whose order is odd. */
  shift(point: Cell, times: number): void;
  /** Adds `other` to a point in place. Right for all points of the subgroup that have an affine form, equal ones too. */
  add(point: Cell, other: Cell): void;
  /** Maps a point back to the curve itself, in place. */
  leave(point: Cell): void;
}

/** One form of curve. All methods run inside a scratch job. */
export interface GroupLaw {
  readonly machine: Machine<LawName>;
  /** The window for a fixed base. A wider one saves additions, but every entry of a row is read. */
  readonly fixedBaseWidth: number;
  /** Whether entries are (x, y), and the curve has the map (x, y) → (βx, y) for a cube root of unity β ≠ 1. */
  readonly hasEndomorphism?: boolean;
  /** Whether a point is the neutral element, or has no affine form, or has failed. */
  isNeutral(point: Cell): boolean;
  /** The frame of the curve itself, with affine entries. */
  home(): Frame;
  /**
   * Writes the entries of P, 3P, 5P, ... in a frame of its choice, or else `atHome`, and returns that frame. It cannot
   * fail if P has prime order n > 2·count − 1 (Lemma 3). In a frame of its own choice, P may be any point: if the
   * table fails, so does every point that is computed from it and leaves the frame.
   */
  tabulate(table: Cell, point: Cell, count: number, atHome: boolean): Frame;
}
