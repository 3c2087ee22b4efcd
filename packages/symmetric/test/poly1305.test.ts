// The AEAD draws Poly1305's key from ChaCha20, so these tests give the module its key directly, to reach the edges.
import { poly1305 } from '@noble/ciphers/_poly1305.js';
import fc from 'fast-check';
import { describe, it } from 'vitest';
import { AEAD } from '../src/aead/layout.ts';
import { CHACHA } from '../src/chacha/layout.ts';
import { chachaModule } from '../src/chacha/module.ts';
import { DATA, workspace } from '../src/machine/workspace.ts';
import { expectBytes, upTo } from './support.ts';

const CLAMP = 0x0ffffffc0ffffffc0ffffffc0fffffffn;
const ALL_ONES = 2n ** 128n - 1n;

const encode = (numbers) =>
  Uint8Array.from(numbers.flatMap((number) => upTo(16).map((index) => Number((number >> BigInt(8 * index)) & 0xffn))));

function check(r, s, blocks) {
  const module = chachaModule();
  const space = workspace();
  const key = encode([r & CLAMP, s]);
  space.bytes.set(key, CHACHA.oneTimeKey);
  space.bytes.set(encode(blocks.slice(0, -1)), DATA);
  space.bytes.set(encode(blocks.slice(-1)), AEAD.lengths);
  module.absorb(DATA, 16 * (blocks.length - 1));
  module.finish();
  const tag = space.bytes.slice(AEAD.tag, AEAD.tag + 16);
  space.wipe(CHACHA.keyStream, 16 * blocks.length);
  expectBytes(tag, poly1305(encode(blocks), key));
}

describe('Poly1305', () => {
  it('reduces sums on both sides of p and of 2¹³⁰, and carries s out of 128 bits', () => {
    // With r = 1, the sum of three blocks is 3·2¹²⁸ and their values.
    for (const step of upTo(16)) {
      for (const s of [0n, 1n, ALL_ONES]) check(1n, s, [ALL_ONES - 9n, BigInt(step), 0n]);
    }
  });

  it('holds its bounds with the largest key and blocks', () => {
    for (const count of [...upTo(40), 1000]) check(ALL_ONES, ALL_ONES, Array(count + 1).fill(ALL_ONES));
  });

  it('agrees with @noble/ciphers on numbers whose limbs are nearly empty or nearly full', () => {
    const limb = fc.constantFrom(0n, 1n, 4n, 5n, 2n ** 26n - 6n, 2n ** 26n - 5n, 2n ** 26n - 1n);
    const number = fc
      .array(limb, { minLength: 5, maxLength: 5 })
      .map((limbs) => limbs.reduce((sum, each) => (sum << 26n) | each) & ALL_ONES);
    const blocks = fc.array(number, { minLength: 1, maxLength: 40, size: 'max' });
    fc.assert(fc.property(number, number, blocks, check), { numRuns: 1000 });
  });
});
