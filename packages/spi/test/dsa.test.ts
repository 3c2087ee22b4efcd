import { generateKeyPairSync, sign } from 'node:crypto';
import { der, DerReader } from '@anycurve/der';
import { utf8 } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import {
  DSAParameterSpec,
  DSAPublicKey,
  KeyFactory,
  PKCS8EncodedKeySpec,
  Signature,
  verify,
  X509EncodedKeySpec,
} from '../src/index.ts';
import { ecPair, refusal } from './support.ts';

const message = utf8('an old message');

function nodePair(modulusLength: number, divisorLength: number) {
  const { publicKey, privateKey } = generateKeyPairSync('dsa', { modulusLength, divisorLength });
  const spki = new Uint8Array(publicKey.export({ type: 'spki', format: 'der' }));
  const key = KeyFactory.getInstance('DSA').generatePublic(new X509EncodedKeySpec(spki)) as DSAPublicKey;
  return { key, spki, privateKey };
}

function check(algorithm: string, key, signature: Uint8Array, data = message) {
  const verifier = Signature.getInstance(algorithm);
  verifier.initVerify(key);
  verifier.update(data);
  return verifier.verify(signature);
}

describe.each([
  [1024, 160],
  [2048, 224],
  [2048, 256],
])("OpenSSL's DSA with %i and %i bits", (bits, orderBits) => {
  const { key, spki, privateKey } = nodePair(bits, orderBits);

  it('has a key that is written as it was read', () => {
    expect([key.getEncoded(), String(key)]).toEqual([spki, `DSA public key (${bits} bits)`]);
  });

  it.each([
    ['SHA1', '1.2.840.10040.4.3'],
    ['SHA224', '2.16.840.1.101.3.4.3.1'],
    ['SHA256', '2.16.840.1.101.3.4.3.2'],
    ['SHA512', '2.16.840.1.101.3.4.3.4'],
    ['SHA3-384', '2.16.840.1.101.3.4.3.7'],
  ])('verifies with %s, by name, by OID and in one call', (hash, oid) => {
    const signature = sign(hash, message, privateKey);
    expect([check(`${hash}withDSA`, key, signature), check(oid, key, signature)]).toEqual([true, true]);
    expect(verify(key, message, signature, { hash })).toBe(true);
    expect(check(oid, key, signature, utf8('another'))).toBe(false);
  });
});

describe('DSA refuses', () => {
  const { key, privateKey } = nodePair(1024, 160);
  const params = key.getParams()!;
  const [p, q, g] = [params.getP(), params.getQ(), params.getG()];
  const signature = sign('SHA256', message, privateKey);
  const [r, s] = new DerReader(signature).sequenceOf((items) => items.integer());
  const pair = (...numbers: bigint[]) => der.sequenceOf(numbers.map((each) => der.integer(each)));

  it.each([
    ['r = 0', pair(0n, s), /between 1 and q/],
    ['s = 0', pair(1n, 0n), /between 1 and q/],
    ['s + q', pair(r, s + q), /between 1 and q/],
    ['s − q', pair(r, s - q), /between 1 and q/],
    ['a third number', pair(r, s, 1n), /DER/],
    ['a byte after its end', Uint8Array.of(...signature, 0), /DER/],
    ['a long length', Uint8Array.of(0x30, 0x81, ...signature.subarray(1)), /DER/],
  ])('a signature with %s', (_, bad, cause) => {
    expect(() => check('SHA256withDSA', key, bad)).toThrow(refusal('SignatureError', cause));
    expect(verify(key, message, bad)).toBe(false);
  });

  it.each([
    [/p of 512 to 4096 bits/, () => new DSAParameterSpec(((2n * q) << 4000n) + 1n, q, g)],
    [/p of 512 to 4096 bits/, () => new DSAParameterSpec(2n * q + 1n, q, 2n)],
    [/q of 160/, () => new DSAParameterSpec(p, (p - 1n) / 2n, g)],
    [/dividing/, () => new DSAParameterSpec(p + 2n, q, g)],
    [/g from 2/, () => new DSAParameterSpec(p, q, 1n)],
    [/g from 2/, () => new DSAParameterSpec(p, q, p - 1n)],
    [/positive/, () => new DSAParameterSpec(-p, q, g)],
  ])('parameters that break the rule %s', (rule, make) => {
    expect(make).toThrow(refusal('InvalidAlgorithmParameterError', rule));
  });

  it('a y of small order, or out of range', () => {
    for (const y of [0n, 1n, p - 1n, p + 2n]) expect(() => new DSAPublicKey(y, params)).toThrow(/from 2 to p/);
  });

  it('an s that has no inverse, under a q that is not prime', () => {
    const composite = 3n * ((1n << 158n) + 1n);
    const group = new DSAParameterSpec((composite << 400n) + 1n, composite, 2n);
    expect(check('SHA256withDSA', new DSAPublicKey(2n, group), pair(1n, 3n))).toBe(false);
  });

  it('a key that still lacks its parameters, and a key of another kind', () => {
    const bare = new DSAPublicKey(key.getY(), null);
    expect(() => check('SHA256withDSA', bare, signature)).toThrow(refusal('InvalidKeyError', /parameters/));
    expect(() => check('SHA256withDSA', ecPair().publicKey, signature)).toThrow(refusal('InvalidKeyError'));
  });

  it('to read a private key, or to sign', () => {
    const spec = new PKCS8EncodedKeySpec(privateKey.export({ type: 'pkcs8', format: 'der' }));
    expect(() => KeyFactory.getInstance('DSA').generatePrivate(spec)).toThrow(/only verifies/);
    expect(() => Signature.getInstance('SHA256withDSA').initSign(ecPair().privateKey)).toThrow(/does not sign/);
  });
});
