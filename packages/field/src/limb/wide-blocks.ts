// The kernels that multiply spread blocks (see wide-lanes.ts) and add the results to columns. They take addresses.
//
// Two blocks are polynomials in B of four terms, and their product has seven. The identity of Karatsuba
// and Ofman, "Multiplication of Multidigit Numbers on Automata" (1962),
//
//   (x0 + x1·B)(y0 + y1·B) = x0·y0 + ((x0 + x1)(y0 + y1) − x0·y0 − x1·y1)·B + x1·y1·B²,
//
// applied to the halves of a block and again within each half, gives those from nine products, not sixteen. Its
// subtractions are linear, so the nine are first summed over all pairs of blocks that have the same weight, and the
// identity is applied once. Those sums may wrap around. That does no harm: every step is exact modulo 2^64, and what
// comes out is the schoolbook column, which wide-product.ts keeps below 2^64.
import {
  type Block,
  type Code,
  i32,
  type Locals,
  productLanes,
  set,
  v128,
  type Variable,
  wordLanes64,
} from '@anycurve/internal/wasm';
import type { Radix } from './codec.ts';
import { advance, forEachBlock, limbMask, pick, storeSpread } from './wide-lanes.ts';
import { BLOCK_LIMBS, SPREAD_BLOCK, VECTOR, workspaceOf } from './wide-layout.ts';

const SPREAD_VALUES = 9;
const PRODUCT_COLUMNS = 2 * BLOCK_LIMBS - 1;

/** Engines load all that a loop reads before they compute. Six sums and their six vectors fill x86's registers. */
const VALUES_PER_LOOP = 6;

/** For each of the nine values, the code that multiplies it in two spread blocks and hands the product to `use`. */
function multiplyValues(locals: Locals, left: Code, right: Code, use: (product: Code, index: number) => Code): Block[] {
  const { multiplyLow, multiplyHigh } = productLanes;
  const [x, y] = locals.many(2, v128.type);
  return Array.from({ length: SPREAD_VALUES }, (_, index) => {
    if (index % 2 === 1) return use(multiplyHigh(x, y), index);
    const offset = (index / 2) * VECTOR;
    return [set(x, v128.load(left, offset)), set(y, v128.load(right, offset)), use(multiplyLow(x, y), index)];
  });
}

/** Turns the nine products into seven columns, and hands each to `use`. */
function interpolate(products: readonly Variable[], use: (column: Code, offset: number) => Code): Block {
  const { add, subtract } = wordLanes64;
  // Three products of two terms each: of the low halves, of the high halves, and of the sums of both halves.
  const [low0, low2, high0, high2, both0, both2, low1, high1, both1] = products;
  const middle = (ofSums: Code, one: Code, other: Code): Code => subtract(subtract(ofSums, one), other);
  const columns = [
    low0,
    low1,
    add(low2, middle(both0, low0, high0)),
    middle(both1, low1, high1),
    add(high0, middle(both2, low2, high2)),
    high1,
    high2,
  ];
  return [
    set(low1, middle(low1, low0, low2)),
    set(high1, middle(high1, high0, high2)),
    set(both1, middle(both1, both0, both2)),
    columns.map((column, index) => use(column, index * VECTOR)),
  ];
}

/** The body of `addProducts(columns, left, right, count)`. It adds `times` · Σ left[i]·right[−i], over i < count. */
export function emitAddProducts(times: 1 | 2, locals: Locals): Block {
  const { add } = wordLanes64;
  const [columns, leftStart, rightStart, count] = locals.parameters;
  const [left, right] = locals.many(2, i32.type);
  const sums = locals.many(SPREAD_VALUES, v128.type);
  const steps = multiplyValues(locals, left, right, (product, index) => set(sums[index], add(sums[index], product)));
  return [
    [steps.slice(0, VALUES_PER_LOOP), steps.slice(VALUES_PER_LOOP)].map((part) => [
      [set(left, leftStart), set(right, rightStart)],
      locals.repeat(count, [part, advance(left, SPREAD_BLOCK), advance(right, -SPREAD_BLOCK)]),
    ]),
    times === 2 ? sums.map((sum) => set(sum, add(sum, sum))) : [],
    interpolate(sums, (column, offset) => v128.store(columns, offset, add(v128.load(columns, offset), column))),
  ];
}

