import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { Workspace } from './workspace.ts';

describe('precompile', () => {
  const w = new Workspace();
  const line = 'precompile --curve secp256k1 --curve x25519 --rsa 1024 --out modules';

  it('writes valid modules for what was named, and an index that lists them', async () => {
    expect((await w.run(line)).status).toBe(0);
    const modules = readdirSync(w.path('modules')).filter((name) => name !== 'index.js');
    const labels = new Set(modules.map((name) => /^\d+-(.*)\.wasm$/.exec(name)[1]));
    expect([...labels].sort()).toEqual(['X25519', 'ciphers', 'probe', 'rsa1024', 'secp256k1']);
    for (const name of modules) {
      expect(WebAssembly.validate(w.read(`modules/${name}`))).toBe(true);
      expect(w.text('modules/index.js')).toContain(`import('./${name}')`);
    }
  });

  it('replaces them only with --force', async () => {
    expect(await w.fails(2, line)).toContain('--force');
    expect((await w.run(`${line} --force`)).status).toBe(0);
  });

  it.each([
    ['--curve P-257 --out other', 'neither a named curve nor a file'],
    ['--out -', 'must be a folder'],
  ])('refuses %s', async (options, message) => expect(await w.fails(2, `precompile ${options}`)).toContain(message));
});
