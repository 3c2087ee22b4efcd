// Records a formula as a list of steps. Sums are not computed when they are asked for, but when a product or a result
// needs them, and only then are they carried or reduced, and only if their bounds call for it.
//
// In the notation of layout.ts, and with the bounds of bounds.ts, every method keeps these true:
//
// 1. A sum is within REDUCIBLE, so it can always be reduced (`#combine`).
// 2. A slot's value has a size of at most R, and its limbs fit in 32 bits (`#slotOf`).
// 3. A slot's limbs have a size of at least 1 in its bounds (`#slotOf`). With 1, the sizes of a sum's coefficients add
//    up to at most 2^19, so each limb of a sum, the top one too, is computed within 2^50.
// 4. No column of a product overflows, and a product is within (−p, 2p) (`#factors`).
// 5. A result is within STORED, as every argument is (`result`).
//
// Every decision here rests on bounds, which follow from the formula and the modulus. None can rest on a value.
import { type Block, type Call, type Code, i64, type Locals, set } from '@anycurve/internal/wasm';
import type { Arithmetic } from '../formula.ts';
import { mod } from '../integers.ts';
import * as bounds from './bounds.ts';
import type { Kernels, Manner } from './kernels.ts';
import type { Layout } from './layout.ts';
import { REDUCIBLE } from './linear.ts';
import { addressOf, loadLimb, type Place, storeLimb, type Term } from './place.ts';

/** A number in memory. Its place is settled after the whole formula has been recorded. */
export interface Slot {
  readonly bounds: bounds.Bounds;
  place?: Place;
}

/** A sum of small multiples of slots. */
export interface Sum {
  terms: readonly Term<Slot>[];
  bounds: bounds.Bounds;
}

export interface Step {
  readonly writes: Slot;
  readonly reads: readonly Slot[];
  readonly emit: (target: Place, sources: Place[]) => Block;
}

/**
 * The largest size of limb and of value that is halved without being reduced first. Halving adds a digit of at most B/2
 * to a limb and multiplies by B/2, which for limbs of size 16 and w = 29 gives 16.5·2^57 < 2^62. A value of 16p is
 * below R/2, so the top limb is smaller than that, and the half is within a slot's range.
 */
const HALVABLE = 16;

/**
 * Larger factors are multiplied in full. This one covers 121,665 and 39,081, of the X25519 and X448 ladders. It may not
 * exceed REDUCIBLE.limb, or `#combine` would not end.
 */
const SMALL_FACTOR = 2n ** 17n;

export const sumOfOne = (slot: Slot): Sum => ({ terms: [[1, slot]], bounds: slot.bounds });
const limbSize = (sum: Sum): number => bounds.magnitude(sum.bounds.limb);
/** Counts as at least 1, so that a bound on the product of two sizes is a bound on each of them. */
const valueSize = (sum: Sum): number => Math.max(1, bounds.magnitude(sum.bounds.value));

export class Tracer implements Arithmetic<Sum, Code> {
  readonly choice: Code;
  readonly steps: Step[] = [];
  readonly #layout: Layout;
  readonly #locals: Locals;
  readonly #kernels: Kernels;

  /** A flag, such as `choice`, is a 64-bit word of all ones or all zeros. */
  constructor(kernels: Kernels, locals: Locals, choice: Code) {
    this.choice = choice;
    this.#layout = kernels.layout;
    this.#locals = locals;
    this.#kernels = kernels;
  }

  constant(value: bigint): Sum {
    const { modulus, radix } = this.#layout;
    return this.#call(this.#kernels.constant(mod(value * radix, modulus)), bounds.CANONICAL, []);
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
    if (left === right) return this.#call(this.#kernels.square(), product, [left]);
    return this.#call(this.#kernels.multiply(), product, [left, right]);
  }

  square(a: Sum): Sum {
    return this.multiply(a, a);
  }

