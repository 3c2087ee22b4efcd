import type { Manner } from './kernels.ts';
import type { Term } from './place.ts';

export interface Interval {
  readonly low: number;
  readonly high: number;
}

/** What is known of a number when its code is generated. */
export interface Bounds {
  /** The range of each limb but the top one, in units of 2^limbBits. */
  readonly limb: Interval;
  /** The range of the whole number, in units of the modulus. */
  readonly value: Interval;
}

const between = (low: number, high: number): Interval => ({ low, high });

export const CARRIED = between(0, 1);

/** Every argument of a formula is within these bounds, and every result must be. */
export const STORED: Bounds = { limb: CARRIED, value: between(-2, 2) };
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

/** Covers how far the early rounds of a reduction can take q outside [0, R). */
const SLACK = 2 ** -20;

/** (a·b + q·modulus) / R. */
export function boundsOfProduct(a: Bounds, b: Bounds, headroom: number): Bounds {
  const excess = (magnitude(a.value) * magnitude(b.value)) / headroom + SLACK;
  return { limb: CARRIED, value: between(-excess, 1 + excess) };
}

/** The bounds of a number once it has been written in a given manner. */
export function boundsAfter(manner: Manner, raw: Bounds): Bounds {
  const { value } = raw;
  if (manner === 'carried') return { limb: CARRIED, value };
  if (manner === 'halved') return { limb: CARRIED, value: between(value.low / 2, (value.high + 1) / 2) };
  return { raw, reduced: REDUCED, canonical: CANONICAL }[manner];
}
