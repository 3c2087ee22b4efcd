// Each program runs in a process of its own, in which compiling bytes fails as it does in a Worker.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bundleSource, run, temporaryFolder } from '@anycurve/testing';
import { beforeAll, describe, expect, it } from 'vitest';
import { ECParameterSpec } from '../src/index.ts';
import { precompile } from '../src/precompile/index.ts';

const folder = temporaryFolder();
const LIBRARY = `
import * as spi from '@anycurve/spi';
spi.Security.removeProvider('Node');
globalThis.spi = spi;
globalThis.signs = (family, parameters, algorithm) => {
  const generator = spi.KeyPairGenerator.getInstance(family);
  generator.initialize(parameters);
  const { publicKey, privateKey } = generator.generateKeyPair();
  const signature = spi.Signature.getInstance(algorithm);
  signature.initSign(privateKey);
  const value = signature.sign();
  signature.initVerify(publicKey);
  return signature.verify(value);
};
globalThis.on = (name) => {
  try {
    const curve = spi.ECParameterSpec.named(name);
    return signs('EC', curve, 'SHA256withECDSA') && curve.backend;
  } catch (error) {
    return error.code;
  }
};`;

function write(name, options) {
  mkdirSync(join(folder, name));
  for (const file of precompile(options)) writeFileSync(join(folder, name, file.name), file.contents);
}

function resultOf(program) {
  const forbid = `WebAssembly.Module = new Proxy(WebAssembly.Module, { construct() { throw new Error('forbidden'); } });`;
  const code = `${forbid} await import('./library.cjs'); console.log(JSON.stringify(await (async () => { ${program} })()));`;
  return JSON.parse(run(process.execPath, ['--input-type=module', '-e', code], { cwd: folder }).toString());
}

beforeAll(() => {
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  writeFileSync(join(folder, 'library.cjs'), bundleSource(LIBRARY, import.meta.dirname));
  // What this process has compiled already must be written too.
  expect(ECParameterSpec.named('brainpoolP256r1').backend).toBe('limb');
  write('brainpool', { curves: ['brainpoolP256r1', 'ed25519'], rsaSizes: [2048] });
  write('nist', { curves: [ECParameterSpec.named('P-256', { backend: 'bigint' })], rsaSizes: [] });
});

describe('precompiled modules', () => {
  it('put the chosen curves on limb, and leave the others on bigint', () => {
    const program = `await import('./brainpool/index.js'); return [on('brainpoolP256r1'), on('P-256')];`;
    expect(resultOf(program)).toEqual(['limb', 'bigint']);
  });

  it('add up from several folders, and also serve a curve that was used before them', () => {
    const program = `const before = on('P-256');
      await import('./nist/index.js'); await import('./brainpool/index.js');
      return [before, on('P-256'), on('brainpoolP256r1')];`;
    expect(resultOf(program)).toEqual(['bigint', 'limb', 'limb']);
  });

  it('are not run in place of the right ones', () => {
    write('stale', { curves: ['P-256'], rsaSizes: [] });
    const ofCurve = (name) => readdirSync(join(folder, name)).filter((file) => /P-?256/.test(file));
    const other = readFileSync(join(folder, 'brainpool', ofCurve('brainpool')[0]));
    for (const file of ofCurve('stale')) writeFileSync(join(folder, 'stale', file), other);
    expect(resultOf(`await import('./stale/index.js'); return on('P-256');`)).toBe('bigint');
  });

  it.each([
    [{ curves: ['P-257'] }, 'UNKNOWN_CURVE'],
    [{ curves: [256] }, 'ILLEGAL_ARGUMENT'],
    [{ curves: 'P-256' }, 'ILLEGAL_ARGUMENT'],
    [{ rsaSizes: [8] }, 'ILLEGAL_ARGUMENT'],
    [{ cruves: [] }, 'ILLEGAL_ARGUMENT'],
  ])('are refused for %o', (options, code) => {
    expect(() => precompile(options)).toThrow(expect.objectContaining({ code }));
  });

  it('are those of the defaults for null, which stands for no options everywhere', () => {
    expect(precompile(null).filter(({ name }) => name.endsWith('-P-384.wasm'))).not.toEqual([]);
  });
});

describe('forbidFallbacks', () => {
  it('refuses a curve that has fallen back already, but not bigint by name', () => {
    const program = `const before = on('P-256'); spi.forbidFallbacks();
      return [before, on('P-256'), spi.ECParameterSpec.named('P-256', { backend: 'bigint' }).backend];`;
    expect(resultOf(program)).toEqual(['bigint', 'BACKEND_UNAVAILABLE', 'bigint']);
  });

  it('refuses the ciphers too, with a key that has fallen back already, until their modules are there', () => {
    const program = `const key = new spi.SecretKeySpec(new Uint8Array(16), 'AES');
      const encrypt = () => {
        const cipher = spi.Cipher.getInstance('AES/GCM/NoPadding');
        cipher.init(spi.Cipher.ENCRYPT_MODE, key);
        return cipher.doFinal().length;
      };
      encrypt();
      spi.forbidFallbacks();
      const before = await Promise.resolve().then(encrypt).catch(({ code }) => code);
      await import('./nist/index.js');
      return [before, encrypt()];`;
    expect(resultOf(program)).toEqual(['BACKEND_UNAVAILABLE', 16]);
  });

  it('lets through what was precompiled, and nothing else', () => {
    const program = `spi.forbidFallbacks(); await import('./brainpool/index.js');
      return [on('brainpoolP256r1'), signs('RSA', 2048, 'SHA256withRSA'), signs('Ed25519', 255, 'Ed25519'), on('P-256')];`;
    expect(resultOf(program)).toEqual(['limb', true, true, 'BACKEND_UNAVAILABLE']);
  });
});
