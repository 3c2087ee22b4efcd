import type { Calculator, Cell } from './calculator.ts';
import { bitLength } from './integers.ts';

const WINDOW_BITS = 4;
const WINDOW_SIZE = 1 << WINDOW_BITS;

/** Up to here, a table of powers costs more than it saves. */
const SHORT_EXPONENT_BITS = 32;

/** Returns the cells base^0 to base^(count − 1), and sets the target to 1. */
function powersOf(calculator: Calculator, target: Cell, base: Cell, count: number): Cell {
  const table = calculator.allocate(count);
  calculator.load(table, Uint8Array.of(1));
  calculator.copy(table + 1, base, 1);
  for (let index = 2; index < count; index++) calculator.routines.multiply(table + index, table + index - 1, base);
  calculator.copy(target, table, 1);
  return table;
}

/** Sets target = base^exponent, for a big-endian exponent. Timing depends on the exponent's length alone. */
export function power(calculator: Calculator, target: Cell, base: Cell, exponent: Uint8Array): void {
  const { square, multiply, lookup } = calculator.routines;
  const table = powersOf(calculator, target, base, WINDOW_SIZE);
  const factor = calculator.allocate(1);
  for (const byte of exponent) {
    for (let shift = 8 - WINDOW_BITS; shift >= 0; shift -= WINDOW_BITS) {
      for (let bit = 0; bit < WINDOW_BITS; bit++) square(target, target);
      lookup(factor, table, WINDOW_SIZE, (byte >> shift) & (WINDOW_SIZE - 1));
      multiply(target, target, factor);
    }
  }
}

/** Sets target = base^exponent. Timing depends on the exponent, which must be public, but not on the base. */
export function powerVartime(calculator: Calculator, target: Cell, base: Cell, exponent: bigint): void {
  const { square, multiply } = calculator.routines;
  const windowBits = bitLength(exponent) <= SHORT_EXPONENT_BITS ? 1 : WINDOW_BITS;
  const table = powersOf(calculator, target, base, 1 << windowBits);
  const [first, ...rest] = Array.from(exponent.toString(1 << windowBits), (digit) => parseInt(digit, 16));
  calculator.copy(target, table + first, 1);
  for (const digit of rest) {
    for (let bit = 0; bit < windowBits; bit++) square(target, target);
    if (digit !== 0) multiply(target, target, table + digit);
  }
}
