import * as node from 'node:crypto';
import { der, DerReader } from '@anycurve/der';
import { describeWith, fromHex, openssl, program, toHex, utf8 } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import {
  type ECPrivateKey,
  type JsonWebKey,
  JWKKeySpec,
  KeyFactory,
  PKCS1EncodedKeySpec,
  PKCS8EncodedKeySpec,
  type PrivateKey,
  RSAMultiPrimePrivateCrtKeySpec,
  RSAPrivateCrtKeySpec,
  RSAPrivateKeySpec,
  X509EncodedKeySpec,
} from '../src/index.ts';
import { agree, ecPair, flipped, PROVIDERS, readPrivate, readPublic, refusal, SeededRandom, sign } from './support.ts';

const message = utf8('message');
const [rsa, ec] = [KeyFactory.getInstance('RSA'), KeyFactory.getInstance('EC')];
const badSpec = (detail: RegExp) => refusal('InvalidKeySpecError', detail);
const fromPkcs1 = (bytes: Uint8Array) => rsa.generatePrivate(new PKCS1EncodedKeySpec(bytes));
const toPkcs1 = (key: PrivateKey) => rsa.getKeySpec(key, PKCS1EncodedKeySpec).getEncoded();
const elementsOf = (bytes: Uint8Array) => new DerReader(bytes).sequenceOf((items) => items.element());
const toNode = (pkcs1: Uint8Array) => node.createPrivateKey({ key: Buffer.from(pkcs1), format: 'der', type: 'pkcs1' });

function expectToSignAs(key: PrivateKey, pkcs1: Uint8Array) {
  const expected = toHex(node.sign('sha256', message, toNode(pkcs1)));
  for (const provider of PROVIDERS) expect(toHex(sign('SHA256withRSA', key, message, { provider }))).toBe(expected);
}

describe('an RSA key with 0 for its primes', () => {
  const pkcs1 = node
    .generateKeyPairSync('rsa', { modulusLength: 1024 })
    .privateKey.export({ type: 'pkcs1', format: 'der' });
  const zeroed = (...positions: number[]) =>
    der.sequenceOf(elementsOf(pkcs1).map((field, index) => (positions.includes(index) ? der.integer(0) : field)));

  it('signs', () => expectToSignAs(fromPkcs1(zeroed(4, 5, 6, 7, 8)), pkcs1));
  it('signs if e is 0 too, as the JDK writes it', () => expectToSignAs(fromPkcs1(zeroed(2, 4, 5, 6, 7, 8)), pkcs1));
  it('is refused without d', () => expect(() => fromPkcs1(zeroed(3, 4, 5, 6, 7, 8))).toThrow(badSpec(/out of range/)));
});

describeWith([program('openssl')], 'an RSA key from OpenSSL', () => {
  describe.each([
    [3, 1024],
    [4, 4096],
  ])('with %i primes', (count, bits) => {
    let made: Uint8Array | undefined;
    const pkcs1 = () =>
      (made ??= openssl(['rsa', '-traditional', '-outform', 'DER'], {
        input: openssl(['genrsa', '-primes', `${count}`, `${bits}`]),
      }));

    it('signs as OpenSSL does, and is written back the same', () => {
      const pkcs8 = toNode(pkcs1()).export({ type: 'pkcs8', format: 'der' });
      expectToSignAs(readPrivate(pkcs8), pkcs1());
      expect(toHex(fromPkcs1(pkcs1()).getEncoded()!)).toBe(toHex(pkcs8));
    });

    it('keeps every prime in a JWK and in its spec, and is not given as a key of two', () => {
      const key = fromPkcs1(pkcs1());
      const jwk = rsa.getKeySpec(key, JWKKeySpec);
      expect(jwk.getJWK().oth).toHaveLength(count - 2);
      for (const spec of [
        jwk,
        rsa.getKeySpec(key, RSAMultiPrimePrivateCrtKeySpec),
        rsa.getKeySpec(key, RSAPrivateKeySpec),
      ]) {
        expect(toHex(toPkcs1(rsa.generatePrivate(spec)))).toBe(toHex(pkcs1()));
      }
      expect(() => rsa.getKeySpec(key, RSAPrivateCrtKeySpec)).toThrow(badSpec(new RegExp(`has ${count} primes`)));
    });

    it("is made whole from Node's JWK, which lacks the further primes", () => {
      const key = rsa.generatePrivate(new JWKKeySpec(toNode(pkcs1()).export({ format: 'jwk' })));
      expectToSignAs(key, pkcs1());
      expect(openssl(['rsa', '-inform', 'DER', '-check', '-noout'], { input: toPkcs1(key) }).toString()).toContain(
        'ok',
      );
    });

    it('is refused with a wrong number, a missing prime, the wrong version or too many primes', () => {
      const fields = elementsOf(pkcs1());
      const [third, ...rest] = elementsOf(fields[9]);
      const withOthers = (others: Uint8Array[]) => () =>
        fromPkcs1(der.sequenceOf(fields.with(9, der.sequenceOf(others))));
      const numbers = elementsOf(third);
      [/multiply/, /exponents/, /coefficient/].forEach((cause, index) => {
        const wrong = der.sequenceOf(numbers.with(index, flipped(numbers[index], 9)));
        expect(withOthers([wrong, ...rest])).toThrow(badSpec(cause));
      });
      expect(() => fromPkcs1(der.sequenceOf(fields.slice(0, 9).with(0, der.integer(0))))).toThrow(badSpec(/multiply/));
      expect(() => fromPkcs1(der.sequenceOf(fields.with(0, der.integer(0))))).toThrow(badSpec(/version/));
      expect(withOthers(Array(15).fill(third))).toThrow(badSpec(/at most 16 primes/));
    });
  });
});

