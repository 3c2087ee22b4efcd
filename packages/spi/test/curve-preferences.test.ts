// What changes hands once a process has used a curve often enough to pay for generated code.
import { createPrivateKey, createPublicKey, diffieHellman, sign } from 'node:crypto';
import { sha512 } from '@anycurve/symmetric';
import { afterEach, expect, it, vi } from 'vitest';
import { KeyAgreement, KeyPairGenerator, Signature } from '../src/index.ts';

const nativePrivate = (key) => createPrivateKey({ key: Buffer.from(key.getEncoded()), format: 'der', type: 'pkcs8' });
const nativePublic = (key) => createPublicKey({ key: Buffer.from(key.getEncoded()), format: 'der', type: 'spki' });

afterEach(() => {
  vi.unstubAllGlobals();
  vi.restoreAllMocks();
});

it('moves X25519 from Node to Anycurve, whose keys and secrets are those of OpenSSL', () => {
  const peer = KeyPairGenerator.getInstance('X25519').generateKeyPair();
  const chosen = Array.from({ length: 300 }, () => {
    const { privateKey, publicKey } = KeyPairGenerator.getInstance('X25519').generateKeyPair();
    const agreement = KeyAgreement.getInstance('XDH');
    agreement.init(privateKey);
    agreement.doPhase(peer.publicKey, true);
    const expected = diffieHellman({ privateKey: nativePrivate(peer.privateKey), publicKey: nativePublic(publicKey) });
    expect(Buffer.from(agreement.generateSecret())).toEqual(expected);
    return agreement.getProvider().getName();
  });
  expect([chosen[0], chosen.at(-1)]).toEqual(['Node', 'Anycurve']);
});

it.each([
  ['EC', 'SHA256withECDSA'],
  ['Ed25519', 'Ed25519'],
])(
  'leaves verifying with %s keys to Node only where there is no WebAssembly',
  async (family, algorithm) => {
    const chosen = (spi) => {
      const signature = spi.Signature.getInstance(algorithm);
      signature.initVerify(spi.KeyPairGenerator.getInstance(family).generateKeyPair().publicKey);
      return signature.getProvider().getName();
    };
    expect(chosen({ Signature, KeyPairGenerator })).toBe('Anycurve');
    vi.resetModules();
    vi.stubGlobal('WebAssembly', undefined);
    expect(chosen(await import('../src/index.ts'))).toBe('Node');
  },
  60_000,
);

it('moves an Ed25519 key that exists already to the generated SHA-512, with the same signatures', () => {
  const { privateKey } = KeyPairGenerator.getInstance('Ed25519').generateKeyPair();
  const message = Uint8Array.of(1, 2, 3);
  const signer = Signature.getInstance('Ed25519', 'Anycurve');
  signer.initSign(privateKey);
  const hashes = vi.spyOn(sha512, 'create');
  const signatures = Array.from({ length: 1001 }, () => {
    signer.update(message);
    return Buffer.from(signer.sign()).toString('hex');
  });
  expect(new Set(signatures)).toEqual(new Set([sign(null, message, nativePrivate(privateKey)).toString('hex')]));
  expect(hashes).toHaveBeenCalledTimes(4);
});
