// Multiplication by public scalars, in the width-w non-adjacent form of Solinas, "Efficient Arithmetic on Koblitz
// Curves" (2000). Two scalars share their doublings, as in Möller, "Algorithms for Multi-exponentiation" (SAC 2001).
import type { Cell } from '@anycurve/field/machine';
import { type GroupLaw, POINT_CELLS } from './law.ts';

/** One bit in w + 1 starts a digit, so b bits take 2^(w−2) + b/(w+1) steps: at 256 bits 55, 51 and 53 for w = 4, 5, 6. */
const WIDTH = 5;
const ENTRIES = 1 << (WIDTH - 2);

/** A public number, as its size in big-endian bytes, and 1 if it is negative. */
export type Signed = readonly [size: Uint8Array, sign: number];

/** A digit that is not 0. It stands for digit · 2^position in one of the scalars, which `row` numbers. */
export interface Term {
  readonly row: number;
  readonly position: number;
  readonly digit: number;
}

/**
 * Writes each scalar as a sum of terms whose digits are odd and less than 2^(WIDTH−1) in size, and whose positions are at
 * least WIDTH apart (Lemma 4). The highest position comes first.
 *
 * Invariant: k = the terms so far + ((k >> position) + carry) · 2^position.
 */
export function sparseTermsVartime(scalars: readonly Signed[]): Term[] {
  const terms: Term[] = [];
  scalars.forEach(([k, sign], row) => {
    const byteAt = (index: number): number => (index < k.length ? k[k.length - 1 - index] : 0);
    for (let position = 0, carry = 0; position <= 8 * k.length; position++) {
      const bits = (byteAt(position >> 3) | (byteAt((position >> 3) + 1) << 8)) >> (position & 7);
      const window = (bits & ((1 << WIDTH) - 1)) + carry;
      // An even window starts with a bit that equals the carry, which therefore stays.
      if (window % 2 === 0) continue;
      carry = window >> (WIDTH - 1);
      terms.push({ row, position, digit: (window - (carry << WIDTH)) * (1 - 2 * sign) });
      position += WIDTH - 1;
    }
  });
  return terms.sort((a, b) => b.position - a.position);
}

/**
 * Returns k[0]·P, or with β, k[0]·P + k[1]·φ(P) for φ(x, y) = (βx, y). It handles no exceptional case, so the result
 * may have failed, which shows as Z = 0; any other result is right (Lemma 1). Timing depends on k, but not on P.
 * It may overwrite the point.
 */
export function multiplySparseVartime(law: GroupLaw, point: Cell, k: Signed[], beta?: Uint8Array): Cell {
  const { machine } = law;
  // New cells are zero, so the sum counts as failed if there is no digit at all.
  const sum = machine.allocate(POINT_CELLS);
  const table = machine.allocate(ENTRIES * POINT_CELLS);
  const frame = law.tabulate(table, point, ENTRIES, false);
  const tableCells = ENTRIES * frame.entryCells;
  if (beta !== undefined) {
    // Entries of two cells leave room for their images. φ commutes with the map into the frame, which also scales x.
    const images = table + tableCells;
    machine.copy(images, table, tableCells);
    machine.load(point, beta);
    for (let x = images; x < images + tableCells; x += 2) machine.routines.multiply(x, x, point);
  }

  // Invariant: the sum, doubled `last` times, is the multiple for the terms so far.
  let last = -1;
  for (const { row, position, digit } of sparseTermsVartime(k)) {
    const entry = table + row * tableCells + (Math.abs(digit) >> 1) * frame.entryCells;
    if (last > position) frame.shift(sum, last - position);
    if (last < 0) frame.fromEntry(sum, entry, digit >>> 31);
    else frame.addEntry(sum, sum, entry, digit >>> 31);
    last = position;
  }
  if (last > 0) frame.shift(sum, last);
  frame.leave(sum);
  return sum;
}