/** The body of `setSquares(columns, number)`. It sets all 2n columns to Σ number[i]²·B^(8i). */
export function emitSetSquares(radix: Radix, locals: Locals): Block {
  const [columns, number] = locals.parameters;
  const [zero, ...products] = locals.many(1 + SPREAD_VALUES, v128.type);
  return forEachBlock(radix, locals, [
    multiplyValues(locals, number, number, (product, index) => set(products[index], product)),
    interpolate(products, (column, offset) => v128.store(columns, offset, column)),
    v128.store(columns, PRODUCT_COLUMNS * VECTOR, zero),
    [advance(number, SPREAD_BLOCK), advance(columns, 2 * BLOCK_LIMBS * VECTOR)],
  ]);
}

/** The body of `clearColumns(columns)`. It sets all 2n columns to zero. */
export function emitClearColumns(radix: Radix, locals: Locals): Block {
  const [columns] = locals.parameters;
  const zero = locals.one(v128.type);
  const stores = Array.from({ length: 2 * BLOCK_LIMBS }, (_, index) => v128.store(columns, index * VECTOR, zero));
  return forEachBlock(radix, locals, [stores, advance(columns, 2 * BLOCK_LIMBS * VECTOR)]);
}

/** The body of `carryBlock(columns)`. It leaves four columns below B, and adds what they lose to the fifth. */
export function emitCarryBlock({ limbBits }: Radix, locals: Locals): Block {
  const { add, subtract, shiftLeft, shiftRight } = wordLanes64;
  const [columns] = locals.parameters;
  const [sum, carry] = locals.many(2, v128.type);
  const withCarry = (index: number): Code => add(v128.load(columns, index * VECTOR), carry);
  return [
    Array.from({ length: BLOCK_LIMBS }, (_, index) => [
      [set(sum, withCarry(index)), set(carry, shiftRight(sum, limbBits))],
      v128.store(columns, index * VECTOR, subtract(sum, shiftLeft(carry, limbBits))),
    ]),
    v128.store(columns, BLOCK_LIMBS * VECTOR, withCarry(BLOCK_LIMBS)),
  ];
}

/**
 * The body of `findQuotient(columns, target, workspace)`: four rounds of Montgomery reduction, with the lowest block of
 * p alone. The first four columns must have all their other products. In each round, q = column·factor mod B makes the
 * column plus q·p[0] a multiple of B, so its carry is all that is left of it. The four q become a spread block of Q.
 */
export function emitFindQuotient(radix: Radix, locals: Locals): Block {
  const { multiplyLow, multiplyHigh } = productLanes;
  const { add, shiftRight } = wordLanes64;
  const [columns, target, workspace] = locals.parameters;
  const offsets = workspaceOf(radix);
  const sums = locals.many(PRODUCT_COLUMNS, v128.type);
  const quotients = locals.many(BLOCK_LIMBS, v128.type);
  const [mask, factor, low, high] = locals.many(4, v128.type);
  // The low 32 bits of both lanes, in both halves of a vector.
  const narrowed = (wide: Variable): Code => pick(wide, wide, [0, 2, 0, 2]);
  const round = (q: Variable, index: number): Block => [
    set(q, multiplyLow(narrowed(sums[index]), factor)),
    set(q, v128.and(narrowed(q), mask)),
    [multiplyLow(q, low), multiplyHigh(q, low), multiplyLow(q, high), multiplyHigh(q, high)].map((product, limb) =>
      set(sums[index + limb], add(sums[index + limb], product)),
    ),
    set(sums[index + 1], add(sums[index + 1], shiftRight(sums[index], radix.limbBits))),
  ];
  return [
    [set(mask, limbMask(radix)), set(factor, v128.load(workspace, offsets.factor))],
    [set(low, v128.load(workspace, offsets.modulus)), set(high, v128.load(workspace, offsets.modulus + VECTOR))],
    sums.map((sum, index) => set(sum, v128.load(columns, index * VECTOR))),
    quotients.map(round),
    sums.map((sum, index) => (index < BLOCK_LIMBS ? [] : v128.store(columns, index * VECTOR, sum))),
    set(low, pick(quotients[0], quotients[1], [0, 1, 4, 5])),
    set(high, pick(quotients[2], quotients[3], [0, 1, 4, 5])),
    storeSpread(locals, target, low, high),
  ];
}
