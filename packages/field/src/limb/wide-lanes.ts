// The wide product works on two numbers at once, one in each SIMD lane. These are the forms that they take on the way.
//
// - In a cell, a vector is a block of one number: its limbs x0, x1, x2, x3.
// - A spread block belongs to both numbers. Each half of a vector is one value: a word for the first number, and then a
//   word for the second. Its five vectors hold the nine values that wide-blocks.ts multiplies, and a spare:
//
//     x0, x1  |  x2, x3  |  x0 + x2, x1 + x3  |  x0 + x1, x2 + x3  |  x0 + x1 + x2 + x3, and that again
//
// - A column is one vector: a 64-bit word for each number.
//
// No instruction adds or multiplies across the lanes, so neither number has any effect on the other.
import {
  type Block,
  byteLanes,
  type Code,
  i32,
  type Locals,
  set,
  v128,
  type Variable,
  wordLanes32,
  wordLanes64,
} from '@anycurve/internal/wasm';
import type { Radix } from './codec.ts';
import { BLOCK_LIMBS, SPREAD_BLOCK, VECTOR } from './wide-layout.ts';

/** Makes a vector from four 32-bit words: 0 to 3 are those of `left`, and 4 to 7 those of `right`. */
export function pick(left: Code, right: Code, words: readonly number[]): Code {
  const bytes = words.flatMap((word) => [0, 1, 2, 3].map((byte) => 4 * word + byte));
  return byteLanes.shuffle(left, right, bytes);
}

export function advance(address: Variable, bytes: number): Code {
  return set(address, i32.add(address, i32.constant(bytes)));
}

/** B − 1, in each 32-bit word. */
export function limbMask({ limbBits }: Radix): Code {
  return v128.splat32(i32.constant(2 ** limbBits - 1));
}

export function forEachBlock({ limbCount }: Radix, locals: Locals, body: Block): Code {
  return locals.repeat(i32.constant(limbCount / BLOCK_LIMBS), body);
}

/** Writes a spread block, given its first two vectors. */
export function storeSpread(locals: Locals, target: Code, low: Variable, high: Variable): Block {
  const both = locals.one(v128.type);
  const neighbours = wordLanes32.add(pick(low, high, [0, 1, 4, 5]), pick(low, high, [2, 3, 6, 7]));
  const all = wordLanes32.add(both, pick(both, both, [2, 3, 0, 1]));
  return [
    set(both, wordLanes32.add(low, high)),
    [low, high, both, neighbours, all].map((vector, index) => v128.store(target, index * VECTOR, vector)),
  ];
}

/** The body of `spread(target, first, second)`, which takes the addresses of two cells. */
export function emitSpread(radix: Radix, locals: Locals): Block {
  const [target, first, second] = locals.parameters;
  const [one, other, low, high] = locals.many(4, v128.type);
  return forEachBlock(radix, locals, [
    [set(one, v128.load(first, 0)), set(other, v128.load(second, 0))],
    [set(low, pick(one, other, [0, 4, 1, 5])), set(high, pick(one, other, [2, 6, 3, 7]))],
    storeSpread(locals, target, low, high),
    [advance(target, SPREAD_BLOCK), advance(first, VECTOR), advance(second, VECTOR)],
  ]);
}

/**
 * The body of `gather(first, second, columns)`, which carries n columns into two cells. Each sum is a column plus the
 * carry of the sum before, and its low w bits are a limb. The result is below 2p < R, so the last carry is 0.
 */
export function emitGather(radix: Radix, locals: Locals): Block {
  const [first, second, columns] = locals.parameters;
  const sums = locals.many(BLOCK_LIMBS, v128.type);
  const [mask, low, high] = locals.many(3, v128.type);
  const carryInto = (index: number): Code => wordLanes64.shiftRight(sums.at(index - 1) as Code, radix.limbBits);
  return [
    set(mask, limbMask(radix)),
    forEachBlock(radix, locals, [
      sums.map((sum, index) => set(sum, wordLanes64.add(v128.load(columns, index * VECTOR), carryInto(index)))),
      [set(low, pick(sums[0], sums[1], [0, 2, 4, 6])), set(high, pick(sums[2], sums[3], [0, 2, 4, 6]))],
      v128.store(first, 0, v128.and(pick(low, high, [0, 2, 4, 6]), mask)),
      v128.store(second, 0, v128.and(pick(low, high, [1, 3, 5, 7]), mask)),
      [advance(first, VECTOR), advance(second, VECTOR), advance(columns, BLOCK_LIMBS * VECTOR)],
    ]),
  ];
}
