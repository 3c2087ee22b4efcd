// Inversion by divsteps (see ../divsteps.ts), w of them in each batch. The notation is that of layout.ts.
import { type Block, type Code, i32, i64, type Locals, set, type Variable } from '@anycurve/internal/wasm';
import { divstepBatches } from '../divsteps.ts';
import type { Kernels } from './kernels.ts';
import type { Layout } from './layout.ts';
import { strideOf } from './memory.ts';
import { addressOf, loadLimb, type Place, storeLimb, sumOf, times } from './place.ts';
import { cellsToAddresses } from './routine.ts';

type Pair = readonly [Place, Place];
type Matrix = readonly (readonly [Variable, Variable])[];

/** With a mask of all ones this is ~value + 1, and with 0 it is the value. */
const negateIf = (mask: Code, value: Code): Code => i64.subtract(i64.xor(value, mask), mask);

/**
 * Runs a batch on the low limbs of f and g. After i steps their low w − i bits are still right, and a step reads only
 * the lowest. At that point 2^i·(f, g) is the matrix times the pair that the batch started with.
 *
 * A step first adds to an odd g either −f, if δ > 0, or f. In the first case it then adds the new g to f, which gives
 * the old g. The rows follow suit, except that the upper one is doubled where g is halved.
 *
 * A row travels in one word, as left + right·2^32. Its entries are at most 2^29 in size, so the word stays below 2^62,
 * and its low 32 bits, read with their sign, are `left`.
 */
function emitBatch({ limbBits }: Layout, locals: Locals, zeta: Variable, pair: Pair, matrix: Matrix): Block {
  const [f, g, upper, lower, isOdd, isPositive, swap] = locals.many(7);
  const step = [
    set(isOdd, i64.negate(i64.lowBits(g, 1))),
    set(isPositive, i64.signMask(zeta)),
    set(swap, i64.and(isOdd, isPositive)),
    set(g, i64.add(g, i64.and(negateIf(isPositive, f), isOdd))),
    set(lower, i64.add(lower, i64.and(negateIf(isPositive, upper), isOdd))),
    set(f, i64.add(f, i64.and(g, swap))),
    set(upper, i64.shiftLeft(i64.add(upper, i64.and(lower, swap)), 1)),
    set(g, i64.shiftRight(g, 1)),
    set(zeta, i64.subtract(i64.xor(zeta, swap), i64.constant(1))),
  ];
  const unpack = (row: Code, [left, right]: Matrix[number]): Block => [
    set(left, i64.shiftRight(i64.shiftLeft(row, 32), 32)),
    set(right, i64.shiftRight(i64.subtract(row, left), 32)),
  ];
  return [
    [set(f, loadLimb(pair[0], 0)), set(g, loadLimb(pair[1], 0))],
    [set(upper, i64.constant(1)), set(lower, i64.constant(2 ** 32))],
    locals.repeat(i32.constant(limbBits), step),
    [unpack(upper, matrix[0]), unpack(lower, matrix[1])],
  ];
}

/**
 * Multiplies a pair by the matrix and divides it by B, which leaves it carried. For f and g the division is exact. For d
 * and e, adding q·p with a q in [0, B) makes it so, as in one round of Montgomery reduction.
 *
 * The entries of a row add up to at most B in size, so a batch takes d and e from size s to less than s + p. They start
 * below p, and a modulus of 1,025 bits has at most 85 batches, so they stay below 86p. Since p < R/32, the top limb stays
 * below 86·2^29 / 32 < 2^31. A column is at most B·2^31 from the row, B·B/2 from q·digit, and a carry: below 2^61.
 */
function emitTransform(layout: Layout, locals: Locals, pair: Pair, matrix: Matrix, isModular: boolean): Block {
  const { limbCount, limbBits, digits, factor } = layout;
  const [x, y] = locals.many(2);
  const rows = matrix.map(([left, right], row) => {
    const [sum, quotient] = locals.many(2);
    return { place: pair[row], sum, quotient, product: i64.add(i64.multiply(left, x), i64.multiply(right, y)) };
  });
  const column = (digit: number, index: number): Block => [
    [set(x, loadLimb(pair[0], index)), set(y, loadLimb(pair[1], index))],
    rows.map(({ place, sum, quotient, product }) => [
      index === 0 && isModular ? set(quotient, i64.lowBits(times(product, factor), limbBits)) : [],
      set(
        sum,
        sumOf([
          [1, product],
          [isModular ? digit : 0, quotient],
          [index === 0 ? 0 : 1, i64.shiftRight(sum, limbBits)],
        ]),
      ),
      index === 0 ? [] : storeLimb(place, index - 1, i64.lowBits(sum, limbBits)),
    ]),
  ];
  return [
    digits.map(column),
    rows.map(({ place, sum }) => storeLimb(place, limbCount - 1, i64.shiftRight(sum, limbBits))),
  ];
}

/**
 * The body of `invert(target, source)`. The source is x·R, and g starts as its least residue, as the bound on the steps
 * requires. Starting from d = 0 and e = R², every batch keeps d·x ≡ f·R and e·x ≡ g·R modulo p. At the end f = ±1, so ±d
 * is R / x, the Montgomery form of the inverse. Its limbs have size 1 and its value 86, well within REDUCIBLE. For x = 0,
 * g is 0 throughout, no step swaps, and d stays 0.
 */
export function emitInvert(kernels: Kernels, locals: Locals, temporary: () => Place): Block {
  const { layout } = kernels;
  const { modulus, radix, limbCount, limbBits } = layout;
  const [target, source] = locals.parameters;
  const [f, g, d, e] = [temporary(), temporary(), temporary(), temporary()];
  const [zeta, sign, u, v, q, r] = locals.many(6);
  const matrix: Matrix = [
    [u, v],
    [q, r],
  ];
  const assign = (place: Place, value: bigint): Code => kernels.constant(value)(addressOf(place));
  return [
    cellsToAddresses(strideOf(limbCount), locals.parameters),
    [assign(f, modulus), assign(d, 0n), assign(e, (radix * radix) % modulus)],
    kernels.sum('canonical', [1])(addressOf(g), source),
    set(zeta, i64.constant(-1)),
    locals.repeat(i32.constant(divstepBatches(modulus, limbBits)), [
      emitBatch(layout, locals, zeta, [f, g], matrix),
      emitTransform(layout, locals, [f, g], matrix, false),
      emitTransform(layout, locals, [d, e], matrix, true),
    ]),
    set(sign, i64.signMask(loadLimb(f, limbCount - 1))),
    layout.digits.map((_, index) => storeLimb(d, index, negateIf(sign, loadLimb(d, index)))),
    kernels.sum('reduced', [1])(target, addressOf(d)),
  ];
}
