import { generateKeyPairSync, sign, verify } from 'node:crypto';
import { fromHex, seededRandom, toHex, utf8 } from '@anycurve/testing';
import { sha256 } from '@noble/hashes/sha2.js';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import * as curves from '../src/index.ts';
import { BACKENDS, digestOf, refusal, scalarOf, seededScalar } from './fixtures.ts';

const { decodeEcdsaSignature, ecdsaSign, ecdsaVerify, ECParameterSpec, encodeEcdsaSignature, SecretScalar } = curves;
const message = utf8('sample');
const digest = digestOf('sha256', message);

function opensslKeys(spec, namedCurve) {
  const pair = generateKeyPairSync('ec', { namedCurve });
  // In a SEC 1 key, the scalar is the OCTET STRING after the version.
  const der = pair.privateKey.export({ type: 'sec1', format: 'der' });
  const start = der.indexOf(Buffer.of(2, 1, 1, 4)) + 5;
  return { ...pair, key: SecretScalar.fromBytes(spec, der.subarray(start, start + der[start - 1])) };
}

describe.each(BACKENDS)('ECDSA on %s', (backend) => {
  const spec = ECParameterSpec.named('P-256', { backend });
  const { key, publicKey, privateKey } = opensslKeys(spec, 'P-256');
  const point = key.publicPoint();

  it('gives the signature of RFC 6979 §A.2.5', () => {
    const known = scalarOf(spec, 'c9afa9d845ba75166b5c215767b1d6934e50c3db36e89b127b8a622b120f6721');
    expect(toHex(ecdsaSign(known, digest, { nonce: 'deterministic', hash: sha256, format: 'p1363' }))).toBe(
      'efd48b2aacb6a8fd1140dd9cd45e81d69d2c877b56aaf991c34d0ea84eaf3716' +
        'f7cb1c942d657c41d436c7a1b6e29f65f3e900dbb9aff4064dc4ab2f843acda8',
    );
  });

  it.each([
    ['P-256', 'sha512'],
    ['P-256', 'sha1'],
    ['P-521', 'sha256'],
    ['P-521', 'sha512'],
    ['secp224k1', 'sha224'],
    ['secp224k1', 'sha256'],
    ['secp256k1', 'sha256'],
    ['brainpoolP512r1', 'sha512'],
  ])('agrees with OpenSSL on %s with %s, in both formats', (name, hash) => {
    const keys = opensslKeys(ECParameterSpec.named(name, { backend }), name);
    for (const [format, dsaEncoding] of [
      ['der', 'der'],
      ['p1363', 'ieee-p1363'],
    ]) {
      const ours = ecdsaSign(keys.key, digestOf(hash, message), { format });
      expect(verify(hash, message, { key: keys.publicKey, dsaEncoding }, ours)).toBe(true);
      const theirs = sign(hash, message, { key: keys.privateKey, dsaEncoding });
      const verdicts = [message, 'other'].map((each) =>
        ecdsaVerify(keys.key.publicPoint(), digestOf(hash, each), theirs, { format }),
      );
      expect(verdicts).toEqual([true, false]);
    }
  });

  it.each([0, 32])('keeps the width of P1363, and keeps DER minimal, when byte %i is zero', (offset) => {
    const random = seededRandom('search');
    let fixed;
    do fixed = ecdsaSign(key, digest, { format: 'p1363', random });
    while (fixed[offset] !== 0 || fixed[offset + 1] >= 0x80);
    const der = encodeEcdsaSignature(spec, decodeEcdsaSignature(spec, fixed, 'p1363'), 'der');
    expect(verify('sha256', message, { key: publicKey, dsaEncoding: 'ieee-p1363' }, fixed)).toBe(true);
    expect([verify('sha256', message, publicKey, der), ecdsaVerify(point, digest, der)]).toEqual([true, true]);
  });

  it('verifies a high s as well as a low one', () => {
    const { r, s } = decodeEcdsaSignature(spec, sign('sha256', message, privateKey), 'der');
    for (const each of [s, spec.order - s])
      expect(ecdsaVerify(point, digest, encodeEcdsaSignature(spec, { r, s: each }, 'der'))).toBe(true);
  });

  it('copes with a zero digest, and with halves of the sum that are equal or opposite', () => {
    const one = SecretScalar.fromBigInt(spec, 1n);
    const bytes = (value) => fromHex(value.toString(16).padStart(64, '0'));
    const check = (e, r, s) => ecdsaVerify(one.publicPoint(), bytes(e), encodeEcdsaSignature(spec, { r, s }, 'der'));
    // With d = 1 and k = 2, s = (e + r) / 2.
    const r = spec.basePoint.double().x;
    expect([check(0n, r, r / 2n), check(r, r, r), check(spec.order - r, r, r)]).toEqual([true, true, false]);
  });

  it('never uses a nonce twice, even if the randomness fails', () => {
    const random = (length) => new Uint8Array(length);
    const rOf = (scalar, hashed, options) => decodeEcdsaSignature(spec, ecdsaSign(scalar, hashed, options), 'der').r;
    // On the opposite generator, the same nonce would give the same r.
    const mirrored = SecretScalar.fromBytes(spec.withGenerator(spec.basePoint.negate()), key.toBytes());
    const rs = [
      ...Array.from({ length: 70 }, () => rOf(key, digest, {})),
      rOf(key, digest, { random }),
      rOf(key, digestOf('sha256', 'other'), { random }),
      rOf(seededScalar(spec, 'other'), digest, { random }),
      rOf(mirrored, digest, { random }),
    ];
    expect(new Set(rs).size).toBe(rs.length);
  });

  const n = spec.order.toString(16);

  it.each([
    ['SIGNATURE_ENCODING', /SEQUENCE is missing/, ''],
    ['SIGNATURE_ENCODING', /INTEGER is missing/, '3003 020101'],
    ['SIGNATURE_ENCODING', /cut short/, '3006 020101 0201'],
    ['SIGNATURE_ENCODING', /cut short/, '30'],
    ['SIGNATURE_ENCODING', /shortest form/, '308106 020101 020101'],
    ['SIGNATURE_ENCODING', /shortest form/, '3080 020101 020101 0000'],
    ['SIGNATURE_ENCODING', /needless leading zero/, '3007 02020001 020101'],
    ['SIGNATURE_ENCODING', /empty/, '3005 0200 020101'],
    ['SIGNATURE_ENCODING', /does not end with s/, '3006 020101 020101 00'],
    ['SIGNATURE_ENCODING', /does not end with s/, '3008 020101 020101 0500'],
    ['SIGNATURE_OUT_OF_RANGE', /'s r is/, '3006 020100 020101'],
    ['SIGNATURE_OUT_OF_RANGE', /'s r is/, '3006 0201ff 020101'],
    ['SIGNATURE_OUT_OF_RANGE', /'s r is/, `3026 022101${n} 020101`],
    ['SIGNATURE_OUT_OF_RANGE', /'s s is/, '3006 020101 020100'],
    ['SIGNATURE_OUT_OF_RANGE', /'s s is/, `3026 020101 022100${n}`],
  ])('refuses with %s, saying %s', (code, cause, hex) => {
    expect(() => ecdsaVerify(point, digest, fromHex(hex))).toThrow(refusal(code, cause));
  });

  it.each([
    ['SIGNATURE_ENCODING', () => ecdsaVerify(point, digest, new Uint8Array(63).fill(1), { format: 'p1363' })],
    ['SIGNATURE_OUT_OF_RANGE', () => encodeEcdsaSignature(spec, { r: 1n, s: spec.order }, 'der')],
    ['INVALID_ARGUMENT', () => ecdsaSign(key, 'a message')],
    ['INVALID_ARGUMENT', () => ecdsaSign(key, digest, 'p1363')],
    ['INVALID_ARGUMENT', () => ecdsaSign(key, digest, { format: 'raw' })],
    ['INVALID_ARGUMENT', () => ecdsaSign(key, digest, { nonce: 'rfc6979' })],
    ['INVALID_ARGUMENT', () => ecdsaSign(key, digest, { nonce: 'deterministic' })],
  ])('refuses a wrong call with %s', (code, attempt) => expect(attempt).toThrow(refusal(code)));

  it('accepts no other encoding of a signature', () => {
    const good = ecdsaSign(key, digest);
    const isRejected = (index, mask) => {
      try {
        return !ecdsaVerify(point, digest, good.with(index, good[index] ^ mask));
      } catch (error) {
        return error instanceof curves.MalformedSignatureError;
      }
    };
    fc.assert(fc.property(fc.nat({ max: good.length - 1 }), fc.integer({ min: 1, max: 255 }), isRejected));
  });

  it('gives up on a curve that has no signatures', () => {
    // The only points of order 3 have x = 0, so r is always 0.
    const toy = new ECParameterSpec(
      { p: 5n, a: 0n, b: 1n, generator: { x: 0n, y: 1n }, order: 3n, cofactor: 2n },
      { allowWeak: true, backend },
    );
    expect(() => ecdsaSign(SecretScalar.fromBigInt(toy, 1n), digest)).toThrow(refusal('NO_USABLE_SCALAR'));
  });
});
