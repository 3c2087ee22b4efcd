import { BoundedCache } from '@anycurve/internal/cache';
import { instantiate, ModuleBuilder, perPlatform, type Procedure } from '@anycurve/internal/wasm';
import type { BasicName, Calculator, Cell, Routine } from '../calculator.ts';
import type { PowerRoutines } from '../power.ts';
import { bytesToLimbs, limbsToBytes, montgomeryFactor, type Radix } from './codec.ts';
import { emitLookup } from './lookup.ts';
import { LimbCells, strideOf } from './memory.ts';
import { wideRadix, workspaceOf } from './wide-layout.ts';
import { defineWideProduct } from './wide-product.ts';

type Procedures = Record<string, Procedure>;

const modulesByWidth = /* @__PURE__ */ perPlatform(() => new BoundedCache<string, Procedures>(16));

function compile(radix: Radix): Procedures {
  const module = new ModuleBuilder();
  defineWideProduct(radix, module);
  module.define(4, (locals) => emitLookup(strideOf(radix.limbCount), 1, locals), 'lookup');
  return instantiate(module);
}

/** The cells that each job starts with, in order. The product's workspace follows them. */
const CONSTANT = { modulus: 0, factor: 1, twiceModulus: 2, radixSquared: 3, unit: 4, spare: 5, count: 6 };

/**
 * Arithmetic modulo any odd number, of which only the length in bits is public.
 * Cells hold carried limbs in Montgomery form, in [0, 2 · modulus).
 */
export class WideCalculator extends LimbCells implements Calculator {
  readonly byteLength: number;
  readonly routines: Record<BasicName, Routine>;
  readonly #radix: Radix;
  readonly #procedures: Procedures;
  readonly #workspaceCells: number;
  readonly #constants: Int32Array;
  /** Where the innermost job has its copy of the constants. */
  #base: Cell = 0;

