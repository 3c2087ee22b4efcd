import type { Cell, Machine } from '@anycurve/field/machine';

/** A projective point has at most this many cells. The third is always Z, and Z = 0 has no affine form. */
export const POINT_CELLS = 4;
export const Z_CELL = 2;

/**
 * The formulas that every form of curve has.
 *
 * - `ySquared(x)`: y² on the curve, as a numerator and a denominator.
 * - `fromAffine(x, y)` and `toAffine(point, 1/Z)`.
 * - `fromEntry(entry, choice)`: the point of a table entry, negated if the choice is set.
 * - `addEntry(point, entry, choice)`: adds or subtracts an entry. It may fail, with Z = 0, if the two have the same x.
 * - `lookupEntry`.
 */
export type LawName = 'ySquared' | 'fromAffine' | 'toAffine' | 'fromEntry' | 'addEntry' | 'lookupEntry';

/**
 * The odd multiples of a point may be tabulated on an isomorphic curve, where that is cheaper. A frame says how to go on
 * computing there, and how to come back.
 */
export interface Frame {
  /** Doubles a point in place, `times` times. */
  shift(point: Cell, times: number): void;
  /** Adds `other` to a point in place. Right for all points of the subgroup that have an affine form, equal ones too. */
  add(point: Cell, other: Cell): void;
  /** Maps a point back to the curve itself, in place. */
  leave(point: Cell): void;
}

/** What scalar multiplication needs to know of a form of curve. All methods run inside a scratch job. */
export interface GroupLaw {
  readonly machine: Machine<LawName>;
  readonly entryCells: number;
  /** The window for a fixed base. A wider one saves additions, but every entry of a row is read. */
  readonly fixedBaseWidth: number;
  /** Whether a point is the neutral element, or has no affine form. */
  isNeutral(point: Cell): boolean;
  /** The frame of the curve itself. */
  home(): Frame;
  /** Writes the entries of P, 3P, 5P, ... in a frame of its choice, or else `atHome`, and returns that frame. */
  tabulate(table: Cell, point: Cell, count: number, atHome: boolean): Frame;
}
