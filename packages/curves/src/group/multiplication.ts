// Scalar multiplication in a group of odd prime order n. With `scan`, the sequence of routines and every address
// depend on the curve alone: a digit reaches the machine only as the index of a lookup and as the choice of a formula.
import type { Cell, Table } from '@anycurve/field/machine';
import { digitCount, oddDigits, signOf, tableIndexOf } from './digits.ts';
import { type Frame, type GroupLaw, POINT_CELLS } from './law.ts';
import type { ScalarField } from './scalar-field.ts';

const VARIABLE_BASE_WIDTH = 5;

/** The arguments below need n to be well above the largest digit. Toy curves get digits of ±1. */
const LEAST_BITS_FOR_WINDOWS = 8;

function windowOf({ bits }: ScalarField, preferred: number): { width: number; entries: number } {
  const width = bits < LEAST_BITS_FOR_WINDOWS ? 1 : preferred;
  return { width, entries: 1 << (width - 1) };
}

/** Gives the cell of a table's entry, which it may copy to `spare`. */
export type Fetch = (law: GroupLaw, spare: Cell, table: Cell, entries: number, index: number) => Cell;

/** Reads the whole table. */
export const scan: Fetch = ({ machine }, spare, table, entries, index) => {
  machine.routines.lookupEntry(spare, table, entries, index);
  return spare;
};

/** Goes straight to the entry. For public scalars only. */
export const indexVartime: Fetch = ({ entryCells }, _spare, table, _entries, index) => table + index * entryCells;

/** Multiplies by the scalars of one group, fetching entries in one way. */
export interface Multiplier {
  readonly law: GroupLaw;
  readonly scalars: ScalarField;
  readonly fetch: Fetch;
}

/** Returns a function that adds the multiple for each next digit to the target, which the first call sets. */
function accumulator(
  { law, fetch }: Multiplier,
  frame: Frame,
  target: Cell,
  entries: number,
  count: number,
): (table: Cell, digit: number) => void {
  const { fromEntry, addEntry } = law.machine.routines;
  const spare = law.machine.allocate(POINT_CELLS);
  let step = 0;
  return (table, digit) => {
    const entry = fetch(law, spare, table, entries, tableIndexOf(digit));
    step++;
    if (step === 1) {
      fromEntry(target, entry, signOf(digit));
    } else if (step < count) {
      addEntry(target, target, entry, signOf(digit));
    } else {
      fromEntry(spare, entry, signOf(digit));
      frame.add(target, spare);
    }
  };
}

/**
 * Sets target = k·P, from the top digit down.
 *
 * Before the last step the sum is m·P for an m that is above every digit and far below n, so it never has the x of the
 * entry that is added. The last addition can meet it, and so uses the complete formula.
 */
export function multiplyPoint(multiplier: Multiplier, target: Cell, point: Cell, k: Uint8Array): void {
  const { law, scalars } = multiplier;
  const { width, entries } = windowOf(scalars, VARIABLE_BASE_WIDTH);
  const table = law.machine.allocate(entries * law.entryCells);
  const frame = law.tabulate(table, point, entries, false);
  const digits = oddDigits(scalars, k, width);
  const addDigit = accumulator(multiplier, frame, target, entries, digits.length);
  for (let position = digits.length - 1; position >= 0; position--) {
    addDigit(table, digits[position]);
    if (position > 0) frame.shift(target, width);
  }
  frame.leave(target);
  digits.fill(0);
}

/** Builds the table of a fixed base G: row i has the odd multiples of 2^(width·i) · G. Overwrites the point. */
export function tabulateBase(law: GroupLaw, scalars: ScalarField, point: Cell): Table {
  const { width, entries } = windowOf(scalars, law.fixedBaseWidth);
  const [rows, rowCells] = [digitCount(scalars, width), entries * law.entryCells];
  const table = law.machine.allocateTable(rows * rowCells);
  for (let row = 0; row < rows; row++) {
    law.machine.withScratch(() => law.tabulate(table.start + row * rowCells, point, entries, true).shift(point, width));
  }
  return table;
}

/**
 * Sets target = k·G with no doubling, from the lowest digit up.
 *
 * The sum is always a smaller multiple of G than the next entry, and before the last row the two together are below n.
 * So again only the last addition needs the complete formula.
 */
export function multiplyTable(multiplier: Multiplier, target: Cell, table: Table, k: Uint8Array): void {
  const { law, scalars } = multiplier;
  const { width, entries } = windowOf(scalars, law.fixedBaseWidth);
  const digits = oddDigits(scalars, k, width);
  const addDigit = accumulator(multiplier, law.home(), target, entries, digits.length);
  for (let row = 0; row < digits.length; row++) addDigit(table.start + row * entries * law.entryCells, digits[row]);
  digits.fill(0);
}
