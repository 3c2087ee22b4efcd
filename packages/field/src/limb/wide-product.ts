// Montgomery multiplication for moduli that are large or secret. The moduli are read from memory, so the code depends on
// the width alone. It makes two products at once, each with a modulus of its own, which is what RSA's private operation
// needs. A single product fills both lanes with the same numbers. The notation is that of layout.ts.
//
// The whole of a·b is computed first, and then reduced. Both go block by block through the columns, from the lowest.
// The columns of "weight" k are the four from 4k on, so the product of blocks i and j starts at weight i + j.
//
// No column overflows. Column c gets min(c + 1, 2n − 1 − c) ≤ n products from a·b, and as many from Q·p. Where both
// together could exceed `columnCapacity`, the column is carried in between. That leaves it below B, and n products fit.
import { type Block, type Call, type Code, i32, type Locals, type ModuleBuilder, v128 } from '@anycurve/internal/wasm';
import type { Radix } from './codec.ts';
import { strideOf } from './memory.ts';
import { cellsToAddresses } from './routine.ts';
import { emitAddProducts, emitCarryBlock, emitClearColumns, emitFindQuotient, emitSetSquares } from './wide-blocks.ts';
import { emitGather, emitSpread, pick } from './wide-lanes.ts';
import { BLOCK_LIMBS, columnCapacity, SPREAD_BLOCK, VECTOR, workspaceOf } from './wide-layout.ts';

/** The functions that the routines of one width call, each with its count of parameters. */
export const WIDE_KERNELS = {
  spread: [3, emitSpread],
  gather: [3, emitGather],
  clearColumns: [1, emitClearColumns],
  setSquares: [2, emitSetSquares],
  addProducts: [4, (_, locals) => emitAddProducts(1, locals)],
  addDoubledProducts: [4, (_, locals) => emitAddProducts(2, locals)],
  carryBlock: [1, emitCarryBlock],
  findQuotient: [3, emitFindQuotient],
} satisfies Record<string, [number, (radix: Radix, locals: Locals) => Block]>;

type Kernels = Record<keyof typeof WIDE_KERNELS, Call>;
type SpreadNumber = 'modulus' | 'left' | 'right' | 'quotient';

/**
 * Writes one routine as a list of calls. Its parameters are numbers of cells, and the last two are the workspace and the
 * gap: the second lane's cells lie that many cells after the first lane's.
 */
class RoutineWriter {
  readonly #radix: Radix;
  readonly #kernels: Kernels;
  readonly #workspace: Code;
  readonly #gap: Code;
  readonly #blocks: number;

