import { bytesToBigInt } from '@anycurve/field';
import { compileMachine, modPowerVartime } from '@anycurve/field/machine';
import { seededRandom } from '@anycurve/testing';
import { describe, expect, it, vi } from 'vitest';
import { Evaluator } from '../src/hash-to-curve/evaluator.ts';
import { fixedPower } from '../src/hash-to-curve/fixed-power.ts';

describe('a power by a planned chain', () => {
  const p = 2n ** 255n - 19n;
  const f = new Evaluator(compileMachine(p, {}, { backend: 'bigint' }));
  const raise = (exponent) => f.evaluateVartime(() => fixedPower(f, exponent)(f.constant(7n)));

  it('is right for every small exponent, for runs of ones, and for random ones', () => {
    const random = seededRandom('exponents');
    const exponents = Array.from({ length: 300 }, (_, index) => BigInt(index)).flatMap((k) => [
      k,
      (((1n << k) - 1n) << 40n) + (1n << (k % 40n)) - 1n,
      bytesToBigInt(random(Number(k) % 33)),
    ]);
    for (const exponent of exponents) expect(raise(exponent)).toBe(modPowerVartime(7n, exponent, p));
  });

  it('takes 13 multiplications for 2^252 − 3', () => {
    const multiply = vi.spyOn(f.machine.routines, 'multiply');
    raise(2n ** 252n - 3n);
    expect(multiply).toHaveBeenCalledTimes(13);
  });
});
