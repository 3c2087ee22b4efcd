import type { Cell, Table } from './calculator.ts';
import { FieldError } from './errors.ts';

/** Where the parts of an arena start and end, in the units of its storage. */
export interface Regions {
  scratch: number;
  tables: number;
  end: number;
}

/**
 * Hands out the one storage that all calculators of a back end share: a stack of scratch, then a pool of tables.
 * Calculators differ in the size of a cell, their `stride`; cell i starts at i · stride.
 */
export class Arena {
  readonly #regions: Regions;
  readonly #wipe: (start: number, end: number) => void;
  #scratchTop: number;
  #tableTop: number;
  #generation = 0;

  constructor(regions: Regions, wipe: (start: number, end: number) => void) {
    this.#regions = regions;
    this.#wipe = wipe;
    this.#scratchTop = regions.scratch;
    this.#tableTop = regions.tables;
  }

  withScratch<Result>(job: () => Result): Result {
    const mark = this.#scratchTop;
    try {
      return job();
    } finally {
      this.#wipe(mark, this.#scratchTop);
      this.#scratchTop = mark;
    }
  }

  allocate(count: number, stride: number): Cell {
    const start = Math.ceil(this.#scratchTop / stride);
    this.#scratchTop = endWithin(this.#regions.tables, (start + count) * stride);
    return start;
  }

  allocateTable(count: number, stride: number): Table {
    if (this.#tableTop + (count + 1) * stride > this.#regions.end) {
      this.#tableTop = this.#regions.tables;
      this.#generation++;
    }
    const start = Math.ceil(this.#tableTop / stride);
    this.#tableTop = endWithin(this.#regions.end, (start + count) * stride);
    const generation = this.#generation;
    return { start, isLive: () => generation === this.#generation };
  }
}

function endWithin(limit: number, end: number): number {
  if (end > limit) throw new FieldError('OUT_OF_SCRATCH', 'more cells were asked for than the working memory holds');
  return end;
}
