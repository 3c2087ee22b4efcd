// The Node provider takes no stack traces while OpenSSL imports a key.
import { createPublicKey } from 'node:crypto';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { KeyAgreement, KeyPairGenerator, NamedParameterSpec, XECPublicKey } from '../src/index.ts';

vi.mock('node:crypto', async (original) => {
  const crypto = await original<typeof import('node:crypto')>();
  return { ...crypto, createPublicKey: vi.fn(crypto.createPublicKey) };
});

const original = Object.getOwnPropertyDescriptor(Error, 'stackTraceLimit') as PropertyDescriptor;
beforeEach(() => void (Error.stackTraceLimit = 42));
afterEach(() => void Object.defineProperty(Error, 'stackTraceLimit', original));

function agree(beforeImport = (): unknown => undefined) {
  const agreement = KeyAgreement.getInstance('X25519', 'Node');
  agreement.init(KeyPairGenerator.getInstance('X25519', 'Node').generateKeyPair().privateKey);
  beforeImport();
  agreement.doPhase(new XECPublicKey(NamedParameterSpec.X25519, new Uint8Array(32).fill(9)), true);
  return agreement.generateSecret();
}

it("leaves the program's limit on stack traces as it was", () => {
  agree();
  expect(Error.stackTraceLimit).toBe(42);
});

it('does so too if the import fails', () => {
  const fail = () => {
    throw new Error(`failed with a limit of ${Error.stackTraceLimit}`);
  };
  expect(() => agree(() => vi.mocked(createPublicKey).mockImplementationOnce(fail))).toThrow('a limit of 0');
  expect(Error.stackTraceLimit).toBe(42);
});

it('works where that limit cannot be changed', () => {
  Object.defineProperty(Error, 'stackTraceLimit', { writable: false });
  expect(agree()).toHaveLength(32);
});
