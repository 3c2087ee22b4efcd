import { createPublicKey, sign, verify } from 'node:crypto';
import { runInNewContext } from 'node:vm';
import { toHex, utf8 } from '@anycurve/testing';
import { secp256k1 } from '@noble/curves/secp256k1.js';
import { sha256, sha512 } from '@noble/hashes/sha2.js';
import { describe, expect, it } from 'vitest';
import * as curves from '../src/index.ts';
import { refusal, seededScalar } from './fixtures.ts';

const { ecdsaSignDigest, ecdsaSignMessage, ecdsaVerifyDigest, ecdsaVerifyMessage, ECParameterSpec } = curves;
const [message, other] = ['10', '99999'].map((sum) => utf8(`Pay the following amount of euros, today: ${sum}`));
const spec = ECParameterSpec.named('P-256');
const key = seededScalar(spec, 'key');
const point = key.publicPoint();
const invalid = (pattern) => refusal('INVALID_ARGUMENT', pattern);

describe('the message calls', () => {
  it.each([
    ['P-256', 'sha256'],
    ['P-384', 'sha384'],
    ['P-521', 'sha512'],
  ])('hash as OpenSSL does on %s with %s', (crv, hash) => {
    const scalar = seededScalar(ECParameterSpec.named(crv), 'key');
    const encoded = Buffer.from(scalar.publicPoint().encode().subarray(1));
    const parts = [encoded.subarray(0, encoded.length / 2), encoded.subarray(encoded.length / 2), scalar.toBytes()];
    const [x, y, d] = parts.map((part) => Buffer.from(part).toString('base64url'));
    const theirs = { key: { kty: 'EC', crv, x, y, d }, format: 'jwk' };
    expect(verify(hash, message, createPublicKey(theirs), ecdsaSignMessage(scalar, message))).toBe(true);
    const signature = sign(hash, message, theirs);
    expect([message, other].map((each) => ecdsaVerifyMessage(scalar.publicPoint(), each, signature))).toEqual([
      true,
      false,
    ]);
  });

  it('take another hash', () => {
    const signature = ecdsaSignMessage(key, message, { hash: sha512, prehash: true });
    expect(ecdsaVerifyDigest(point, sha512(message), signature)).toBe(true);
    expect(ecdsaVerifyMessage(point, message, signature)).toBe(false);
  });

  it('give the low s of @noble/curves on request, and then refuse a high one', () => {
    const bitcoin = seededScalar(ECParameterSpec.named('secp256k1'), 'key');
    const options = { format: 'p1363', nonce: 'deterministic' };
    const wasHigh = Array.from({ length: 16 }, (_, index) => {
      const text = Uint8Array.of(index);
      const [plain, low] = [false, true].map((lowS) => ecdsaSignMessage(bitcoin, text, { ...options, lowS }));
      expect(toHex(low)).toBe(toHex(secp256k1.sign(text, bitcoin.toBytes())));
      const verifies = (signature, lowS) =>
        ecdsaVerifyMessage(bitcoin.publicPoint(), text, signature, { ...options, lowS });
      const isHigh = toHex(plain) !== toHex(low);
      expect([verifies(low, true), verifies(plain, false), verifies(plain, true)]).toEqual([true, true, !isHigh]);
      return isHigh;
    });
    expect(new Set(wasHigh).size).toBe(2);
  });

  it('refuse what is said to be a digest', () => {
    expect(() => ecdsaSignMessage(key, sha256(message), { prehash: false })).toThrow(invalid(/ecdsaSignDigest/));
  });
});

