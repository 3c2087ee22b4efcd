import { afterEach, describe, expect, it, vi } from 'vitest';

async function freshImport() {
  vi.resetModules();
  return import('../src/index.ts');
}

afterEach(() => vi.unstubAllGlobals());

describe('the back end', () => {
  it('is limb where WebAssembly can be compiled', async () => {
    expect((await freshImport()).primeField(7n).backend).toBe('limb');
  });

  const refuse = function () {
    throw new Error('refused by policy');
  };

  it.each([
    ['missing', undefined],
    ['forbidden', { Memory: WebAssembly.Memory, Module: refuse }],
  ])('is bigint where WebAssembly is %s, unless limb is required', async (_, replacement) => {
    vi.stubGlobal('WebAssembly', replacement);
    const { defaultBackend, primeField, residueRing } = await freshImport();
    const field = primeField(7n);
    expect([defaultBackend(), field.backend, residueRing(9n).backend]).toEqual(['bigint', 'bigint', 'bigint']);
    expect(field.toBigInt(field.invert(field.fromBigInt(3n)))).toBe(5n);
    expect(() => primeField(7n, { backend: 'limb' })).toThrow(expect.objectContaining({ code: 'BACKEND_UNAVAILABLE' }));
  });
});
