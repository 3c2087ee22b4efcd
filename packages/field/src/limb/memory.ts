import { Arena } from '../arena.ts';
import type { Cell, Saved } from '../calculator.ts';
import { i32, v128, set } from '../wasm/instructions.ts';
import { ModuleBuilder } from '../wasm/module.ts';

const PAGE = 65_536;

/** Below this address, compiled routines keep their intermediate values. */
export const TEMPORARIES_END = PAGE / 2;
const REGIONS = { scratch: TEMPORARIES_END, tables: 8 * PAGE, end: 72 * PAGE };

/**
 * The one memory that every generated module imports. Engines reserve gigabytes of address space for each memory and
 * run out after about a hundred, so a memory for each modulus would let a stranger's parameters exhaust them.
 * It never grows, and pages that are never touched cost nothing.
 */
class SharedMemory {
  readonly memory = new WebAssembly.Memory({ initial: REGIONS.end / PAGE, maximum: REGIONS.end / PAGE });
  readonly words = new Int32Array(this.memory.buffer);
  readonly arena = new Arena(REGIONS, (start, end) => this.words.fill(0, start / 4, end / 4));
}

let shared: SharedMemory | undefined;
let compiles: boolean | undefined;

export function sharedMemory(): SharedMemory {
  return (shared ??= new SharedMemory());
}

/** Whether this runtime has WebAssembly with SIMD, and is allowed to compile it. */
export function canCompile(): boolean {
  if (compiles === undefined) {
    try {
      const probe = new ModuleBuilder();
      probe.define(0, (locals) => set(locals.one(v128.type), v128.splat32(i32.constant(0))));
      probe.instantiate(sharedMemory().memory);
      compiles = true;
    } catch (error) {
      // A lack of memory may pass, and must not leave the process on the fallback for good.
      if (error instanceof RangeError) return false;
      compiles = false;
    }
  }
  return compiles;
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
