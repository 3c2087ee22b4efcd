// Reads the WebAssembly that is generated, with a decoder of its own, and checks that no secret can steer it.
//
// Secrets are in memory, in 64-bit and vector values, and in one 32-bit parameter of some exported functions. Addresses
// and loop conditions are 32-bit values. So it is enough that no instruction makes a 32-bit value from memory or from a
// wider value, and that the secret parameter is widened whenever it is read.
import { i32, i64, instantiate, ModuleBuilder, set } from '@anycurve/internal/wasm';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { residueRing } from '../src/index.ts';
import { sharedMemory } from '../src/limb/memory.ts';
import { compileMachine, formula } from '../src/machine.ts';
import { P256 } from './moduli.ts';

/** Each allowed opcode, and how many immediates follow it. */
const ALLOWED = new Map([
  ...[0x0b, 0x6a, 0x6b, 0x6c, 0x7c, 0x7d, 0x7e, 0x83, 0x84, 0x85, 0x86, 0x87, 0xac].map((opcode) => [opcode, 0]),
  ...[0xfd11, 0xfd37, 0xfd4e, 0xfd50].map((opcode) => [opcode, 0]),
  ...[0x03, 0x0d, 0x10, 0x20, 0x21, 0x41, 0x42].map((opcode) => [opcode, 1]),
  ...[0x29, 0x34, 0x37, 0x3e, 0xfd00, 0xfd0b].map((opcode) => [opcode, 2]),
]);
const LOCAL_GET = 0x20;
const WIDENING = [0xac, 0xfd11];

function decode(bytes) {
  let at = 8;
  const number = () => (bytes[at] < 0x80 ? bytes[at++] : (bytes[at++] & 0x7f) + 0x80 * number());
  const list = (read) => Array.from({ length: number() }, read);
  const exported = () => [String.fromCharCode(...list(number)), (number(), number())];
  const body = () => {
    const end = number() + at;
    list(() => [number(), number()]);
    const instructions = [];
    while (at < end) {
      const opcode = bytes[at++] === 0xfd ? 0xfd00 + number() : bytes[at - 1];
      if (!ALLOWED.has(opcode)) throw new Error(`opcode ${opcode.toString(16)} is not allowed`);
      instructions.push([opcode, ...Array.from({ length: ALLOWED.get(opcode) }, number)]);
    }
    return instructions;
  };
  const module = {};
  while (at < bytes.length) {
    const [id, size] = [number(), number()];
    if (id === 7) module.exports = Object.fromEntries(list(exported));
    else if (id === 10) module.bodies = list(body);
    else at += size;
  }
  return module;
}

function audit(build, secretParameters) {
  const compile = vi.spyOn(WebAssembly, 'Module');
  build();
  const { exports, bodies } = decode(compile.mock.calls.at(-1)[0]);
  for (const [name, secret] of Object.entries(secretParameters)) {
    const body = bodies[exports[name]];
    const uses = body.flatMap(([opcode, index], at) =>
      opcode === LOCAL_GET && index === secret ? [body[at + 1][0]] : [],
    );
    if (!uses.every((opcode) => WIDENING.includes(opcode)))
      throw new Error(`${name} computes with its secret parameter`);
    expect(uses).not.toHaveLength(0);
  }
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
    ['reads at a secret address', /secret parameter/, (secret) => i64.load32(secret, 0)],
    ['narrows a limb', /a7 is not allowed/, () => i64.from32(`${i64.load32(i32.constant(0), 0)}\xa7`)],
  ])('would be caught if it %s', (_, message, leak) => {
    const leaky = new ModuleBuilder();
    leaky.define(1, (locals) => set(locals.one(), leak(locals.parameters[0])), 'leak');
    expect(() => audit(() => instantiate(leaky), { leak: 0 })).toThrow(message);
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
