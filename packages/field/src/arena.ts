import type { Cell, Table } from './calculator.ts';
import { FieldError } from './errors.ts';

/** Where the parts of an arena start and end, in the units of its storage. */
export interface Regions {
  scratch: number;
  tables: number;
  end: number;
}

/**
 * Once their pool has been full, one request in this many is granted. A caller asks only after it has done a table's
 * worth of work without one. So however many callers compete, building tables adds about 1/32 to their work.
 */
const REQUESTS_PER_EVICTION = 32;

/** Room for tables, in which the newest overwrite the oldest. */
class Ring {
  readonly #start: number;
  readonly #size: number;
  /** All the room that has been given out or skipped. Position x is stored at start + x mod size. */
  #top = 0;

  constructor(start: number, size: number) {
    this.#start = start;
    this.#size = size;
  }

  /** Gives room for `count` cells. If that takes the room of older tables, it does so only if `mayEvict`. */
  allocate(count: number, stride: number, mayEvict: boolean): Table | undefined {
    const size = this.#size;
    // One cell more lets the table start on a multiple of the stride. A table never wraps around.
    const length = endWithin(size, (count + 1) * stride);
    const left = size - (this.#top % size);
    const position = length > left ? this.#top + left : this.#top;
    if (position + length > size && !mayEvict) return undefined;
    this.#top = position + length;
    return { start: Math.ceil((this.#start + (position % size)) / stride), isLive: () => this.#top <= position + size };
  }
}

/**
 * Hands out the one storage that all calculators of a back end share: a stack of scratch, then two pools of tables.
 * Calculators differ in the size of a cell, their `stride`; cell i starts at i · stride.
 */
export class Arena {
  readonly #scratchEnd: number;
  readonly #wipe: (start: number, end: number) => void;
  readonly #allocated: Ring;
  readonly #requested: Ring;
  #scratchTop: number;
  #requests = 0;

  constructor({ scratch, tables, end }: Regions, wipe: (start: number, end: number) => void) {
    const half = (end - tables) / 2;
    this.#scratchEnd = tables;
    this.#wipe = wipe;
    this.#scratchTop = scratch;
    this.#allocated = new Ring(tables, half);
    this.#requested = new Ring(tables + half, half);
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
    this.#scratchTop = endWithin(this.#scratchEnd, (start + count) * stride);
    return start;
  }

  allocateTable(count: number, stride: number): Table {
    return this.#allocated.allocate(count, stride, true) as Table;
  }

  requestTable(count: number, stride: number): Table | undefined {
    return this.#requested.allocate(count, stride, ++this.#requests % REQUESTS_PER_EVICTION === 0);
  }
}

function endWithin(limit: number, end: number): number {
  if (end > limit) throw new FieldError('OUT_OF_SCRATCH', 'more cells were asked for than the working memory holds');
  return end;
}