  /**
   * The only multiple of p that a reduced number can be is 0, whose carried limbs are all zero. For any other word, either
   * it or its negative has the sign bit set.
   */
  isZero(a: Sum): Code {
    const flag = this.#locals.one();
    const reduced = this.#write(a, 'reduced');
    this.#step(bounds.REDUCED, [reduced], (_, [source]) => [
      set(
        flag,
        this.#layout.digits.map((_, index) => loadLimb(source, index)).reduce((x, y) => i64.or(x, y)),
      ),
      set(flag, i64.xor(i64.signMask(i64.or(flag, i64.negate(flag))), i64.constant(-1))),
    ]);
    return flag;
  }

  select(flag: Code, ifSet: Sum, ifClear: Sum): Sum {
    const slots = [this.#slotOf(ifSet), this.#slotOf(ifClear)];
    return this.#step(bounds.boundsOfEither(slots[0].bounds, slots[1].bounds), slots, (target, [a, b]) =>
      this.#layout.digits.map((_, index) => {
        const otherwise = loadLimb(b, index);
        return storeLimb(target, index, i64.xor(otherwise, i64.and(i64.xor(loadLimb(a, index), otherwise), flag)));
      }),
    );
  }

  /** Returns a slot that holds the sum within the bounds of a cell. */
  result(sum: Sum): Slot {
    const { limb, value } = sum.bounds;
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

  #call(kernel: Call, known: bounds.Bounds, reads: Slot[]): Sum {
    return this.#step(known, reads, (target, sources) => kernel(addressOf(target), ...sources.map(addressOf)));
  }

  /**
   * Adds up multiples of sums, on paper only. If the total would be beyond REDUCIBLE, it reduces the parts and tries
   * again. That succeeds, since the parts then have size 1, and their factors add up to at most SMALL_FACTOR.
   */
  #combine(...parts: Term<Sum>[]): Sum {
    const coefficients = new Map<Slot, number>();
    for (const { 0: factor, 1: part } of parts) {
      for (const { 0: by, 1: slot } of part.terms) coefficients.set(slot, (coefficients.get(slot) ?? 0) + factor * by);
    }
    const terms: Term<Slot>[] = [];
    coefficients.forEach((coefficient, slot) => terms.push([coefficient, slot]));
    const sum = { terms, bounds: bounds.boundsOfSum(terms) };
    if (limbSize(sum) <= REDUCIBLE.limb && valueSize(sum) <= REDUCIBLE.value) return sum;
    for (const [, part] of parts) this.#write(part, 'reduced');
    return this.#combine(...parts);
  }

  /**
   * Tidies the larger factor until the two can be multiplied. Each loop ends at the latest when both have size 1.
   *
   * The first loop keeps the product of the sizes below 0.99 of the headroom. The hundredth that is left does two jobs:
   *
   * - In `boundsOfProduct` the excess is below 0.99 + SLACK < 1, so the product is within (−p, 2p), and fits a cell.
   * - Each factor is below 0.99·R, so its top limb is below 0.99·B + L, where its other limbs have size L. Since
   *   L ≤ productLimit ≤ 1,024 < 0.01·B, the top limb is below B, and the size of the other limbs covers it too.
   *
   * The second loop then gives what `productLimitOf` assumes. Limbs have size 0 only in a sum whose coefficients are all
   * 0, and then every column is 0.
   */
  #factors(a: Sum, b: Sum): [Slot, Slot] {
    const { headroom, productLimit } = this.#layout;
    while (valueSize(a) * valueSize(b) >= 0.99 * headroom) this.#write(valueSize(a) > valueSize(b) ? a : b, 'reduced');
    while (limbSize(a) * limbSize(b) > productLimit) this.#write(limbSize(a) > limbSize(b) ? a : b, 'carried');
    return [this.#slotOf(a), this.#slotOf(b)];
  }

  /**
   * Returns a slot that holds the sum, tidied only as far as 32-bit limbs require. Limbs of size L fit if L·B < 2^31. The
   * top limb of a value of size at most R is below B + L, which fits too. A sum that is known to be 0 counts as carried,
   * since bounds of size 0 would put no limit on the coefficients that it is given later.
   */
  #slotOf(sum: Sum): Slot {
    if (sum.terms.length === 1 && sum.terms[0][0] === 1) return sum.terms[0][1];
    if (valueSize(sum) > this.#layout.headroom) return this.#write(sum, 'reduced');
    const size = limbSize(sum);
    return this.#write(sum, size > 0 && size < 2 ** (31 - this.#layout.limbBits) ? 'raw' : 'carried');
  }

  /** Computes a sum into a new slot, which stands for it from then on. */
  #write(sum: Sum, manner: Manner): Slot {
    const kernel = this.#kernels.sum(
      manner,
      sum.terms.map((term) => term[0]),
    );
    sum.terms = this.#call(
      kernel,
      bounds.boundsAfter(manner, sum.bounds),
      sum.terms.map((term) => term[1]),
    ).terms;
    sum.bounds = sum.terms[0][1].bounds;
    return sum.terms[0][1];
  }
}
