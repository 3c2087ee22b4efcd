import type { Term } from './place.ts';

export type Interval = readonly [low: number, high: number];

/** What is known of a number when its code is generated. */
export interface Bounds {
  /** The range of each limb but the top one, in units of 2^limbBits. */
  readonly limb: Interval;
  /** The range of the whole number, in units of the modulus. */
  readonly value: Interval;
}

export const CARRIED: Interval = [0, 1];

/** Every argument of a formula is within these bounds, and every result must be. */
export const STORED: Bounds = { limb: CARRIED, value: [-2, 2] };
export const REDUCED: Bounds = { limb: CARRIED, value: [-0.75, 0.75] };
export const CANONICAL: Bounds = { limb: CARRIED, value: [0, 1] };

export function magnitude([low, high]: Interval): number {
  return Math.max(-low, high);
}

export function isWithin(inner: Interval, outer: Interval): boolean {
  return inner[0] >= outer[0] && inner[1] <= outer[1];
}

export function boundsOfSum(terms: readonly Term<Bounds>[]): Bounds {
  const range = (part: keyof Bounds): Interval => {
    let [low, high] = [0, 0];
    for (const [coefficient, bounds] of terms) {
      low += coefficient * bounds[part][coefficient < 0 ? 1 : 0];
      high += coefficient * bounds[part][coefficient < 0 ? 0 : 1];
    }
    return [low, high];
  };
  return { limb: range('limb'), value: range('value') };
}

export function boundsOfEither(a: Bounds, b: Bounds): Bounds {
  const range = (part: keyof Bounds): Interval => [Math.min(a[part][0], b[part][0]), Math.max(a[part][1], b[part][1])];
  return { limb: range('limb'), value: range('value') };
}

/** (a·b + q·modulus) / R, for q in [0, R). */
export function boundsOfProduct(a: Bounds, b: Bounds, headroom: number): Bounds {
  const excess = (magnitude(a.value) * magnitude(b.value)) / headroom;
  return { limb: CARRIED, value: [-excess, 1 + excess] };
}

export function boundsOfHalf({ value: [low, high] }: Bounds): Bounds {
  return { limb: CARRIED, value: [low / 2, (high + 1) / 2] };
}