describe.each([
  ['ecdsaSignDigest', (digest, options) => ecdsaSignDigest(key, digest, options)],
  ['ecdsaVerifyDigest', (digest, options) => ecdsaVerifyDigest(point, digest, ecdsaSignMessage(key, message), options)],
  ['ecdsaSign', (digest, options) => curves.ecdsaSign(key, digest, options)],
  ['ecdsaVerify', (digest, options) => curves.ecdsaVerify(point, digest, ecdsaSignMessage(key, message), options)],
])('%s', (_, call) => {
  it.each([
    [{ prehash: true }, /ecdsaSignMessage/],
    [{ hash: sha256 }, /32 bytes for this hash/],
    [{ hash: 'SHA-256' }, /@noble\/hashes/],
    [{ lowS: 'yes' }, /lowS/],
    [{ fromat: 'p1363' }, /no option "fromat"/],
  ])('refuses a message with %o', (options, pattern) => {
    expect(() => call(message, options)).toThrow(invalid(pattern));
  });

  it('takes a digest with options that are shared with other calls', () => {
    expect(call(sha256(message), { hash: sha256, prehash: false, compressed: true, allowWeak: false })).toBeTruthy();
  });
});

describe('arguments', () => {
  it.each([
    ['named', (options) => ECParameterSpec.named('P-256', options)],
    ['the constructor', (options) => new ECParameterSpec(spec, options)],
    ['encode', (options) => point.encode(options)],
    ['ecdh', (options) => curves.ecdh(key, point, options)],
    ['EdDSA', (options) => curves.ed25519.signingKey(new Uint8Array(32)).sign(message, options)],
  ])('of %s hold no unknown option', (_, call) => {
    expect(call({ format: 'der', unset: undefined })).toBeTruthy();
    expect(() => call({ alowWeak: true })).toThrow(invalid(/no option "alowWeak"/));
  });

  const lookAlike = { getAlgorithm: () => 'EC', getParams: () => spec };
  const signature = ecdsaSignMessage(key, message);

  describe.each([[lookAlike], [new Uint8Array(32).fill(1)], ['P-256'], [undefined]])('such as %o', (wrong) => {
    it.each([
      [/SecretScalar/, () => ecdsaSignMessage(wrong, message)],
      [/SecretScalar/, () => ecdsaSignDigest(wrong, message)],
      [/SecretScalar/, () => curves.ecdh(wrong, point)],
      [/SecretScalar/, () => point.multiply(wrong)],
      [/ECPoint/, () => ecdsaVerifyMessage(wrong, message, signature)],
      [/ECPoint/, () => curves.ecdh(key, wrong)],
      [/ECPoint/, () => point.add(wrong)],
      [/ECParameterSpec/, () => curves.SecretScalar.random(wrong)],
      [/ECParameterSpec/, () => curves.SecretScalar.fromBytes(wrong, message)],
      [/ECParameterSpec/, () => curves.ECPoint.decode(wrong, point.encode())],
      [/ECParameterSpec/, () => curves.decodeEcdsaSignature(wrong, signature, 'der')],
    ])('are refused in place of a %s', (pattern, call) => {
      expect(call).toThrow(invalid(pattern));
    });
  });

  it.each([
    ['MALFORMED_PARAMETERS', () => new ECParameterSpec(undefined)],
    ['MALFORMED_PARAMETERS', () => new curves.EdwardsCurve(null)],
    ['MALFORMED_PARAMETERS', () => new curves.MontgomeryCurve(null)],
    ['INVALID_ARGUMENT', () => curves.SecretScalar.random(spec, { allowWeak: true })],
    ['INVALID_ARGUMENT', () => ecdsaSignMessage(key, message, { random: new Uint8Array(32) })],
    ['INVALID_ARGUMENT', () => curves.encodeEcdsaSignature(spec, undefined, 'der')],
    ['INVALID_ARGUMENT', () => curves.encodeEcdsaSignature(spec, { r: 1, s: 1 }, 'der')],
  ])('that are missing or of another type are refused with %s', (code, call) => {
    expect(call).toThrow(refusal(code));
  });

  it('may be Buffers of another realm, as under Jest', () => {
    const foreign = runInNewContext('(bytes) => new (class Buffer extends Uint8Array {})(bytes)');
    expect(ecdsaVerifyMessage(point, foreign(message), foreign(ecdsaSignMessage(key, foreign(message))))).toBe(true);
    const signWith = (wrap) =>
      curves.ed448.signingKey(wrap(new Uint8Array(57))).sign(wrap(message), { context: wrap(other), prehash: true });
    expect(signWith(foreign)).toEqual(signWith((bytes) => bytes));
  });
});
