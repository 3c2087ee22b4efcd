// Inversion by divsteps (see ../divsteps.ts), one limb's worth in each batch.
import { type Block, type Code, i32, i64, type Locals, set, type Variable } from '@anycurve/internal/wasm';
import { divstepBatches } from '../divsteps.ts';
import type { Kernels } from './kernels.ts';
import type { Layout } from './layout.ts';
import { strideOf } from './memory.ts';
import { addressOf, loadLimb, type Place, storeLimb, sumOf, times } from './place.ts';
import { cellsToAddresses } from './routine.ts';

type Pair = readonly [Place, Place];
type Matrix = readonly (readonly [Variable, Variable])[];

const negateIf = (mask: Code, value: Code): Code => i64.subtract(i64.xor(value, mask), mask);

/** Runs a batch on the low limbs of f and g. A row of the matrix travels in one word, as left + right · 2^32. */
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
 * Multiplies a pair by the matrix and divides it by 2^limbBits. For f and g that is exact; for d and e, a multiple of
 * the modulus makes it so. Each batch therefore lets d and e grow by one modulus, for which the top limb has room.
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

/** The body of `invert(target, source)`. Starting e at R² turns x·R into R / x, the Montgomery form of the inverse. */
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
