// Interval arithmetic on what is known of each number while its code is generated. None of it runs with the numbers.
// The notation is that of layout.ts.
import type { Manner } from './kernels.ts';
import type { Term } from './place.ts';

export interface Interval {
  readonly low: number;
  readonly high: number;
}

/** What is known of a number when its code is generated. */
export interface Bounds {
  /**
   * The range of each limb but the top one, in units of B − 1, the largest carried limb. Its ends are whole numbers, and
   * it contains 0. The top limb needs no range of its own: it is the value less the other limbs, so for limbs of size L
   * its size is below |value| / B^(n − 1) + L.
   */
  readonly limb: Interval;
  /** The range of the whole number, in units of the modulus. */
  readonly value: Interval;
}

const between = (low: number, high: number): Interval => ({ low, high });

export const CARRIED = between(0, 1);

/**
 * How far a product may lie outside its textbook range, in units of the modulus. The early rounds of a reduction take Q
 * outside [0, R) by less than R / 2B (see `roundsOf` in layout.ts), which moves Q·p / R by less than 2^-27. The rest is
 * far more than the rounding of the floating-point numbers here can lose.
 */
const SLACK = 2 ** -20;

/**
 * Every argument of a formula is within these bounds, and every result must be. They hold a product, which the tracer
 * keeps within (−1, 2), and most differences of two products. The slack is for `$enter` in machine.ts.
 */
export const STORED: Bounds = { limb: CARRIED, value: between(-2 - SLACK, 2 + SLACK) };
/** Derived at `#estimateQuotient` in linear.ts. */
export const REDUCED: Bounds = { limb: CARRIED, value: between(-0.75, 0.75) };
export const CANONICAL: Bounds = { limb: CARRIED, value: between(0, 1) };

export function magnitude({ low, high }: Interval): number {
  return Math.max(-low, high);
}

export function isWithin(inner: Interval, outer: Interval): boolean {
  return inner.low >= outer.low && inner.high <= outer.high;
}

function plusMultiple(sum: Interval, by: number, { low, high }: Interval): Interval {
  return between(sum.low + by * (by < 0 ? high : low), sum.high + by * (by < 0 ? low : high));
}

/** A sum is computed limb by limb, with no carry, so its limbs and its value follow the same rule. */
export function boundsOfSum(terms: readonly Term<{ readonly bounds: Bounds }>[]): Bounds {
  let limb = between(0, 0);
  let value = limb;
  for (const { 0: coefficient, 1: term } of terms) {
    limb = plusMultiple(limb, coefficient, term.bounds.limb);
    value = plusMultiple(value, coefficient, term.bounds.value);
  }
  return { limb, value };
}

export function boundsOfEither(a: Bounds, b: Bounds): Bounds {
  const hull = (x: Interval, y: Interval): Interval => between(Math.min(x.low, y.low), Math.max(x.high, y.high));
  return { limb: hull(a.limb, b.limb), value: hull(a.value, b.value) };
}

/**
 * A product is (a·b + Q·p) / R. For |a| ≤ α·p and |b| ≤ β·p, the first part has a size of at most α·β·p / (R / p), and
 * R / p is at least the headroom. The second part is in [0, p), but for the slack.
 */
export function boundsOfProduct(a: Bounds, b: Bounds, headroom: number): Bounds {
  const excess = (magnitude(a.value) * magnitude(b.value)) / headroom + SLACK;
  return { limb: CARRIED, value: between(-excess, 1 + excess) };
}

/** The bounds of a number once it has been written in a given manner. Halving gives x / 2 or (x + p) / 2. */
export function boundsAfter(manner: Manner, raw: Bounds): Bounds {
  const { value } = raw;
  if (manner === 'carried') return { limb: CARRIED, value };
  if (manner === 'halved') return { limb: CARRIED, value: between(value.low / 2, (value.high + 1) / 2) };
  return { raw, reduced: REDUCED, canonical: CANONICAL }[manner];
}