describe('a JWK', () => {
  const jwkOf = (key: PrivateKey) => ec.getKeySpec(key, JWKKeySpec).getJWK();
  const read = (jwk: JsonWebKey) => ec.generatePrivate(new JWKKeySpec(jwk));
  const bytesOf = (text?: string) => Buffer.from(text!, 'base64url');

  it.each(['x', 'y', 'd'] as const)('may have another width, padding or plain base64 in its %s', (member) => {
    const random = new SeededRandom(member);
    let jwk = jwkOf(ecPair('P-256', random).privateKey);
    while (bytesOf(jwk[member])[0] !== 0 || !/[-_]/.test(jwk[member]!)) jwk = jwkOf(ecPair('P-256', random).privateKey);
    const bytes = bytesOf(jwk[member]);
    const [short, long] = [bytes.subarray(1), Buffer.concat([Buffer.of(0), bytes])];
    for (const text of [short.toString('base64url'), long.toString('base64url'), `${bytes.toString('base64')}\r\n`]) {
      expect(jwkOf(read({ ...jwk, [member]: text }))).toEqual(jwk);
    }
    expect(() => read({ ...jwk, [member]: bytes.subarray(0, -1).toString('base64url') })).toThrow(
      badSpec(/not on|not belong/),
    );
    expect(() => read({ ...jwk, [member]: '' })).toThrow(badSpec(/0 bytes/));
  });
});

it('an X25519 key may have NULL for its parameters, which is not written back', () => {
  const key = readPublic(fromHex(`302c300706032b656e0500032100${'09'.repeat(32)}`));
  expect(toHex(key.getEncoded())).toBe(`302a300506032b656e032100${'09'.repeat(32)}`);
});

const isPrimeCurve = (name: string) => /^(secp|prime|brainpool)|wtls([6-9]|12)$/.test(name);

it.each(node.getCurves().filter(isPrimeCurve))('a key that names %s signs and agrees as in OpenSSL', (namedCurve) => {
  const [ours, theirs] = [1, 2].map(() => node.generateKeyPairSync('ec', { namedCurve }));
  const pkcs8 = ours.privateKey.export({ type: 'pkcs8', format: 'der' });
  const weak = { allowWeak: true };
  const key = ec.generatePrivate(new PKCS8EncodedKeySpec(pkcs8, weak)) as ECPrivateKey;
  const peer = ec.generatePublic(
    new X509EncodedKeySpec(theirs.publicKey.export({ type: 'spki', format: 'der' }), weak),
  );
  for (const provider of PROVIDERS) {
    expect(node.verify('sha256', message, ours.publicKey, sign('SHA256withECDSA', key, message, { provider }))).toBe(
      true,
    );
    expect(toHex(agree(key, peer, provider))).toBe(
      toHex(node.diffieHellman({ privateKey: ours.privateKey, publicKey: theirs.publicKey })),
    );
  }
  if (key.getParams().order < 1n << 191n) expect(() => readPrivate(pkcs8)).toThrow(badSpec(/weak/));
  else expect(readPrivate(pkcs8).equals(key)).toBe(true);
});
