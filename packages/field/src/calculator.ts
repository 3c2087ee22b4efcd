import type { Bytes } from '@anycurve/internal/bytes';
import type { Backend } from './backend.ts';
import type { Choice } from './choice.ts';

/** The number of a place that holds one residue. The next place has the next number. */
export type Cell = number;

/** Residues kept outside the scratch memory, in the form of the back end that made them. */
export type Saved = Int32Array | bigint[];

/**
 * Runs a formula, as `(target, ...arguments, choice?)`, or a lookup, as `(target, table, entries, index)`.
 * Only `choice` and `index` may be secret. A formula's target may start where an argument does, but must not
 * overlap one in any other way.
 */
export type Routine = (target: Cell, ...operands: number[]) => void;

/** The routines that every calculator has. `lookup` takes entries of one cell. */
export type BasicName = 'add' | 'subtract' | 'multiply' | 'square' | 'lookup';

/** Modular arithmetic on numbered cells. No method's timing depends on what the cells hold, `BigInt` aside. */
export interface Calculator<Name extends string = never> {
  /** The back end in use. */
  readonly backend: Backend;
  /** The length of the modulus. */
  readonly byteLength: number;
  /** The compiled formulas and lookups. */
  readonly routines: Readonly<Record<Name | BasicName, Routine>>;
  /** Runs a job that allocates cells, and then wipes and frees them. Calls may nest. */
  withScratch<Result>(job: () => Result): Result;
  /**
   * Returns the first of `count` cells, which hold zero and last until the innermost job ends.
   * @throws A `FieldError`: `OUT_OF_SCRATCH` if the working memory is full.
   */
  allocate(count: number): Cell;
  /** Reads a big-endian number of at most `byteLength` bytes, which may be above the modulus. */
  load(target: Cell, bytes: Uint8Array): void;
  /** Writes the least residue, big-endian, in `byteLength` bytes. */
  store(source: Cell): Bytes;
  /** Copies cells to cells. */
  copy(target: Cell, source: Cell, count: number): void;
  /** Copies cells out of the scratch memory. */
  save(source: Cell, count: number): Saved;
  /** Copies saved cells back. */
  restore(target: Cell, saved: Saved): void;
}

/** Cells for public values that outlast a job. */
export interface Table {
  /** The first cell. */
  readonly start: Cell;
  /** False once the room has gone to a newer table. */
  readonly isLive: () => boolean;
}

/** A calculator for a public prime, with formulas of the caller's. */
export interface Machine<Name extends string = never> extends Calculator<Name> {
  /** The prime. */
  readonly modulus: bigint;
  /** Inverts a residue. The inverse of 0 is 0. */
  invert(target: Cell, source: Cell): void;
  /** Whether a residue is 0. */
  isZero(source: Cell): Choice;
  /**
   * Takes room for a table from a bounded pool. When the pool is full, the oldest tables die.
   * @throws A `FieldError`: `OUT_OF_SCRATCH` if the table is larger than the pool.
   */
  allocateTable(count: number): Table;
  /**
   * @internal The same from a second pool, for tables that strangers can bring about. Once full, it grants one request
   * in 32. It is for `@anycurve/curves`, and promises nothing.
   */
  requestTable(count: number): Table | undefined;
}
