import { type Code, i32, i64 } from '@anycurve/internal/wasm';

/** Where generated code finds the limbs of a number. */
export interface Place {
  readonly base: Code;
  readonly offset: number;
}

/** A multiple of something, by a public integer. */
export type Term<Of> = readonly [coefficient: number, of: Of];

export function placeAt(base: Code): Place {
  return { base, offset: 0 };
}

export function addressOf({ base, offset }: Place): Code {
  return offset === 0 ? base : i32.add(base, i32.constant(offset));
}

export function loadLimb({ base, offset }: Place, index: number): Code {
  return i64.load32(base, offset + 4 * index);
}

export function storeLimb({ base, offset }: Place, index: number, value: Code): Code {
  return i64.store32(base, offset + 4 * index, value);
}

export function times(value: Code, coefficient: number): Code {
  return coefficient === 1 ? value : i64.multiply(value, i64.constant(coefficient));
}

/** Adds up multiples, from left to right, and leaves out those that are zero. */
export function sumOf(terms: readonly Term<Code>[]): Code {
  let sum: Code | undefined;
  for (const { 0: coefficient, 1: value } of terms) {
    if (coefficient === 0) continue;
    if (sum === undefined) sum = times(value, coefficient);
    else sum = (coefficient > 0 ? i64.add : i64.subtract)(sum, times(value, Math.abs(coefficient)));
  }
  return sum ?? i64.constant(0);
}
