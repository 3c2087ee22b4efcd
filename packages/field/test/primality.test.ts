import { checkPrimeSync } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { isProbablePrimeVartime } from '../src/index.ts';
import { primeFrom } from './moduli.ts';

describe('the primality test', () => {
  it('agrees with a sieve below 100,000', () => {
    const isPrime = Array.from({ length: 100_000 }, (_, n) => n > 1);
    for (let n = 2; n * n < isPrime.length; n++) for (let m = n * n; m < isPrime.length; m += n) isPrime[m] = false;
    expect(isPrime.findIndex((expected, n) => isProbablePrimeVartime(BigInt(n)) !== expected)).toBe(-1);
  });

  it('agrees with OpenSSL on large numbers', () => {
    const agrees = (n: bigint) => {
      expect(isProbablePrimeVartime(n)).toBe(checkPrimeSync(n));
      expect(isProbablePrimeVartime(primeFrom(n | 1n, 2n))).toBe(true);
    };
    fc.assert(fc.property(fc.bigInt(2n, 2n ** 200n), agrees), { numRuns: 30 });
  });

  it.each([
    ['a square that passes Miller-Rabin', 1093n ** 2n],
    ['a number that passes Miller-Rabin with the first 11 primes', 149_491n * 747_451n * 34_233_211n],
    ['a Fermat number', 2n ** 128n + 1n],
    ['a Mersenne number', 2n ** 257n - 1n],
    ['a Lucas pseudoprime', 53n * 61n],
    ['a negative number', -7n],
  ])('refuses %s', (_, n) => expect(isProbablePrimeVartime(n)).toBe(false));
});
