import type { Cell } from '@anycurve/field/machine';
import type { Evaluator } from './evaluator.ts';

/** Squares one earlier result `shift` times, and multiplies it by another. Result 0 is the base. */
interface Step {
  readonly from: number;
  readonly shift: number;
  readonly factor: number;
}

/** The longest window that is made for its own sake. */
const WINDOW_BITS = 4;

/**
 * Plans an addition chain for an odd exponent, which is given in binary. The exponents of special primes are mostly runs
 * of ones. The first run is built by doubling its length, with no squaring wasted, and its parts cover the later runs.
 * That takes 2^252 − 3 from the 76 multiplications of fixed windows to 13.
 */
function chainFor(bits: string): Step[] {
  const steps: Step[] = [];
  /** Where the power is for each exponent so far. */
  const places = new Map([['1', 0]]);

  /** Makes the exponent whose digits are those of `head` and then `tail`, which ends in 1. */
  function join(head: string, tail: string): string {
    const [from, factor] = [placeOf(head), placeOf(tail.slice(tail.indexOf('1')))];
    places.set(head + tail, steps.push({ from, shift: tail.length, factor }));
    return head + tail;
  }

  function placeOf(window: string): number {
    return places.get(window) ?? placeOf(join('1', window.slice(1)));
  }

  let done = '1';
  for (const bit of `${bits}0`.indexOf('0').toString(2).slice(1)) {
    done = join(done, done);
    if (bit === '1') done = join(done, '1');
  }
  while (done.length < bits.length) {
    const start = bits.indexOf('1', done.length);
    let end = bits.lastIndexOf('1', start + WINDOW_BITS - 1) + 1;
    for (const known of places.keys()) if (bits.startsWith(known, start)) end = Math.max(end, start + known.length);
    done = join(done, bits.slice(done.length, end));
  }
  return steps;
}

/** Returns the function a → a^exponent, for a public exponent. Its timing does not depend on a. */
export function fixedPower(f: Evaluator, exponent: bigint): (base: Cell) => Cell {
  if (exponent === 0n) return () => f.constant(1n);
  const bits = exponent.toString(2);
  const oddLength = bits.lastIndexOf('1') + 1;
  const steps = chainFor(bits.slice(0, oddLength));
  return (base) => {
    const results = [base];
    for (const { from, shift, factor } of steps) {
      const result = f.squareOften(results[from], shift);
      f.machine.routines.multiply(result, result, results[factor]);
      results.push(result);
    }
    return f.squareOften(results[steps.length], bits.length - oddLength);
  };
}
