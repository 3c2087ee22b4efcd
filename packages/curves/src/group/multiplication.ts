// Scalar multiplication in a group of odd prime order n. The sequence of routines, and every address, depends on the
// curve alone: a digit reaches the machine only as the index of a lookup and as the choice of a formula.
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

/** Returns a function that adds the multiple for each next digit to the target, which the first call sets. */
function accumulator(
  { machine }: GroupLaw,
  frame: Frame,
  target: Cell,
  entries: number,
  count: number,
): (table: Cell, digit: number) => void {
  const { lookupEntry, fromEntry, addEntry } = machine.routines;
  const entry = machine.allocate(POINT_CELLS);
  let step = 0;
  return (table, digit) => {
    lookupEntry(entry, table, entries, tableIndexOf(digit));
    step++;
    if (step === 1) {
      fromEntry(target, entry, signOf(digit));
    } else if (step < count) {
      addEntry(target, target, entry, signOf(digit));
    } else {
      fromEntry(entry, entry, signOf(digit));
      frame.add(target, entry);
    }
  };
}

/**
 * Sets target = k·P, from the top digit down.
 *
 * Before the last step the sum is m·P for an m that is above every digit and far below n, so it never has the x of the
 * entry that is added. The last addition can meet it, and so uses the complete formula.
 */
export function multiplyPoint(law: GroupLaw, scalars: ScalarField, target: Cell, point: Cell, k: Uint8Array): void {
  const { width, entries } = windowOf(scalars, VARIABLE_BASE_WIDTH);
  const table = law.machine.allocate(entries * law.entryCells);
  const frame = law.tabulate(table, point, entries, false);
  const digits = oddDigits(scalars, k, width);
  const addDigit = accumulator(law, frame, target, entries, digits.length);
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
export function multiplyTable(law: GroupLaw, scalars: ScalarField, target: Cell, table: Table, k: Uint8Array): void {
  const { width, entries } = windowOf(scalars, law.fixedBaseWidth);
  const digits = oddDigits(scalars, k, width);
  const addDigit = accumulator(law, law.home(), target, entries, digits.length);
  for (let row = 0; row < digits.length; row++) addDigit(table.start + row * entries * law.entryCells, digits[row]);
  digits.fill(0);
}
