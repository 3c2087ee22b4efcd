import { type Memory, MEMORY_MAP, reserveMemory } from '@anycurve/internal/wasm';
import { Arena } from '../arena.ts';
import type { Cell, Saved } from '../calculator.ts';

/** Below this address, compiled routines keep their intermediate values. */
export const TEMPORARIES_END = MEMORY_MAP.scratch;

let shared: { words: Int32Array; arena: Arena } | undefined;

/** The field's view of the shared memory. Call it only once a module has been compiled over that memory. */
export function sharedMemory(): NonNullable<typeof shared> {
  if (shared === undefined) {
    const words = new Int32Array((reserveMemory() as Memory).buffer);
    const regions = { ...MEMORY_MAP, end: MEMORY_MAP.symmetric };
    shared = { words, arena: new Arena(regions, (start, end) => words.fill(0, start / 4, end / 4)) };
  }
  return shared;
}

/** The bytes of a cell: its 32-bit limbs, and never less than one vector, which is what a lookup reads at once. */
export function strideOf(limbCount: number): number {
  return 4 * Math.max(limbCount, 4);
}

/** The part of a calculator that only moves cells about. */
export class LimbCells {
  readonly backend = 'limb';
  protected readonly words = sharedMemory().words;
  protected readonly arena = sharedMemory().arena;
  protected readonly stride: number;
  readonly #temporaryWords: number;

  constructor(limbCount: number, temporaryBytes: number) {
    this.stride = strideOf(limbCount);
    this.#temporaryWords = temporaryBytes / 4;
  }

  /** The index in `words` of a cell's lowest limb. */
  protected wordOf(cell: Cell): number {
    return (cell * this.stride) >> 2;
  }

  withScratch<Result>(job: () => Result): Result {
    try {
      return this.arena.withScratch(job);
    } finally {
      this.words.fill(0, 0, this.#temporaryWords);
    }
  }

  allocate(count: number): Cell {
    return this.arena.allocate(count, this.stride);
  }

  copy(target: Cell, source: Cell, count: number): void {
    this.words.copyWithin(this.wordOf(target), this.wordOf(source), this.wordOf(source + count));
  }

  save(source: Cell, count: number): Saved {
    return this.words.slice(this.wordOf(source), this.wordOf(source + count));
  }

  restore(target: Cell, saved: Saved): void {
    this.words.set(saved as Int32Array, this.wordOf(target));
  }
}
