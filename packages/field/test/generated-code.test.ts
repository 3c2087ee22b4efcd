// Checks that no secret can steer the WebAssembly that is generated. Secrets are in memory, and in one 32-bit parameter
// of some exported functions.
import { i32, i64, instantiate, ModuleBuilder, set } from '@anycurve/internal/wasm';
import { auditGeneratedCode } from '@anycurve/testing';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { residueRing } from '../src/index.ts';
import { sharedMemory } from '../src/limb/memory.ts';
import { compileMachine, formula } from '../src/machine.ts';
import { P256 } from './moduli.ts';

function audit(build, secretParameters) {
  const compile = vi.spyOn(WebAssembly, 'Module');
  build();
  auditGeneratedCode(compile.mock.calls.at(-1)[0], secretParameters);
}

afterEach(() => vi.restoreAllMocks());

describe('generated code', () => {
  const everything = formula([2], (f, [a, b]) => [
    f.select(f.choice, f.halve(f.scale(a, 9n)), f.select(f.isZero(b), f.constant(3n), f.multiply(f.square(a), b))),
  ]);

  it.each([7n, P256, 2n ** 521n - 1n])('has no secret branch or address for a prime field', (p) => {
    audit(() => compileMachine(p, { everything, pick: { entryCells: 2 } }), { everything: 2, pick: 3, lookup: 3 });
  });

  it('has none for a residue ring, and does not hold the modulus', () => {
    audit(() => residueRing(2n ** 1024n - 3n), { lookup: 3 });
    const compile = vi.spyOn(WebAssembly, 'Module').mockClear();
    residueRing(2n ** 1023n + 12_345n);
    expect(compile).not.toHaveBeenCalled();
  });

  it.each([
    ['reads at a secret address', (secret) => i64.load32(secret, 0)],
    [
      'narrows a limb to an address',
      (secret) => i64.add(i64.from32(secret), i64.load32(`${i64.load32(i32.constant(0), 0)}\xa7`, 0)),
    ],
  ])('would be caught if it %s', (_, leak) => {
    const leaky = new ModuleBuilder();
    leaky.define(1, (locals) => set(locals.one(), leak(locals.parameters[0])), 'leak');
    expect(() => audit(() => instantiate(leaky), { leak: 0 })).toThrow('a secret is used as an address');
  });

  it('leaves nothing of a secret in its memory', () => {
    const ring = residueRing(2n ** 1024n - 3n);
    ring.toBytes(ring.power(ring.fromBigInt(3n ** 500n), Uint8Array.of(0xc3)));
    const machine = compileMachine(P256, { everything });
    machine.withScratch(() => {
      const cell = machine.allocate(2);
      for (const index of [0, 1]) machine.load(cell + index, new Uint8Array(32).fill(0xa5));
      machine.routines.everything(cell, cell, 1);
      machine.invert(cell, cell);
      expect(machine.store(cell).some((byte) => byte !== 0)).toBe(true);
    });
    expect(sharedMemory().words.findIndex((word) => word !== 0)).toBe(-1);
  });
});
