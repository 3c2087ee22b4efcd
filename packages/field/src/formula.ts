/**
 * The operations of a formula. Values and flags are opaque, so a formula cannot branch on them:
 * the `bigint` back end computes with them, and the `limb` back end records what is done and compiles it.
 */
export interface Arithmetic<Value, Flag> {
  /** The secret truth value that is passed to the routine after its arguments. */
  readonly choice: Flag;
  /** A public constant. */
  constant(value: bigint): Value;
  /** Returns a + b. */
  add(a: Value, b: Value): Value;
  /** Returns a − b. */
  subtract(a: Value, b: Value): Value;
  /** Multiplies by a public constant, for the price of an addition if that is near 0 or near the modulus. */
  scale(a: Value, factor: bigint): Value;
  /** Returns a / 2, for little more than the price of an addition. */
  halve(a: Value): Value;
  /** Returns a · b. */
  multiply(a: Value, b: Value): Value;
  /** Returns a². */
  square(a: Value): Value;
  /** Whether a is 0. */
  isZero(a: Value): Flag;
  /** Returns one of two values. */
  select(flag: Flag, ifSet: Value, ifClear: Value): Value;
}

/** Straight-line arithmetic from some runs of cells to one run of cells. */
export interface Formula {
  /** How many cells each argument has. */
  readonly shape: readonly number[];
  /** Computes the results from the arguments. */
  readonly body: <Value, Flag>(f: Arithmetic<Value, Flag>, ...args: Value[][]) => Value[];
}

/** Copies one entry out of a table, and reads all the others too. */
export interface Lookup {
  /** How many cells an entry has. */
  readonly entryCells: number;
}

/** The routines that a machine is to have, by name. */
export type Program<Name extends string> = Readonly<Record<Name, Formula | Lookup>>;

/**
 * Makes a formula, for {@link compileMachine}.
 * @param shape - How many cells each argument has.
 * @param body - Computes the results from the arguments, with the operations of `f` alone.
 * @throws Nothing.
 */
export function formula(shape: Formula['shape'], body: Formula['body']): Formula {
  return { shape, body };
}

/** What every machine can do. */
export const BASIC_PROGRAM = {
  add: formula([1, 1], (f, [a], [b]) => [f.add(a, b)]),
  subtract: formula([1, 1], (f, [a], [b]) => [f.subtract(a, b)]),
  multiply: formula([1, 1], (f, [a], [b]) => [f.multiply(a, b)]),
  square: formula([1], (f, [a]) => [f.square(a)]),
  lookup: { entryCells: 1 },
};
