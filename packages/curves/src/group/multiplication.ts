// Scalar multiplication in a group of odd prime order n, by the regular digits of digits.ts. Only the last addition is
// complete, as in Bos, Costello, Longa and Naehrig, "Selecting Elliptic Curves for Cryptography" (ePrint 2014/130).
//
// The sequence of routines and every address depend on the curve alone: a digit reaches the machine only as the index
// of a lookup and as the choice of a formula. The one exception is `multiplyTable` for a scalar that is public.
import type { Cell, Table } from '@anycurve/field/machine';
import { digitCount, oddDigits, signOf, tableIndexOf } from './digits.ts';
import { type Frame, type GroupLaw, POINT_CELLS } from './law.ts';
import type { ScalarField } from './scalar-field.ts';

/**
 * An entry costs about as much to make as to add, so b bits take 2^(w−1) + b/w of either. At 256 bits that is 72, 67 and
 * 75 for w = 4, 5 and 6. At 521 bits 6 leads by one, and loses that in the longer lookups.
 */
const VARIABLE_BASE_WIDTH = 5;

/** The proofs need n > 2^width, which holds if n has more bits than that. Smaller toy curves get digits of ±1. */
function windowOf({ bits }: ScalarField, preferred: number): { width: number; entries: number } {
  const width = bits > preferred ? preferred : 1;
  return { width, entries: 1 << (width - 1) };
}

/** Returns a function that adds the multiple for each of `count` digits to the target, which the first call sets. */
function accumulator(
  law: GroupLaw,
  frame: Frame,
  target: Cell,
  entries: number,
  count: number,
  isPublic?: boolean,
): (table: Cell, digit: number) => void {
  const { lookupEntry, fromEntry, addEntry } = frame;
  const spare = law.machine.allocate(POINT_CELLS);
  let step = 0;
  return (table, digit) => {
    let entry = spare;
    if (isPublic) entry = table + tableIndexOf(digit) * frame.entryCells;
    else lookupEntry(spare, table, entries, tableIndexOf(digit));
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
 * Returns k·P, from the top digit down (Theorem 1).
 *
 * Invariant: once digit i is added, the sum is k[i]·P, for the tail k[i] of digits.ts. Just before, it is m·P with
 * m = 2^w · k[i+1], which is even, while the digit d is odd. For i > 0, both m − d and m + d lie strictly between 0 and
 * n, so the sum is not ± the entry. For i = 0 it can be, so the last addition uses the complete formula.
 */
export function multiplyPoint(law: GroupLaw, scalars: ScalarField, point: Cell, k: Uint8Array): Cell {
  const { width, entries } = windowOf(scalars, VARIABLE_BASE_WIDTH);
  const target = law.machine.allocate(POINT_CELLS);
  const table = law.machine.allocate(entries * POINT_CELLS);
  const frame = law.tabulate(table, point, entries, false);
  const digits = oddDigits(scalars, k, width);
  const addDigit = accumulator(law, frame, target, entries, digits.length);
  for (let position = digits.length - 1; position >= 0; position--) {
    addDigit(table, digits[position]);
    if (position > 0) frame.shift(target, width);
  }
  frame.leave(target);
  digits.fill(0);
  return target;
}

/**
 * Builds the table of a fixed base G, if `allocate` gives the room. Row i has the odd multiples of 2^(width·i) · G, as in
 * Brickell, Gordon, McCurley and Wilson, "Fast Exponentiation with Precomputation" (EUROCRYPT 1992). Overwrites the point.
 */
export function tabulateBase(
  law: GroupLaw,
  scalars: ScalarField,
  point: Cell,
  allocate: (cells: number) => Table | undefined,
): Table | undefined {
  const { width, entries } = windowOf(scalars, law.fixedBaseWidth);
  const [rows, rowCells] = [digitCount(scalars, width), entries * law.home().entryCells];
  const table = allocate(rows * rowCells);
  for (let row = 0; table !== undefined && row < rows; row++) {
    law.machine.withScratch(() => law.tabulate(table.start + row * rowCells, point, entries, true).shift(point, width));
  }
  return table;
}

/**
 * Returns k·G with no doubling, from the lowest digit up (Theorem 2). For a public k it goes straight to each entry.
 *
 * Invariant: before row i the sum is m·G, for an odd m with |m| < 2^(w·i). The entry is e·G, for an even e with
 * 2^(w·i) ≤ |e| and |m| + |e| < 2^(w·(i+1)). Before the last row that bound is below n, so the sum is not ± the entry.
 * Again only the last addition needs the complete formula.
 */
export function multiplyTable(
  law: GroupLaw,
  scalars: ScalarField,
  table: Table,
  k: Uint8Array,
  isPublic?: boolean,
): Cell {
  const { width, entries } = windowOf(scalars, law.fixedBaseWidth);
  const target = law.machine.allocate(POINT_CELLS);
  const frame = law.home();
  const digits = oddDigits(scalars, k, width);
  const addDigit = accumulator(law, frame, target, entries, digits.length, isPublic);
  for (let row = 0; row < digits.length; row++) addDigit(table.start + row * entries * frame.entryCells, digits[row]);
  digits.fill(0);
  return target;
}
