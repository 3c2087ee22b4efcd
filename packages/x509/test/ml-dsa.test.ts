import { readFileSync } from 'node:fs';
import { der } from '@anycurve/der';
import { KeyPairGenerator } from '@anycurve/spi';
import { describeWith, file, nodePath, run, vectorPath, vectors } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import { verificationCost } from '../src/certificates/key-cost.ts';
import {
  caExtensions,
  Certificate,
  createCertificate,
  createCertificateRequest,
  createCrl,
  endEntityExtensions,
  KeyStore,
  readPrivateKey,
  verifyChain,
} from '../src/index.ts';
import { signatureFault } from '../src/signing/verify.ts';

const SIZES = [44, 65, 87];
const notAfter = new Date(Date.now() + 86_400_000);
const pairOf = (name: string) => KeyPairGenerator.getInstance(name).generateKeyPair();

function hierarchy(name: string) {
  const [ca, keys] = [pairOf(name), pairOf(name)];
  const common = { signingKey: ca.privateKey, notAfter };
  const root = createCertificate({ ...common, subject: 'CN=CA', publicKey: ca.publicKey, extensions: caExtensions() });
  const request = createCertificateRequest({ subject: 'CN=Leaf', signingKey: keys.privateKey });
  const extensions = endEntityExtensions({ hosts: ['localhost'] });
  const { subject, publicKey } = request;
  const leaf = createCertificate({ ...common, issuer: root, subject, publicKey, extensions });
  return { ca, keys, root, request, leaf };
}

describe.each(SIZES)('ML-DSA-%i', (size) => {
  const name = `ML-DSA-${size}`;
  const { ca, keys, root, request, leaf } = hierarchy(name);

  it('signs requests, certificates and CRLs that a path is validated with', () => {
    expect(request.verifySignature()).toBe(true);
    expect(leaf.signatureAlgorithm).toMatchObject({ name, scheme: name, hash: undefined, parameters: undefined });
    expect(leaf.extension('keyUsage')).toEqual(['digitalSignature']);
    expect(verifyChain(leaf, { roots: [root], hostname: 'localhost' })).toHaveLength(2);
    const crl = createCrl({ issuer: root, signingKey: ca.privateKey, nextUpdate: notAfter, entries: [leaf] });
    expect(() => verifyChain(leaf, { roots: [root], crls: [crl] })).toThrow(
      expect.objectContaining({ code: 'REVOKED' }),
    );
  });

  it('refuses a damaged signature, a key of another set, and parameters', () => {
    const damaged = Certificate.fromDer(leaf.der.map((byte, at) => (at === leaf.der.length - 500 ? byte ^ 1 : byte)));
    expect(() => verifyChain(damaged, { roots: [root] })).toThrow(/signature/);
    expect(leaf.verifySignature(pairOf(size === 44 ? 'ML-DSA-65' : 'ML-DSA-44').publicKey)).toBe(false);
    const signatureAlgorithm = { ...leaf.signatureAlgorithm, parameters: der.nullValue() };
    const withNull = { tbs: leaf.tbs, signature: leaf.signature, signatureAlgorithm };
    expect(signatureFault(withNull, ca.publicKey)).toContain('carries parameters');
    const options = { subject: 'CN=x', signingKey: keys.privateKey, hash: 'SHA-512' };
    expect(() => createCertificateRequest(options)).toThrow('has its own hash');
  });

  it('counts a bad signature as several on P-256', () => {
    expect(verificationCost(keys.publicKey)).toBeCloseTo({ 44: 3, 65: 4.5, 87: 6 }[size]!, 0);
  });

  it.each(['PKCS#12', 'JKS'] as const)('keeps a key with its chain in %s', (format) => {
    const password = 'password';
    const stored = new KeyStore().setKeyEntry('a', keys.privateKey, [leaf, root]).store({ password, format });
    const loaded = KeyStore.load(stored, { password });
    expect(loaded.getKey('a')!.equals(keys.privateKey)).toBe(true);
    expect(loaded.getCertificateChain('a')!.map((each) => each.der)).toEqual([leaf.der, root.der]);
  });
});

describeWith([vectors('ml-dsa')], "others' ML-DSA certificates", () => {
  const read = (path: string) => readFileSync(vectorPath('ml-dsa', path));

  it.each(SIZES)('verifies the example of RFC 9881 for ML-DSA-%i', (size) => {
    const certificate = Certificate.parse(read(`rfc9881/ML-DSA-${size}.crt`));
    const key = readPrivateKey(read(`rfc9881/ML-DSA-${size}-expanded.priv`));
    expect(certificate.verifySignature(key.getPublicKey()!)).toBe(true);
  });

  it.each(['bc', 'ossl35', 'openjdk'])('verifies the roots of %s, and writes its keys back as they came', (maker) => {
    for (const size of SIZES) {
      const root = Certificate.parse(read(`hackathon/${maker}/${size}-cert.der`));
      expect(root.verifySignature(root.publicKey)).toBe(true);
      for (const form of ['seed', 'expandedkey', 'both']) {
        const encoded = read(`hackathon/${maker}/${size}-${form}.der`);
        const key = readPrivateKey(encoded);
        expect(key.getEncoded()).toEqual(new Uint8Array(encoded));
        expect(key.getPublicKey()!.equals(root.publicKey)).toBe(true);
      }
    }
  });
});

describeWith([file(nodePath(24))], 'ML-DSA certificates in Node 24', () => {
  it.each(SIZES)('verifies ours for ML-DSA-%i', (size) => {
    const { root, leaf } = hierarchy(`ML-DSA-${size}`);
    const program = `const [root, leaf] = JSON.parse(fs.readFileSync(0, 'utf8')).map((pem) => new crypto.X509Certificate(pem));
      [leaf.publicKey.asymmetricKeyType, leaf.verify(root.publicKey), leaf.verify(leaf.publicKey)].join()`;
    const output = run(nodePath(24), ['-p', program], { input: JSON.stringify([root.toPem(), leaf.toPem()]) });
    expect(String(output).trim()).toBe(`ml-dsa-${size},true,false`);
  });
});
