import { expect, it } from 'vitest';
import { free } from '../src/memory.ts';

it('frees a long array that has its buffer to itself', () => {
  const bytes = new Uint8Array(4096);
  free(bytes);
  expect(bytes.buffer.byteLength).toBe(0);
});

it('leaves a buffer alone if the array is only a part of it', () => {
  const pool = new Uint8Array(8192);
  for (const part of [pool.subarray(1), pool.subarray(0, 4096)]) free(part);
  expect(pool.length).toBe(8192);
});