  /** The modulus has no leading zero byte. */
  constructor(modulus: Uint8Array) {
    const radix = wideRadix(modulus.length);
    super(radix.limbCount, 0);
    this.byteLength = modulus.length;
    this.#radix = radix;
    this.#procedures = modulesByWidth().obtain(Object.values(radix).join(), () => compile(radix));
    this.#workspaceCells = Math.ceil(workspaceOf(radix).end / this.stride);
    const { multiply, square, lookup } = this.#procedures;
    this.routines = {
      add: (target, a, b) => this.#addOrSubtract(target, a, b, 1),
      subtract: (target, a, b) => this.#addOrSubtract(target, a, b, -1),
      multiply: (target, a, b) => multiply(target, a, b, this.#base + CONSTANT.count, 0),
      square: (target, a) => square(target, a, this.#base + CONSTANT.count, 0),
      lookup,
    };
    this.#constants = new Int32Array(this.wordOf(CONSTANT.count));
    this.withScratch(() => this.#deriveConstants(modulus));
  }

  override withScratch<Result>(job: () => Result): Result {
    const outer = this.#base;
    try {
      return super.withScratch(() => {
        this.#base = this.allocate(CONSTANT.count + this.#workspaceCells);
        this.restore(this.#base, this.#constants);
        this.#prepare();
        return job();
      });
    } finally {
      this.#base = outer;
    }
  }

  load(target: Cell, bytes: Uint8Array): void {
    bytesToLimbs(this.#radix, bytes, this.words, this.wordOf(target));
    this.routines.multiply(target, target, this.#base + CONSTANT.radixSquared);
  }

  store(source: Cell): Uint8Array<ArrayBuffer> {
    const spare = this.#base + CONSTANT.spare;
    this.routines.multiply(spare, source, this.#base + CONSTANT.unit);
    this.#reduceOnce(spare, this.#base + CONSTANT.modulus);
    return limbsToBytes(this.#radix, this.words, this.wordOf(spare), this.byteLength);
  }

  /** Whether two calculators can share the lanes of one product. */
  hasWidthOf(other: WideCalculator): boolean {
    return this.#radix.limbCount === other.#radix.limbCount && this.#radix.limbBits === other.#radix.limbBits;
  }

  /**
   * Returns routines that work on the cells that they are given, modulo this modulus, and at the same time on the cells
   * that lie `gap` further on, modulo the other's. Both must be in a job, and the routines last as long as those do.
   */
  beside(other: WideCalculator, gap: number): PowerRoutines {
    const { prepare, multiply, square, lookup } = this.#procedures;
    const workspace = this.allocate(this.#workspaceCells);
    prepare(this.#base, workspace, other.#base - this.#base);
    return {
      multiply: (target, a, b) => multiply(target, a, b, workspace, gap),
      square: (target, a) => square(target, a, workspace, gap),
      lookup(target, table, entries, index, otherIndex) {
        lookup(target, table, entries, index);
        lookup(target + gap, table + gap, entries, otherIndex);
      },
    };
  }

  /** Wipes the modulus. */
  destroy(): void {
    this.#constants.fill(0);
  }

  #prepare(): void {
    this.#procedures.prepare(this.#base, this.#base + CONSTANT.count, 0);
  }

  /** Computes the constants in their own cells, which are all zero so far, and keeps them. */
  #deriveConstants(modulus: Uint8Array): void {
    const { limbCount, limbBits } = this.#radix;
    const { words } = this;
    const base = this.#base;
    bytesToLimbs(this.#radix, modulus, words, this.wordOf(base));
    words[this.wordOf(base + CONSTANT.factor)] = montgomeryFactor(words[this.wordOf(base)], limbBits);
    words[this.wordOf(base + CONSTANT.unit)] = 1;
    this.#accumulate(base + CONSTANT.twiceModulus, base, base, 1);
    this.#prepare();

    // Doubling the modulus's top bit leads to 2^limbBits in Montgomery form, whose limbCount-th power is R in that form.
    const [limbPower, result] = [base + CONSTANT.spare, base + CONSTANT.radixSquared];
    // The first byte has 32 − clz32 bits, so this is the modulus's length in bits, less one.
    const topBit = 8 * modulus.length + 23 - Math.clz32(modulus[0]);
    words[this.wordOf(limbPower) + Math.floor(topBit / limbBits)] = 1 << (topBit % limbBits);
    for (let bit = topBit; bit < (limbCount + 1) * limbBits; bit++) this.routines.add(limbPower, limbPower, limbPower);
    this.copy(result, limbPower, 1);
    for (const bit of limbCount.toString(2).slice(1)) {
      this.routines.square(result, result);
      if (bit === '1') this.routines.multiply(result, result, limbPower);
    }
    this.#constants.set(words.subarray(this.wordOf(base), this.wordOf(base + CONSTANT.count)));
  }

  #addOrSubtract(target: Cell, a: Cell, b: Cell, sign: number): void {
    const bound = this.#base + CONSTANT.twiceModulus;
    const borrow = this.#accumulate(target, a, b, sign);
    if (sign > 0) this.#reduceOnce(target, bound);
    else this.#accumulate(target, target, bound, borrow & 1);
  }

  /** Subtracts `bound`, and adds it back if that went below zero. */
  #reduceOnce(cell: Cell, bound: Cell): void {
    const borrow = this.#accumulate(cell, cell, bound, -1);
    this.#accumulate(cell, cell, bound, borrow & 1);
  }

  /** Sets target = a + factor · b modulo R, for a factor of −1, 0 or 1 that may be secret. Returns the carry. */
  #accumulate(target: Cell, a: Cell, b: Cell, factor: number): number {
    const { limbCount, limbBits } = this.#radix;
    const { words } = this;
    const [to, left, right] = [this.wordOf(target), this.wordOf(a), this.wordOf(b)];
    let carry = 0;
    for (let index = 0; index < limbCount; index++) {
      const sum = words[left + index] + Math.imul(words[right + index], factor) + carry;
      words[to + index] = sum & ((1 << limbBits) - 1);
      carry = sum >> limbBits;
    }
    return carry;
  }
}
