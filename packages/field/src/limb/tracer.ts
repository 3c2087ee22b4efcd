// Records a formula as a list of steps. Sums are not computed when they are asked for, but when a product or a result
// needs them, and only then are they carried or reduced, and only if their bounds call for it.
import type { Arithmetic } from '../formula.ts';
import { mod } from '../integers.ts';
import { type Code, i64 } from '../wasm/instructions.ts';
import type { Call, Locals } from '../wasm/module.ts';
import * as bounds from './bounds.ts';
import { type Layout, limbsOf } from './layout.ts';
import { type Limbs, limbsAt, LinearEmitter, REDUCIBLE } from './linear.ts';
import { addressOf, loadLimb, type Place, sumOf, type Term } from './place.ts';

/** A number in memory. Its place is settled after the whole formula has been recorded. */
export interface Slot {
  readonly bounds: bounds.Bounds;
  place?: Place;
}

/** A sum of small multiples of slots. */
export interface Sum {
  terms: readonly Term<Slot>[];
}

export interface Step {
  readonly writes: Slot;
  readonly reads: readonly Slot[];
  readonly emit: (target: Place, sources: Place[]) => Code;
}

/** The functions that all formulas of a module call. */
export interface Kernels {
  readonly multiply: Call;
  readonly square: Call;
}

/** The ways in which a `LinearEmitter` writes a sum. */
type Manner = 'raw' | 'carried' | 'reduced' | 'halved';

/** Halving shifts each limb up by nearly its width, and this size leaves room for that. */
const HALVABLE = 16;

/** Larger factors are multiplied in full. This one covers the constants of the X25519 and X448 ladders. */
const SMALL_FACTOR = 2n ** 17n;

export const sumOfOne = (slot: Slot): Sum => ({ terms: [[1, slot]] });
const boundsOf = ({ terms }: Sum): bounds.Bounds => bounds.boundsOfSum(terms.map(([by, slot]) => [by, slot.bounds]));
const limbSize = (sum: Sum): number => bounds.magnitude(boundsOf(sum).limb);
const valueSize = (sum: Sum): number => Math.max(1, bounds.magnitude(boundsOf(sum).value));

export class Tracer implements Arithmetic<Sum, Code> {
  readonly choice: Code;
  readonly steps: Step[] = [];
  readonly #layout: Layout;
  readonly #locals: Locals;
  readonly #kernels: Kernels;
  readonly #linear: LinearEmitter;

  /** A flag, such as `choice`, is a 64-bit word of all ones or all zeros. */
  constructor(layout: Layout, locals: Locals, kernels: Kernels, choice: Code) {
    this.choice = choice;
    this.#layout = layout;
    this.#locals = locals;
    this.#kernels = kernels;
    this.#linear = new LinearEmitter(layout, locals);
  }

  constant(value: bigint): Sum {
    const { modulus, radix } = this.#layout;
    const limbs = limbsOf(this.#layout, mod(value * radix, modulus));
    return this.#step(bounds.CANONICAL, [], (target) =>
      this.#linear.raw(target, (index) => i64.constant(limbs[index])),
    );
  }

  add(a: Sum, b: Sum): Sum {
    return this.#combine([1, a], [1, b]);
  }

  subtract(a: Sum, b: Sum): Sum {
    return this.#combine([1, a], [-1, b]);
  }

  scale(a: Sum, factor: bigint): Sum {
    const { modulus } = this.#layout;
    const residue = mod(factor, modulus);
    const nearest = 2n * residue > modulus ? residue - modulus : residue;
    if (nearest > SMALL_FACTOR || nearest < -SMALL_FACTOR) return this.multiply(a, this.constant(factor));
    return this.#combine([Number(nearest), a]);
  }

  halve(a: Sum): Sum {
    if (limbSize(a) > HALVABLE || valueSize(a) > HALVABLE) this.#write(a, 'reduced');
    const half = { ...a };
    this.#write(half, 'halved');
    return half;
  }

  multiply(a: Sum, b: Sum): Sum {
    const [left, right] = this.#factors(a, b);
    const product = bounds.boundsOfProduct(left.bounds, right.bounds, this.#layout.headroom);
    if (left === right) {
      return this.#step(product, [left], (target, [x]) => this.#kernels.square(addressOf(target), addressOf(x)));
    }
    return this.#step(product, [left, right], (target, sources) =>
      this.#kernels.multiply(addressOf(target), ...sources.map(addressOf)),
    );
  }

