import { createCipheriv } from 'node:crypto';
import { seededRandom } from '@anycurve/testing';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, vi } from 'vitest';
import { aes, aesGcm, chacha20Poly1305, warmUp } from '../src/index.ts';
import { PIECE_BYTES } from '../src/machine/workspace.ts';

export const random = seededRandom('symmetric');

/** Runs the same tests on generated code and on the fallback. */
export function describeBackends(title, body) {
  describe.each([
    ['in WebAssembly', true],
    ['without WebAssembly', false],
  ])(`${title} %s`, (_, isGenerated) => {
    beforeAll(() => {
      if (!isGenerated) vi.stubGlobal('WebAssembly', undefined);
      expect(warmUp()).toBe(isGenerated);
      for (const create of [aes, aesGcm, chacha20Poly1305]) {
        expect(create(new Uint8Array(32)).backend).toBe(isGenerated ? 'wasm' : 'noble');
      }
    });
    afterAll(() => vi.unstubAllGlobals());
    body();
  });
}

export const upTo = (count) => Array.from({ length: count }, (_, index) => index);

const around = (length) => [-17, -16, -1, 0, 1, 16, 17].map((step) => length + step);

/** Every short length, and those about each edge of a batch, a group of GHASH and a piece. */
export const LENGTHS = [...upTo(530), ...[768, 1024, 1280, 4096, PIECE_BYTES, 2 * PIECE_BYTES].flatMap(around)];

/** Long enough for three pieces. */
export const LONG = 2 * PIECE_BYTES + 48;

/** The same bytes, at an odd address inside a larger buffer. */
export function unaligned(bytes) {
  const buffer = new Uint8Array(bytes.length + 8).fill(0xee);
  buffer.set(bytes, 3);
  return buffer.subarray(3, 3 + bytes.length);
}

export const bytes = (minLength, maxLength = minLength) =>
  fc.uint8Array({ minLength, maxLength, size: 'max' }).map(unaligned);

export const aesKeys = fc.oneof(bytes(16), bytes(24), bytes(32));

/** Quicker than `toEqual` on long arrays, and blind to Buffer against Uint8Array. */
export function expectBytes(actual, expected, label) {
  expect(Buffer.compare(actual, expected), String(label ?? 'the bytes')).toBe(0);
}

export function expectCode(action, code) {
  expect(action).toThrow(expect.objectContaining({ name: 'SymmetricError', code }));
}

export function opensslSeal(name, key, nonce, plaintext, associatedData, authTagLength = 16) {
  const cipher = createCipheriv(name, key, nonce, { authTagLength }).setAAD(associatedData);
  return Buffer.concat([cipher.update(plaintext), cipher.final(), cipher.getAuthTag()]);
}

export function opensslAes(mode, key, iv, input) {
  return createCipheriv(`aes-${8 * key.length}-${mode}`, key, iv)
    .setAutoPadding(false)
    .update(input);
}
