// Montgomery multiplication: target = (a·b + Q·p) / R, with the Q that makes the division exact. The notation, the range
// of Q and the proof that no column overflows are in layout.ts; the range of the result is in bounds.ts.
//
// It goes column by column, with the reduction woven in: "finely integrated product scanning" in Koç, Acar and Kaliski,
// "Analyzing and comparing Montgomery multiplication algorithms", IEEE Micro 16(3), 1996.
//
// The result is carried. Both factors are read before anything is written, so the target may be one of them.
import { type Block, type Code, i64, type Locals, set, v128, type Variable } from '@anycurve/internal/wasm';
import type { Layout } from './layout.ts';
import { loadLimb, placeAt, storeLimb, sumOf, type Term, times } from './place.ts';

/** The terms that have the same weight: column k counts B^k times. `setUp` runs just before they are added. */
interface Column {
  terms: Term<Code>[];
  setUp: Block;
}

/** Reads limbs into variables, each only once, and all at the start of the function. */
class Loads {
  readonly code: Code[] = [];
  readonly #variables = new Map<Code, Variable>();
  readonly #locals: Locals;

  constructor(locals: Locals) {
    this.#locals = locals;
  }

  once(load: Code, type?: Code): Code {
    let variable = this.#variables.get(load);
    if (variable === undefined) {
      this.#variables.set(load, (variable = this.#locals.one(type)));
      this.code.push(set(variable, load));
    }
    return variable;
  }

  /** The product of limb i of the number at address a, and limb j of that at b. */
  product(a: Code, i: number, b: Code, j: number): Code {
    return i64.multiply(this.once(loadLimb(placeAt(a), i)), this.once(loadLimb(placeAt(b), j)));
  }
}

/**
 * The columns of the products a[i]·b[j], for every i and each j below `end(i)`.
 *
 * Most are made two at a time: a[i] times (b[j], b[j + 1]) is one vector instruction, whose 64-bit lanes belong to columns
 * i + j and i + j + 1. Pairs start only where i + j is even, so two columns share one vector sum, and each takes one lane.
 * That leaves out at most the first and the last j, which are multiplied singly. A lane holds a partial sum of its
 * column, and so is within the column's bound. On x86-64, the pairs make a product of 9 limbs 1.5 times as fast.
 */
function columnsOf(
  { limbCount }: Layout,
  locals: Locals,
  loads: Loads,
  a: Code,
  b: Code,
  end: (i: number) => number,
): Column[] {
  const columns = Array.from({ length: 2 * limbCount - 1 }, (): Column => ({ terms: [], setUp: [] }));
  const pairs: Code[] = [];
  for (let i = 0; i < limbCount; i++) {
    for (let j = 0; j < end(i); j++) {
      if ((i + j) % 2 === 1 || j + 1 === end(i)) {
        columns[i + j].terms.push([1, loads.product(a, i, b, j)]);
        continue;
      }
      // Four limbs serve two pairs. The last four can reach past the cell, but those lanes are never used.
      const half = j & 2;
      const left = loads.once(v128.loadSplat32(a, 4 * i), v128.type);
      const right = loads.once(v128.load(b, 4 * (j - half)), v128.type);
      const pair = (half === 0 ? v128.multiplyLow32 : v128.multiplyHigh32)(left, right);
      pairs[i + j] = pairs[i + j] === undefined ? pair : v128.add64(pairs[i + j], pair);
      j++;
    }
  }
  pairs.forEach((sum, column) => {
    const lanes = locals.one(v128.type);
    columns[column].setUp = set(lanes, sum);
    for (const lane of [0, 1]) columns[column + lane].terms.push([1, v128.lane64(lanes, lane)]);
  });
  return columns;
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
  const code = columns.map(({ terms, setUp }, index): Block => {
    // The carry comes last, since it is the last to be ready. Adding it first halves the speed.
    const add = [setUp, set(sum, sumOf([...terms, [1, i64.shiftRight(sum, limbBits)]]))];
    if (index >= limbCount) return [add, storeLimb(target, index - limbCount, i64.lowBits(sum, limbBits))];

    const { digits, factor } = rounds[index];
    const quotient = locals.one();
    for (let digit = 1; digit < digits.length; digit++) columns[index + digit].terms.push([digits[digit], quotient]);
    // With a lowest digit of −1, its multiple only clears the bits that the next shift drops anyway.
    const clear = digits[0] === -1 ? [] : set(sum, i64.add(sum, times(quotient, digits[0])));
    return [add, set(quotient, i64.lowBits(times(sum, factor), limbBits)), clear];
  });
  return [code, storeLimb(target, limbCount - 1, i64.shiftRight(sum, limbBits))];
}

/** The body of `multiply(target, a, b)`, which takes addresses. */
export function emitMultiply(layout: Layout, locals: Locals): Block {
  const [, a, b] = locals.parameters;
  const loads = new Loads(locals);
  const columns = columnsOf(layout, locals, loads, a, b, () => layout.limbCount);
  return [loads.code, reduceColumns(layout, locals, columns)];
}

/**
 * The body of `square(target, a)`. Each product of two different limbs is made once, and their sum doubled. The columns
 * have the same values as in `multiply(target, a, a)`, and so the same bounds.
 */
export function emitSquare(layout: Layout, locals: Locals): Block {
  const [, a] = locals.parameters;
  const loads = new Loads(locals);
  const columns = columnsOf(layout, locals, loads, a, a, (i) => i);
  columns.forEach((column, index) => {
    column.terms = [[2, sumOf(column.terms)]];
    if (index % 2 === 0) column.terms.push([1, loads.product(a, index / 2, a, index / 2)]);
  });
  return [loads.code, reduceColumns(layout, locals, columns)];
}