  square(a: Sum): Sum {
    return this.multiply(a, a);
  }

  isZero(a: Sum): Code {
    const flag = this.#locals.one();
    const reduced = this.#write(a, 'reduced');
    this.#step(bounds.REDUCED, [reduced], (_, [source]) => [
      flag.set(this.#layout.digits.map((_, index) => loadLimb(source, index)).reduce((x, y) => i64.or(x, y))),
      flag.set(i64.xor(i64.signMask(i64.or(flag, i64.negate(flag))), i64.constant(-1))),
    ]);
    return flag;
  }

  select(flag: Code, ifSet: Sum, ifClear: Sum): Sum {
    const [set, clear] = [this.#slotOf(ifSet), this.#slotOf(ifClear)];
    return this.#step(bounds.boundsOfEither(set.bounds, clear.bounds), [set, clear], (target, sources) => {
      const [a, b] = sources.map(limbsAt);
      return this.#linear.raw(target, (index) => i64.xor(b(index), i64.and(i64.xor(a(index), b(index)), flag)));
    });
  }

  /** Returns a slot that holds the sum within the bounds of a cell. */
  result(sum: Sum): Slot {
    const { limb, value } = boundsOf(sum);
    if (!bounds.isWithin(value, bounds.STORED.value)) return this.#write(sum, 'reduced');
    return bounds.isWithin(limb, bounds.CARRIED) ? this.#slotOf(sum) : this.#write(sum, 'carried');
  }

  /** Returns a new slot with the same limbs. */
  copy(slot: Slot): Slot {
    return this.#write(sumOfOne(slot), 'raw');
  }

  #step(known: bounds.Bounds, reads: Slot[], emit: Step['emit']): Sum {
    const writes = { bounds: known };
    this.steps.push({ writes, reads, emit });
    return sumOfOne(writes);
  }

  #combine(...parts: Term<Sum>[]): Sum {
    const coefficients = new Map<Slot, number>();
    for (const [factor, { terms }] of parts) {
      for (const [coefficient, slot] of terms)
        coefficients.set(slot, (coefficients.get(slot) ?? 0) + factor * coefficient);
    }
    const sum = { terms: Array.from(coefficients, ([slot, coefficient]): Term<Slot> => [coefficient, slot]) };
    if (limbSize(sum) <= REDUCIBLE.limb && valueSize(sum) <= REDUCIBLE.value) return sum;
    for (const [, part] of parts) this.#write(part, 'reduced');
    return this.#combine(...parts);
  }

  /**
   * Tidies the larger factor until no column of the product can overflow and the product is within the bounds of a
   * cell. A factor is then at most R, so its top limb is no larger than a carried one.
   */
  #factors(a: Sum, b: Sum): [Slot, Slot] {
    const { headroom, productLimit } = this.#layout;
    const limbs = (sum: Sum): number => Math.max(1, limbSize(sum));
    while (valueSize(a) * valueSize(b) > headroom) this.#write(valueSize(a) > valueSize(b) ? a : b, 'reduced');
    while (limbs(a) * limbs(b) > productLimit) this.#write(limbs(a) > limbs(b) ? a : b, 'carried');
    return [this.#slotOf(a), this.#slotOf(b)];
  }

  /** Returns a slot that holds the sum, tidied only as far as 32-bit limbs require. */
  #slotOf(sum: Sum): Slot {
    if (sum.terms.length === 1 && sum.terms[0][0] === 1) return sum.terms[0][1];
    if (valueSize(sum) > this.#layout.headroom) return this.#write(sum, 'reduced');
    return this.#write(sum, limbSize(sum) <= 2 ** (31 - this.#layout.limbBits) - 1 ? 'raw' : 'carried');
  }

  /** Computes a sum into a new slot, which stands for it from then on. */
  #write(sum: Sum, manner: Manner): Slot {
    const { terms } = sum;
    const raw = boundsOf(sum);
    const known = {
      raw,
      carried: { ...raw, limb: bounds.CARRIED },
      reduced: bounds.REDUCED,
      halved: bounds.boundsOfHalf(raw),
    }[manner];
    const reads = terms.map(([, slot]) => slot);
    sum.terms = this.#step(known, reads, (target, sources) => {
      const limbs: Limbs = (index) => sumOf(terms.map(([by], term) => [by, loadLimb(sources[term], index)]));
      return this.#linear[manner](target, limbs);
    }).terms;
    return sum.terms[0][1];
  }
}
