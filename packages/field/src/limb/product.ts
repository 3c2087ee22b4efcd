// Montgomery multiplication: target = (a·b + Q·p) / R, with the Q that makes the division exact. The notation, the range
// of Q and the proof that no column overflows are in layout.ts; the range of the result is in bounds.ts.
//
// It goes column by column, with the reduction woven in: "finely integrated product scanning" in Koç, Acar and Kaliski,
// "Analyzing and comparing Montgomery multiplication algorithms", IEEE Micro 16(3), 1996.
//
// The result is carried. Both factors are read before anything is written, so the target may be one of them.
import { type Block, type Code, i64, type Locals, set } from '@anycurve/internal/wasm';
import type { Layout } from './layout.ts';
import { loadLimb, placeAt, storeLimb, sumOf, type Term, times } from './place.ts';

/** The terms that have the same weight: column k counts B^k times. */
type Column = Term<Code>[];

function emptyColumns({ limbCount }: Layout): Column[] {
  return Array.from({ length: 2 * limbCount - 1 }, () => []);
}

function loadAll({ limbCount }: Layout, locals: Locals, base: Code): { limbs: Code[]; code: Block } {
  const limbs = locals.many(limbCount);
  return { limbs, code: limbs.map((limb, index) => set(limb, loadLimb(placeAt(base), index))) };
}

/**
 * Adds up the columns from the lowest. After column k, the whole of a·b plus the multiples of p chosen so far equals
 *
 *   (the limbs stored so far)·R + ⌊sum / B⌋·B^(k + 1) + (the columns above k).
 *
 * In each of the first n columns, q = sum·factor mod B makes sum + q·digits[0] a multiple of B, so the shift drops
 * nothing, and the other digits of q·multiple join the columns above. Only the low w bits of sum·factor are used, so it
 * may wrap around. In each later column, the bits that the shift drops are a limb of the result. The last carry is the
 * top limb.
 */
function reduceColumns({ limbCount, limbBits, rounds }: Layout, locals: Locals, columns: Column[]): Block {
  const target = placeAt(locals.parameters[0]);
  const sum = locals.one();
  const code = columns.map((column, index): Block => {
    // The carry comes last, since it is the last to be ready. Adding it first halves the speed.
    const add = set(sum, sumOf([...column, [1, i64.shiftRight(sum, limbBits)]]));
    if (index >= limbCount) return [add, storeLimb(target, index - limbCount, i64.lowBits(sum, limbBits))];

    const { digits, factor } = rounds[index];
    const quotient = locals.one();
    for (let digit = 1; digit < digits.length; digit++) columns[index + digit].push([digits[digit], quotient]);
    // With a lowest digit of −1, its multiple only clears the bits that the next shift drops anyway.
    const clear = digits[0] === -1 ? [] : set(sum, i64.add(sum, times(quotient, digits[0])));
    return [add, set(quotient, i64.lowBits(times(sum, factor), limbBits)), clear];
  });
  return [code, storeLimb(target, limbCount - 1, i64.shiftRight(sum, limbBits))];
}

/** The body of `multiply(target, a, b)`, which takes addresses. */
export function emitMultiply(layout: Layout, locals: Locals): Block {
  const a = loadAll(layout, locals, locals.parameters[1]);
  const b = loadAll(layout, locals, locals.parameters[2]);
  const columns = emptyColumns(layout);
  a.limbs.forEach((left, i) => b.limbs.forEach((right, j) => columns[i + j].push([1, i64.multiply(left, right)])));
  return [a.code, b.code, reduceColumns(layout, locals, columns)];
}

/**
 * The body of `square(target, a)`. Each product of two different limbs is made once, and their sum doubled. The columns
 * have the same values as in `multiply(target, a, a)`, and so the same bounds.
 */
export function emitSquare(layout: Layout, locals: Locals): Block {
  const { limbs, code } = loadAll(layout, locals, locals.parameters[1]);
  const mixed = emptyColumns(layout);
  limbs.forEach((left, i) =>
    limbs.slice(0, i).forEach((right, j) => mixed[i + j].push([1, i64.multiply(left, right)])),
  );
  const columns = mixed.map((column): Column => [[2, sumOf(column)]]);
  limbs.forEach((limb, index) => columns[2 * index].push([1, i64.multiply(limb, limb)]));
  return [code, reduceColumns(layout, locals, columns)];
}
