// Exponentiation by fixed windows, from the left: Algorithm 14.82 of the Handbook of Applied Cryptography.
import type { Calculator, Cell, Routine } from './calculator.ts';
import { bitLength } from './integers.ts';

const WINDOW_BITS = 4;

/** Up to here, a table of powers costs more than it saves. */
const SHORT_EXPONENT_BITS = 32;

/** Returns the cells base^0 to base^(count − 1). */
function powersOf(calculator: Calculator, base: Cell, count: number): Cell {
  const table = calculator.allocate(count);
  calculator.load(table, Uint8Array.of(1));
  calculator.copy(table + 1, base, 1);
  for (let index = 2; index < count; index++) calculator.routines.multiply(table + index, table + index - 1, base);
  return table;
}

/** Routines that may work on several numbers at once. `lookup` takes an index for each. */
export type PowerRoutines = Record<'multiply' | 'square' | 'lookup', Routine>;

/** The cells of one exponentiation, in order. */
const FRAME = { result: 0, factor: 1, table: 2 };

/**
 * A window of 5 bits costs 16 more products for its table than one of 4, and saves one in every 20 bits of the exponent.
 * Since its lookups read twice as much, it pays from about 64 bytes on, and not at all with `BigInt`.
 */
export function windowBitsFor({ backend }: Calculator, exponentBytes: number): number {
  return backend === 'limb' && exponentBytes > 64 ? WINDOW_BITS + 1 : WINDOW_BITS;
}

/** Returns the cells for `raise`, with 1 and the base as the first entries of their table. */
export function frameFor(calculator: Calculator, base: Cell, windowBits: number): Cell {
  const frame = calculator.allocate(FRAME.table + (1 << windowBits));
  calculator.load(frame + FRAME.table, Uint8Array.of(1));
  calculator.copy(frame + FRAME.table + 1, base, 1);
  return frame;
}

/** The bits of a big-endian number from `position` up, and zeros beyond its length. At most 9 bits are asked for. */
function digitAt(number: Uint8Array, position: number, bits: number): number {
  const index = number.length - 1 - (position >> 3);
  const pair = (index >= 0 ? number[index] : 0) | (index >= 1 ? number[index - 1] << 8 : 0);
  return (pair >> (position & 7)) & ((1 << bits) - 1);
}

/**
 * Leaves base^exponent in the first cell of a frame, by fixed windows from the top. After each window, that cell holds
 * the base to the power of the bits read so far. A digit of 0 multiplies by 1, so every window does the same work.
 */
export function raise(
  { multiply, square, lookup }: PowerRoutines,
  frame: Cell,
  windowBits: number,
  exponent: Uint8Array,
  otherExponent = exponent,
): void {
  const [result, factor, table] = [frame + FRAME.result, frame + FRAME.factor, frame + FRAME.table];
  const entries = 1 << windowBits;
  for (let index = 2; index < entries; index += 2) {
    square(table + index, table + index / 2);
    multiply(table + index + 1, table + index, table + 1);
  }
  const lookUp = (target: Cell, position: number): void =>
    lookup(
      target,
      table,
      entries,
      digitAt(exponent, position, windowBits),
      digitAt(otherExponent, position, windowBits),
    );

  const windows = Math.ceil((8 * Math.max(1, exponent.length, otherExponent.length)) / windowBits);
  lookUp(result, (windows - 1) * windowBits);
  for (let window = windows - 2; window >= 0; window--) {
    for (let bit = 0; bit < windowBits; bit++) square(result, result);
    lookUp(factor, window * windowBits);
    multiply(result, result, factor);
  }
}

/** Sets target = base^exponent, for a big-endian exponent. Timing depends on the exponent's length alone. */
export function power(calculator: Calculator, target: Cell, base: Cell, exponent: Uint8Array): void {
  const windowBits = windowBitsFor(calculator, exponent.length);
  const frame = frameFor(calculator, base, windowBits);
  raise(calculator.routines, frame, windowBits, exponent);
  calculator.copy(target, frame, 1);
}

/** Sets target = base^exponent. Timing depends on the exponent, which must be public, but not on the base. */
export function powerVartime(calculator: Calculator, target: Cell, base: Cell, exponent: bigint): void {
  const { square, multiply } = calculator.routines;
  const windowBits = bitLength(exponent) <= SHORT_EXPONENT_BITS ? 1 : WINDOW_BITS;
  const table = powersOf(calculator, base, 1 << windowBits);
  const [first, ...rest] = Array.from(exponent.toString(1 << windowBits), (digit) => parseInt(digit, 16));
  calculator.copy(target, table + first, 1);
  for (const digit of rest) {
    for (let bit = 0; bit < windowBits; bit++) square(target, target);
    if (digit !== 0) multiply(target, target, table + digit);
  }
}
