import { type Block, type Call, i64, type Locals, type ModuleBuilder } from '@anycurve/internal/wasm';
import { type Layout, limbsOf } from './layout.ts';
import { type Limbs, LinearEmitter } from './linear.ts';
import { loadLimb, type Place, placeAt, sumOf } from './place.ts';
import { emitMultiply, emitSquare } from './product.ts';

/** The ways in which a `LinearEmitter` writes a number. `boundsAfter` in bounds.ts gives the outcome of each. */
export type Manner = 'raw' | 'carried' | 'reduced' | 'halved' | 'canonical';

/**
 * The functions that the routines of one module call, each with the addresses of a target and of its sources.
 * Each is written once, when first asked for: a small module is quick to compile, and stays in the processor's caches.
 */
export class Kernels {
  readonly layout: Layout;
  readonly #module: ModuleBuilder;
  readonly #defined = new Map<string, Call>();

  constructor(layout: Layout, module: ModuleBuilder) {
    this.layout = layout;
    this.#module = module;
  }

  multiply(): Call {
    return this.#obtain('multiply', 2, (locals) => emitMultiply(this.layout, locals));
  }

  square(): Call {
    return this.#obtain('square', 1, (locals) => emitSquare(this.layout, locals));
  }

  /** Writes the sum of the sources, each times its coefficient. */
  sum(manner: Manner, coefficients: readonly number[]): Call {
    return this.#obtain(manner + coefficients.join(), coefficients.length, (locals, [target, ...sources]) => {
      const limbs: Limbs = (index) => sumOf(sources.map((source, at) => [coefficients[at], loadLimb(source, index)]));
      return new LinearEmitter(this.layout, locals)[manner](target, limbs);
    });
  }

  /** Writes a number below R as it is, not in Montgomery form. */
  constant(value: bigint): Call {
    return this.#obtain(value.toString(16), 0, (locals, [target]) => {
      const limbs = limbsOf(this.layout, value);
      return new LinearEmitter(this.layout, locals).raw(target, (index) => i64.constant(limbs[index]));
    });
  }

  #obtain(key: string, sources: number, write: (locals: Locals, places: Place[]) => Block): Call {
    let kernel = this.#defined.get(key);
    if (kernel === undefined) {
      kernel = this.#module.define(1 + sources, (locals) => write(locals, locals.parameters.map(placeAt)));
      this.#defined.set(key, kernel);
    }
    return kernel;
  }
}
