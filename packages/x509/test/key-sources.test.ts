import { createSecretKey, generateKeyPairSync } from 'node:crypto';
import { generateKeyPair, JWKKeySpec, KeyFactory } from '@anycurve/spi';
import { describe, expect, it } from 'vitest';
import { readItems, readItemsAsync, readPrivateKey, readPublicKey, toPem } from '../src/index.ts';

const refused = (code, message = /./) => expect.objectContaining({ code, message: expect.stringMatching(message) });

describe.each([
  ['ec', { namedCurve: 'P-384' }],
  ['ed25519', {}],
  ['x448', {}],
  ['rsa', { modulusLength: 2048 }],
])('a key of node:crypto (%s)', (type, options) => {
  const theirs = generateKeyPairSync(type, options);
  const privatePem = theirs.privateKey.export({ type: 'pkcs8', format: 'pem' });
  const publicPem = theirs.publicKey.export({ type: 'spki', format: 'pem' });

  it.each([
    ['a KeyObject', (key) => key],
    ['a parsed JWK', (key) => key.export({ format: 'jwk' })],
  ])('is read from %s', (_, formOf) => {
    const [publicKey, privateKey] = [formOf(theirs.publicKey), formOf(theirs.privateKey)];
    expect(readPrivateKey(privateKey).equals(readPrivateKey(privatePem))).toBe(true);
    expect([publicKey, privateKey].map((key) => toPem(readPublicKey(key)))).toEqual([publicPem, publicPem]);
    expect(() => readPrivateKey(publicKey)).toThrow(refused('NOT_FOUND', /no private key/));
  });
});

it('reads a KeyObject on a curve for which Node has no JWK, and on a weak one only when allowed', () => {
  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'brainpoolP256r1' });
  expect(toPem(readPrivateKey(privateKey))).toBe(privateKey.export({ type: 'pkcs8', format: 'pem' }));
  const { publicKey } = generateKeyPairSync('ec', { namedCurve: 'secp112r1' });
  expect(() => readPublicKey(publicKey)).toThrow(/allowWeak/);
  expect(readPublicKey(publicKey, { allowWeak: true }).getParams().name).toBe('secp112r1');
});

it('reads a parsed set of Brainpool JWKs, with their names', async () => {
  const ours = [256, 384, 512].map((bits) => generateKeyPair(`brainpoolP${bits}r1`).publicKey);
  const keys = ours.map((key) => KeyFactory.getInstance('EC').getKeySpec(key, JWKKeySpec).getJWK());
  const set = { keys: keys.map((jwk) => ({ ...jwk, kid: jwk.crv, use: 'sig' })) };
  for (const items of [readItems(set), await readItemsAsync(set), readItems(JSON.stringify(set))]) {
    expect(items.map(({ alias }) => alias)).toEqual(['BP-256', 'BP-384', 'BP-512']);
    expect(items.map(({ key }) => toPem(key))).toEqual(ours.map(toPem));
  }
});

it('refuses other objects with a typed error', () => {
  const circular = { kty: 'EC' };
  circular.self = circular;
  expect(() => readPublicKey(circular)).toThrow(refused('MALFORMED', /JSON cannot/));
  expect(() => readPublicKey({ kty: 'RSA', n: 3n })).toThrow(refused('MALFORMED', /JSON cannot/));
  expect(() => readPublicKey({ kty: 'EC', crv: 'P-256' })).toThrow(refused('MALFORMED', /"x"/));
  expect(() => readPrivateKey(createSecretKey(Buffer.alloc(16)))).toThrow(refused('NOT_FOUND', /secret key/));
  for (const given of [undefined, null, 7, {}, [], new ArrayBuffer(8)]) {
    expect(() => readPrivateKey(given)).toThrow(refused('INVALID_ARGUMENT', /a JWK or a KeyObject/));
  }
});
