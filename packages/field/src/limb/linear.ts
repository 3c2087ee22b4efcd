// Sums of small multiples, and the ways of tidying them. The notation is that of layout.ts.
import { type Block, type Code, i64, type Locals, set, type Variable } from '@anycurve/internal/wasm';
import { bitLength } from '../integers.ts';
import type { Layout } from './layout.ts';
import { loadLimb, type Place, storeLimb, sumOf, type Term, times } from './place.ts';

/** Gives the code for one limb of a number. The number may be read from the place that it is written to. */
export type Limbs = (index: number) => Code;

/**
 * The largest limb, in units of B, and the largest value, in units of p, that `reduced` takes. They are the largest
 * powers of two for which the errors in `#estimateQuotient` add up to less than 1/4. The tracer keeps every sum within
 * them, so a limb of a sum is below 2^47 and far from overflowing.
 */
export const REDUCIBLE = { limb: 2 ** 18, value: 2 ** 21 };

/** The estimate counts in a unit in which the modulus has this many bits. */
const ESTIMATE_BITS = 16;
/** The estimate has this many bits after the point. With the 21 of the quotient before it, that stays below 2^62. */
const RECIPROCAL_BITS = 40;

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

  /**
   * Writes the same number, carried. Each step splits `sum` into its low w bits, which it stores, and ⌊sum / B⌋, which
   * it adds to the next limb. The number's size must be at most R, so that the top limb fits in 32 bits.
   */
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

  /**
   * Writes half of the number, or of the number plus the modulus if it is odd, carried. Only the lowest limb decides
   * that. With e for the limbs of the even number, its half is e[0] / 2 + Σ e[i + 1]·(B/2)·B^i, which is carried as it
   * is summed. See `HALVABLE` in tracer.ts for the sizes that this takes.
   */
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

  /** Writes the least residue, carried: it reduces into (−p, p), and subtracts −1 times p if the top limb is negative. */
  canonical(target: Place, limbs: Limbs): Block {
    const isNegative = i64.signMask(loadLimb(target, this.#layout.limbCount - 1));
    return [this.reduced(target, limbs), this.#minusMultiple(target, (index) => loadLimb(target, index), isNegative)];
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
   * Estimates x / p by multiplying with a reciprocal, as in Barrett, "Implementing the Rivest Shamir and Adleman public
   * key encryption algorithm on a standard digital signal processor", CRYPTO 1986. With U = 2^dropped, p / U is in
   * [2^15, 2^16). `top` is about x / U, and `reciprocal` about 2^40·U / p. Within REDUCIBLE, the errors are:
   *
   * - Only the top two limbs are read. The others add up to less than 2^18·B^(n − 2). Either there are no others, or
   *   the top two hold at least 23 bits of p, so that p ≥ 2^22·B^(n − 2); a test goes through every layout for that.
   *   This error is below 1/16.
   * - Each of the two shifts rounds down by less than U. Together that is below 2^-14. A shift to the left is exact.
   * - The reciprocal is above 2^24 and is rounded down by less than 1. For a quotient of 2^21 that is 1/8.
   * - Rounding to the nearest whole number adds 1/2.
   *
   * The total is below 0.69, so x − estimate·p is within ±3p/4.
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
