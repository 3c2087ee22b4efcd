// The Node provider hands short jobs to generated code once it is busy. That must never cost it anything.
import { createDecipheriv } from 'node:crypto';
import { afterEach, expect, it, vi } from 'vitest';
import * as spi from '../src/index.ts';

vi.mock('node:crypto', async (importOriginal) => {
  const original = await importOriginal();
  return { ...original, createDecipheriv: vi.fn(original.createDecipheriv) };
});

afterEach(() => vi.restoreAllMocks());

const key = new spi.SecretKeySpec(new Uint8Array(32), 'AES');

function cipher(mode, parameters) {
  const made = spi.Cipher.getInstance('AES/GCM/NoPadding', 'Node');
  made.init(mode, key, parameters);
  return made;
}

it('gives OpenSSL no ciphertext that another thread could change', () => {
  const nonce = new spi.GCMParameterSpec(128, new Uint8Array(12));
  const shared = new Uint8Array(new SharedArrayBuffer(20));
  shared.set(cipher(spi.Cipher.ENCRYPT_MODE, nonce).doFinal(Uint8Array.of(1, 2, 3, 4)));
  const real = vi.mocked(createDecipheriv).getMockImplementation();
  vi.mocked(createDecipheriv).mockImplementationOnce((...args) => (shared.fill(0), real(...args)));
  expect([...cipher(spi.Cipher.DECRYPT_MODE, nonce).doFinal(shared)]).toEqual([1, 2, 3, 4]);
});

it('stays on OpenSSL where the probe compiles but the modules do not', () => {
  spi.forbidFallbacks();
  const { Module } = WebAssembly;
  const isProbe = (bytes) => Buffer.from(bytes).includes('.'.repeat(4096));
  vi.spyOn(WebAssembly, 'Module').mockImplementation(function (bytes) {
    if (!isProbe(bytes)) throw new WebAssembly.CompileError('refused');
    return new Module(bytes);
  });
  const mac = spi.Mac.getInstance('HmacSHA256', 'Node');
  mac.init(key);
  for (let job = 0; job < 4100; job++) {
    expect(cipher(spi.Cipher.ENCRYPT_MODE).doFinal()).toHaveLength(16);
    expect(mac.doFinal()).toHaveLength(32);
    expect(spi.KeyPairGenerator.getInstance('X25519').getProvider().getName()).toBe('Node');
  }
});
