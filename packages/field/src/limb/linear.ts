import { type Block, type Code, i64, type Locals, set, type Variable } from '@anycurve/internal/wasm';
import { bitLength } from '../integers.ts';
import type { Layout } from './layout.ts';
import { loadLimb, type Place, storeLimb, sumOf, type Term, times } from './place.ts';

/** Gives the code for one limb of a number. The number may be read from the place that it is written to. */
export type Limbs = (index: number) => Code;

/** The largest limb, in units of 2^limbBits, and the largest value, in units of the modulus, that `reduced` takes. */
export const REDUCIBLE = { limb: 2 ** 18, value: 2 ** 21 };

const ESTIMATE_BITS = 16;
const RECIPROCAL_BITS = 40;

function limbsAt(place: Place): Limbs {
  return (index) => loadLimb(place, index);
}

/** Emits the ways of writing a number to memory, from the cheapest to the most thorough. */
export class LinearEmitter {
  readonly #layout: Layout;
  readonly #sum: Variable;
  readonly #quotient: Variable;

  constructor(layout: Layout, locals: Locals) {
    this.#layout = layout;
    [this.#sum, this.#quotient] = locals.many(2);
  }

  /** Writes the limbs as they are. Each must fit in 32 bits. */
  raw(target: Place, limbs: Limbs): Block {
    return this.#layout.digits.map((_, index) => storeLimb(target, index, limbs(index)));
  }

  /** Writes the same number, carried. */
  carried(target: Place, limbs: Limbs): Block {
    const { limbCount, limbBits, digits } = this.#layout;
    const sum = this.#sum;
    return digits.map((_, index) => [
      set(sum, index === 0 ? limbs(0) : i64.add(limbs(index), i64.shiftRight(sum, limbBits))),
      storeLimb(target, index, index < limbCount - 1 ? i64.lowBits(sum, limbBits) : sum),
    ]);
  }

  /** Writes a congruent number, carried, and less than 3/4 of the modulus from zero. So a multiple becomes 0. */
  reduced(target: Place, limbs: Limbs): Block {
    return this.#minusMultiple(target, limbs, this.#estimateQuotient(limbs));
  }

  /** Writes half of the number, or of the number plus the modulus, carried. It multiplies by half a limb and drops one. */
  halved(target: Place, limbs: Limbs): Block {
    const { limbCount, limbBits, digits } = this.#layout;
    const [sum, isOdd] = [this.#sum, this.#quotient];
    const even: Limbs = (index) =>
      sumOf([
        [1, limbs(index)],
        [digits[index], isOdd],
      ]);
    return [
      set(isOdd, i64.lowBits(limbs(0), 1)),
      set(sum, i64.shiftRight(even(0), 1)),
      digits
        .slice(1)
        .map((_, index) => [
          set(sum, i64.add(i64.shiftLeft(even(index + 1), limbBits - 1), sum)),
          storeLimb(target, index, i64.lowBits(sum, limbBits)),
          set(sum, i64.shiftRight(sum, limbBits)),
        ]),
      storeLimb(target, limbCount - 1, sum),
    ];
  }

  /** Writes the least residue, carried. */
  canonical(target: Place, limbs: Limbs): Block {
    const isNegative = i64.signMask(loadLimb(target, this.#layout.limbCount - 1));
    return [this.reduced(target, limbs), this.#minusMultiple(target, limbsAt(target), isNegative)];
  }

  #minusMultiple(target: Place, limbs: Limbs, quotient: Code): Block {
    const difference: Limbs = (index) =>
      sumOf([
        [1, limbs(index)],
        [-this.#layout.digits[index], this.#quotient],
      ]);
    return [set(this.#quotient, quotient), this.carried(target, difference)];
  }

  /**
   * Rounds number / modulus, from the top two limbs. Within REDUCIBLE, the limbs that are left out cause an error of at
   * most 1/16 (the top two hold at least 23 bits of the modulus, or all of it), and the rounded reciprocal one of at most 1/8.
   */
  #estimateQuotient(limbs: Limbs): Code {
    const { limbCount, limbBits, modulus } = this.#layout;
    const dropped = bitLength(modulus) - ESTIMATE_BITS;
    const top = [limbCount - 1, limbCount - 2].map((index): Term<Code> => {
      const shift = index * limbBits - dropped;
      return [1, shift < 0 ? i64.shiftRight(limbs(index), -shift) : i64.shiftLeft(limbs(index), shift)];
    });
    const reciprocal = Number((1n << BigInt(RECIPROCAL_BITS + dropped)) / modulus);
    const half = i64.constant(2 ** (RECIPROCAL_BITS - 1));
    return i64.shiftRight(i64.add(times(sumOf(top), reciprocal), half), RECIPROCAL_BITS);
  }
}
