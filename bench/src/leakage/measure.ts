import { randomFillSync } from 'node:crypto';
import { largestT } from './welch.ts';

/** An operation whose timing must not tell a fixed secret from random ones. */
export interface Subject {
  name: string;
  samples: number;
  /** The fixed input. An extreme value makes a leak largest. */
  fixed: Uint8Array;
  /** Brings random bytes into the range of valid inputs. */
  restrict?: (input: Uint8Array) => void;
  run: (input: Uint8Array) => unknown;
}

/** This share of extra samples comes first and is dropped, while the compilers settle. */
const WARM_UP = 0.2;

/**
 * Times the subject on fixed and random inputs in random order, and returns the largest |t|.
 * The inputs of both classes lie in one flat array and are copied to one buffer before the clock starts. Were they
 * objects of their own, their places on the heap would show as a leak.
 */
export function measure({ samples, fixed, restrict, run }: Subject): number {
  const skipped = Math.ceil(WARM_UP * samples);
  const total = skipped + samples;
  const classes = randomFillSync(new Uint8Array(total)).map((byte) => byte & 1);
  const inputs = randomFillSync(new Uint8Array(total * fixed.length));
  const inputAt = (index: number): Uint8Array => inputs.subarray(index * fixed.length, (index + 1) * fixed.length);
  classes.forEach((isRandom, index) => (isRandom ? restrict?.(inputAt(index)) : inputAt(index).set(fixed)));

  const input = new Uint8Array(fixed.length);
  const times = new Float64Array(total);
  for (let index = 0; index < total; index++) {
    input.set(inputAt(index));
    const start = performance.now();
    run(input);
    times[index] = performance.now() - start;
  }
  return largestT(times.subarray(skipped), classes.subarray(skipped));
}
