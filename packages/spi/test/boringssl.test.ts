// Plays Electron, whose node:crypto stands on BoringSSL. The results are checked against the real node:crypto.
import { createRequire } from 'node:module';
import { toHex } from '@anycurve/testing';
import { describe, expect, it, vi } from 'vitest';
import {
  Cipher,
  ECGenParameterSpec,
  IvParameterSpec,
  KeyAgreement,
  KeyPairGenerator,
  Mac,
  MessageDigest,
  PSSParameterSpec,
  RSAKeyGenParameterSpec,
  SecretKeySpec,
  Security,
  Signature,
} from '../src/index.ts';

const real = createRequire(import.meta.url)('node:crypto');

vi.mock('node:crypto', async (importOriginal) => {
  const original = await importOriginal();
  const { boringSsl } = await import('./boringssl.js');
  return { ...original, ...boringSsl(original) };
});

const data = Uint8Array.of(1, 2, 3);
const key = new Uint8Array(32).fill(7);
const theirs = (publicKey) => ({ key: Buffer.from(publicKey.getEncoded()), format: 'der', type: 'spki' });

function generate(algorithm, parameters) {
  const generator = KeyPairGenerator.getInstance(algorithm);
  if (parameters) generator.initialize(parameters);
  return generator.generateKeyPair();
}

function sign(algorithm, privateKey, parameters) {
  const signature = Signature.getInstance(algorithm);
  if (parameters) signature.setParameter(parameters);
  signature.initSign(privateKey);
  signature.update(data);
  return signature.sign();
}

describe('where node:crypto lacks algorithms', () => {
  it('the Node provider offers none of them, by any name', () => {
    const node = Security.getProvider('Node');
    expect(node.getService('MessageDigest', '2.16.840.1.101.3.4.2.8')).toBeNull();
    // Key factories parse bytes and key generators draw them, so they need no algorithm of node:crypto.
    const offered = node
      .getServices()
      .filter(({ type }) => type !== 'KeyFactory' && type !== 'KeyGenerator')
      .map(({ algorithm }) => algorithm);
    expect(offered.filter((name) => /ChaCha|SHA3-|512\/224|448/.test(name))).toEqual([]);
    expect(offered).toEqual(expect.arrayContaining(['SHA-256', 'AES/GCM/NoPadding', 'X25519', 'scrypt']));
    expect(() => Cipher.getInstance('ChaCha20-Poly1305', 'Node')).toThrow(/Node provider does not offer/);
  });

  it('hashes, MACs and ciphers come from the portable one', () => {
    expect(toHex(MessageDigest.getInstance('SHA3-256').digest(data))).toBe(real.hash('sha3-256', data));
    const mac = Mac.getInstance('HmacSHA512/224');
    mac.init(new SecretKeySpec(key, 'HmacSHA512/224'));
    expect(toHex(mac.doFinal(data))).toBe(real.createHmac('sha512-224', key).update(data).digest('hex'));
    const cipher = Cipher.getInstance('ChaCha20-Poly1305');
    cipher.init(Cipher.ENCRYPT_MODE, new SecretKeySpec(key, 'ChaCha20'), new IvParameterSpec(new Uint8Array(12)));
    const expected = real.createCipheriv('chacha20-poly1305', key, new Uint8Array(12)).update(data);
    expect(toHex(cipher.doFinal(data).subarray(0, 3))).toBe(toHex(expected));
  });

  it.each([
    ['SHA3-256withECDSA', 'sha3-256', 'EC', new ECGenParameterSpec('P-256')],
    ['SHA256withECDSA', 'sha256', 'EC', new ECGenParameterSpec('brainpoolP256r1')],
    ['SHA3-256withRSA', 'sha3-256', 'RSA', 2048],
    ['EdDSA', null, 'Ed448', undefined],
  ])('%s signs', (algorithm, hash, family, parameters) => {
    const { publicKey, privateKey } = generate(family, parameters);
    expect(real.verify(hash, data, theirs(publicKey), sign(algorithm, privateKey))).toBe(true);
  });

  it('PSS takes a missing hash as its parameter, on a key of the very size that was asked for', () => {
    const { publicKey, privateKey } = generate('RSA', new RSAKeyGenParameterSpec(2056));
    expect(publicKey.getModulus().toString(2)).toHaveLength(2056);
    const signature = sign('RSASSA-PSS', privateKey, PSSParameterSpec.forDigest('SHA3-256'));
    const padding = real.constants.RSA_PKCS1_PSS_PADDING;
    expect(real.verify('sha3-256', data, { ...theirs(publicKey), padding }, signature)).toBe(true);
  });

  it('XDH agrees on X448', () => {
    const [ours, peer] = [generate('XDH', 448), generate('X448')];
    const agreement = KeyAgreement.getInstance('XDH');
    agreement.init(ours.privateKey);
    agreement.doPhase(peer.publicKey, true);
    const privateKey = real.createPrivateKey({ ...theirs(peer.privateKey), type: 'pkcs8' });
    const expected = real.diffieHellman({ privateKey, publicKey: real.createPublicKey(theirs(ours.publicKey)) });
    expect(toHex(agreement.generateSecret())).toBe(toHex(expected));
  });
});
