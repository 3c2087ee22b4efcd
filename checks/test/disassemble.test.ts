import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { primeField } from '@anycurve/field';
import loadWabt from 'wabt';
import { describe, expect, it } from 'vitest';
import { recordModules } from '../src/disassemble/record.ts';
import { disassemble } from '../src/disassemble/text.ts';
import { ROOT } from '../src/workspace.ts';

const wabt = await loadWabt();

/** A process of its own, since a module is compiled only once in each. */
function command(...args) {
  const flags = ['--conditions=anycurve-source', '--import', 'tsx'];
  const options = { cwd: ROOT, encoding: 'utf8', maxBuffer: 2 ** 26 } as const;
  return spawnSync(process.execPath, [...flags, 'checks/src/disassemble/main.ts', ...args], options);
}

const functionsOf = (text) => [...text.matchAll(/\(func \$(\S+)/g)].map(([, name]) => name);
const assemble = (text) => wabt.parseWat('listing.wat', text, { simd: true }).toBinary({}).buffer;

describe('pnpm disassemble', () => {
  it.each([
    ['brainpoolP256r1', 'modulo 0xa9fb57dba1eea9bc3e660a909d838d726e3bf623d52620282013481d1f6e5377'],
    ['X25519', `modulo 0x${(2n ** 255n - 19n).toString(16)}`],
    ['x448', `modulo 0x${(2n ** 448n - 2n ** 224n - 1n).toString(16)}`],
    ['Ed25519', 'modulo 0x1000000000000000000000000000000014def9dea2f79cd65812631a5cf5d3ed'],
    ['Ed448', `modulo 0x${(2n ** 448n - 2n ** 224n - 1n).toString(16)}`],
    ['RSA-2048', 'for every modulus of one width'],
  ])('prints valid modules for %s, and names every function', (name, heading) => {
    const { status, stdout } = command(name);
    expect(status).toBe(0);
    expect(stdout).toContain(heading);
    expect(functionsOf(stdout).filter((name) => /^f\d+$/.test(name))).toEqual([]);
    for (const module of stdout.split('\n\n')) expect(WebAssembly.validate(assemble(module))).toBe(true);
  });

  it('prints text that assembles to the module that was compiled', () => {
    const [module] = recordModules(() => primeField(2n ** 127n - 1n));
    // Assemblers may group locals and share types differently, so both sides go through the same one.
    const expected = assemble(wabt.readWasm(module.bytes, { simd: true }).toText({}));
    const code = (bytes) =>
      wabt
        .readWasm(bytes, { simd: true })
        .toText({})
        .replace(/^ *\(export .*\n/gm, '');
    expect(code(assemble(disassemble(module, [])))).toBe(code(expected));
  });

  it('names each kernel after what it does', () => {
    const [module] = recordModules(() => primeField(2n ** 89n - 1n));
    const count = (name, pattern) => disassemble(module, [name]).match(pattern)?.length ?? 0;
    const products = (name) => count(name, /i64\.mul \(local\.get \S+ \(local\.get/g) + 2 * count(name, /extmul/g);
    expect(module.layout?.limbCount).toBe(4);
    expect([products('kernel.multiply'), products('kernel.square')]).toEqual([16, 10]);
    expect(disassemble(module, ['square'])).toContain('(call $kernel.square ');
  });

  it('prints only the functions that are asked for', () => {
    expect(functionsOf(command('P-384', 'doubleLast').stdout)).toEqual(['doubleLast']);
  });

  it.each([
    [[], 'name a curve'],
    [['P-255'], 'no named curve'],
    [['RSA-99999'], 'limit'],
    [['P-256', 'triple'], 'no function called triple'],
  ])('refuses %j', (args, message) => {
    const { status, stdout, stderr } = command(...args);
    expect([status, stdout]).toEqual([2, '']);
    expect(stderr).toContain(message);
  });
});

it('has printed every listing in docs/arithmetic.md', () => {
  const unindented = (text) => text.replace(/^ +/gm, '');
  const page = readFileSync(join(ROOT, 'docs/arithmetic.md'), 'utf8');
  const listings = [...page.matchAll(/^```wasm\n(.*?)\n```$/gms)].map(([, listing]) => unindented(listing));
  const output = unindented(command('P-256').stdout);
  expect(listings).not.toHaveLength(0);
  expect(listings.filter((listing) => !output.includes(listing))).toEqual([]);
});
