import { afterEach, describe, expect, it, vi } from 'vitest';

async function freshImport() {
  vi.resetModules();
  return import('../src/index.ts');
}

afterEach(() => {
  vi.unstubAllGlobals();
  vi.useRealTimers();
});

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

  const { Memory, Module, Instance } = WebAssembly;
  const compilingUpTo = (limit) => ({
    Memory,
    Instance,
    Module: function (bytes) {
      if (bytes.length > limit) throw new RangeError('too large to compile on the main thread');
      return new Module(bytes);
    },
  });

  it.each([
    [4096, 'bigint'],
    [8000, 'limb'],
  ])('is bigint for modules above a limit of %i bytes, unless limb is required', async (limit, byDefault) => {
    vi.stubGlobal('WebAssembly', compilingUpTo(limit));
    const { defaultBackend, primeField, residueRing } = await freshImport();
    const p = 2n ** 521n - 1n;
    const [field, ring] = [primeField(p), residueRing(2n ** 8192n - 1n)];
    expect([defaultBackend(), field.backend, ring.backend]).toEqual([byDefault, 'bigint', 'bigint']);
    expect(field.toBigInt(field.invert(field.fromBigInt(2n)))).toBe(2n ** 520n);
    expect(() => primeField(p, { backend: 'limb' })).toThrow(expect.objectContaining({ code: 'BACKEND_UNAVAILABLE' }));
  });

  it('asks for memory that was refused once a minute, and not at every call', async () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    let requests = 0;
    const refusingOnce = function (limits) {
      if (++requests === 1) throw new RangeError('could not allocate memory');
      return new Memory(limits);
    };
    vi.stubGlobal('WebAssembly', { Module, Instance, Memory: refusingOnce });
    const { primeField } = await freshImport();
    expect(Array.from({ length: 3 }, () => primeField(7n).backend)).toEqual(['bigint', 'bigint', 'bigint']);
    vi.setSystemTime(Date.now() + 61_000);
    expect(primeField(7n).backend).toBe('limb');
  });
});
