import { createSecretKey, generateKeyPairSync, sign as nodeSign } from 'node:crypto';
import { utf8 } from '@anycurve/testing';
import { expect, it } from 'vitest';
import { generateKeyPair, verify } from '../src/index.ts';
import { fromKeyObject, toKeyObject } from '../src/node/index.ts';
import { wrapCryptoKeyPair } from '../src/webcrypto/index.ts';
import { refusal, withAnotherGenerator } from './support.ts';

it.each([
  ['ec', { namedCurve: 'P-256' }],
  ['ec', { namedCurve: 'brainpoolP320r1' }],
  ['ed448', {}],
  ['x25519', {}],
  ['rsa', { modulusLength: 1024 }],
  ['rsa-pss', { modulusLength: 1024 }],
])('takes a pair of %s %j from node:crypto and gives it back', (type, options) => {
  const theirs = generateKeyPairSync(type, options);
  const [publicKey, privateKey] = [fromKeyObject(theirs.publicKey), fromKeyObject(theirs.privateKey)];
  expect(privateKey.getPublicKey().equals(publicKey)).toBe(true);
  expect(toKeyObject(publicKey).equals(theirs.publicKey)).toBe(true);
  expect(toKeyObject(privateKey).equals(theirs.privateKey)).toBe(true);
});

it('lets node:crypto sign on a custom base point', () => {
  const { publicKey, privateKey } = generateKeyPair(withAnotherGenerator());
  expect(verify(publicKey, utf8('hello'), nodeSign('sha256', utf8('hello'), toKeyObject(privateKey)))).toBe(true);
});

it('copies a secret key both ways, and wipes neither original', () => {
  const theirs = createSecretKey(utf8('sixteen bytes ok'));
  const key = fromKeyObject(theirs);
  expect(toKeyObject(key).equals(theirs)).toBe(true);
  expect(key.getEncoded()).toEqual(utf8('sixteen bytes ok'));
});

it('takes a weak curve only with allowWeak', () => {
  const { publicKey } = generateKeyPairSync('ec', { namedCurve: 'secp112r1' });
  expect(() => fromKeyObject(publicKey)).toThrow(refusal('InvalidKeySpecError', /allowWeak/));
  expect(fromKeyObject(publicKey, { allowWeak: true }).getParams().name).toBe('secp112r1');
});

it('refuses a key that cannot leave its provider, a destroyed one, and what is no key', async () => {
  const pair = await crypto.subtle.generateKey({ name: 'ECDSA', namedCurve: 'P-256' }, false, ['sign']);
  const { privateKey } = await wrapCryptoKeyPair(pair);
  expect(() => toKeyObject(privateKey)).toThrow(refusal('InvalidKeyError', /cannot leave/));
  privateKey.destroy();
  expect(() => toKeyObject(privateKey)).toThrow(refusal('IllegalStateError'));
  expect(() => toKeyObject('a key')).toThrow(refusal('InvalidKeyError'));
  expect(() => fromKeyObject(pair.privateKey)).toThrow(refusal('InvalidKeyError', /KeyObject/));
});
