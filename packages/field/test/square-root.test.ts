import { checkPrimeSync } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { bytesToBigInt, primeField } from '../src/index.ts';

function primeWithTwos(twos: number) {
  let p = (1n << 200n) + (1n << BigInt(twos)) + 1n;
  while (!checkPrimeSync(p)) p += 2n << BigInt(twos);
  return p;
}

// The rounds go in blocks of 32, so these lie on both sides of each edge.
describe.each([2, 31, 32, 33, 34, 64, 65, 66, 150])('where 2^%i divides p − 1', (twos) => {
  const p = primeWithTwos(twos);

  it.each(['limb', 'bigint'] as const)('the root of x² is x or −x, on %s', (backend) => {
    const field = primeField(p, { backend });
    fc.assert(
      fc.property(fc.bigInt(1n, p - 1n), (x) => {
        const { root } = field.sqrt(field.fromBigInt((x * x) % p));
        expect([x, p - x]).toContain(bytesToBigInt(field.toBytes(root)));
      }),
      { numRuns: 10 },
    );
  });
});