  constructor(radix: Radix, kernels: Kernels, { parameters }: Locals) {
    this.#radix = radix;
    this.#kernels = kernels;
    [this.#workspace, this.#gap] = parameters.slice(-2);
    this.#blocks = radix.limbCount / BLOCK_LIMBS;
  }

  /** Fills in the workspace's moduli. The cell after each modulus starts with its Montgomery factor. */
  prepare(modulus: Code): Block {
    const stride = strideOf(this.#radix.limbCount);
    const factors = pick(v128.load(modulus, stride), v128.load(this.#second(modulus), stride), [0, 4, 1, 5]);
    return [this.#spread('modulus', modulus), v128.store(this.#workspace, workspaceOf(this.#radix).factor, factors)];
  }

  multiply(target: Code, a: Code, b: Code): Block {
    const { clearColumns, addProducts } = this.#kernels;
    return [
      [this.#spread('left', a), this.#spread('right', b), clearColumns(this.#columns(0))],
      this.#eachWeight((weight) => this.#products(addProducts, weight, 'left', 'right', weight + 1)),
      this.#reduce(target),
    ];
  }

  /** The product of blocks i and j is made once, for i < j, and doubled. */
  square(target: Code, a: Code): Block {
    const { setSquares, addDoubledProducts } = this.#kernels;
    return [
      [this.#spread('left', a), setSquares(this.#columns(0), this.#block('left', 0))],
      this.#eachWeight((weight) => this.#products(addDoubledProducts, weight, 'left', 'left', Math.ceil(weight / 2))),
      this.#reduce(target),
    ];
  }

  /**
   * Adds Q·p, with the Q in [0, R) that clears the lower n columns, and writes the upper n. At weight k, blocks 0 to
   * k − 1 of Q are known. Once their products are in, those four columns lack only Q[k]·p[0], which decides Q[k].
   * The factors were spread before, so the target may be one of them.
   */
  #reduce(target: Code): Block {
    const { addProducts, carryBlock, findQuotient, gather } = this.#kernels;
    return [
      this.#eachWeight((weight) => (this.#couldOverflow(weight) ? carryBlock(this.#columns(weight)) : [])),
      this.#eachWeight((weight) => [
        this.#products(addProducts, weight, 'quotient', 'modulus', weight),
        weight < this.#blocks
          ? findQuotient(this.#columns(weight), this.#block('quotient', weight), this.#workspace)
          : [],
      ]),
      gather(target, this.#second(target), this.#columns(this.#blocks)),
    ];
  }

  /** Whether the fullest of the four columns, which is the one nearest to the middle, gets too many products. */
  #couldOverflow(weight: number): boolean {
    const { limbCount, limbBits } = this.#radix;
    const products = Math.min(BLOCK_LIMBS * (weight + 1), 2 * limbCount - 1 - BLOCK_LIMBS * weight);
    return 2 * products > columnCapacity(limbBits);
  }

  /** Adds left[i]·right[weight − i], for every i below `limit` for which both blocks exist. */
  #products(kernel: Call, weight: number, left: SpreadNumber, right: SpreadNumber, limit: number): Block {
    const first = Math.max(0, weight - (this.#blocks - 1));
    const count = Math.min(limit, this.#blocks) - first;
    if (count <= 0) return [];
    return kernel(
      this.#columns(weight),
      this.#block(left, first),
      this.#block(right, weight - first),
      i32.constant(count),
    );
  }

  #eachWeight(write: (weight: number) => Block): Block {
    return Array.from({ length: 2 * this.#blocks - 1 }, (_, weight) => write(weight));
  }

  #spread(number: SpreadNumber, source: Code): Code {
    return this.#kernels.spread(this.#block(number, 0), source, this.#second(source));
  }

  #second(address: Code): Code {
    return i32.add(address, this.#gap);
  }

  #block(number: SpreadNumber, index: number): Code {
    return i32.add(this.#workspace, i32.constant(workspaceOf(this.#radix)[number] + index * SPREAD_BLOCK));
  }

  #columns(weight: number): Code {
    return i32.add(this.#workspace, i32.constant(workspaceOf(this.#radix).columns + weight * BLOCK_LIMBS * VECTOR));
  }
}

/**
 * Adds the kernels to a module, in order, and then these routines:
 *
 *   prepare(modulus, workspace, gap)
 *   multiply(target, a, b, workspace, gap)
 *   square(target, a, workspace, gap)
 */
export function defineWideProduct(radix: Radix, module: ModuleBuilder): void {
  const kernels = Object.fromEntries(
    Object.entries(WIDE_KERNELS).map(([name, [count, emit]]) => [
      name,
      module.define(count, (locals) => emit(radix, locals)),
    ]),
  ) as Kernels;
  for (const [name, operands] of [
    ['prepare', 1],
    ['multiply', 3],
    ['square', 2],
  ] as const) {
    const write = (locals: Locals): Block => {
      const [first, second, third] = locals.parameters;
      const body = new RoutineWriter(radix, kernels, locals)[name](first, second, third);
      return [cellsToAddresses(strideOf(radix.limbCount), locals.parameters), body];
    };
    module.define(operands + 2, write, name);
  }
}
