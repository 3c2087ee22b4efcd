import { createPrivateKey, createPublicKey, KeyObject } from 'node:crypto';
import { SecretScalar } from '@anycurve/curves';
import { ECParameterSpec, type ECPublicKey } from '@anycurve/spi';
import { describe, expect, it } from 'vitest';
import {
  createCertificateRequest,
  encryptPrivateKey,
  encryptPrivateKeys,
  hasCostlyKey,
  KeyStore,
  readPrivateKey,
  readPublicKey,
  toPem,
} from '../src/index.ts';
import { crlOf, issue, issueCa, refusal } from './support.ts';

const ca = issueCa('CN=CA');
const pem = toPem(ca.keys.privateKey);
const cryptoKeys = await crypto.subtle.generateKey({ name: 'ECDSA', namedCurve: 'P-256' }, true, ['sign', 'verify']);

describe.each<[string, unknown]>([
  ['a SecretScalar', SecretScalar.random(ECParameterSpec.named('P-256'))],
  ['an ECPoint', (ca.keys.publicKey as ECPublicKey).getW()],
  ['a private KeyObject', createPrivateKey(pem)],
  ['a public KeyObject', createPublicKey(pem)],
  ['a CryptoKey', cryptoKeys.privateKey],
  ['PEM text', pem],
  ['a key pair', ca.keys],
])('%s in place of a key', (_, value) => {
  const key = value as never;
  const request = { subject: 'CN=a', signingKey: ca.keys.privateKey };

  it.each<[string, () => unknown]>([
    ['sign a certificate', () => issue('CN=a', ca, { signingKey: key })],
    ['be certified', () => issue('CN=a', ca, { publicKey: key })],
    ['sign a request', () => createCertificateRequest({ ...request, signingKey: key })],
    ['be requested', () => createCertificateRequest({ ...request, publicKey: key })],
    ['sign a CRL', () => crlOf(ca, { signingKey: key })],
    ['check a signature', () => ca.certificate.verifySignature(key)],
    ['be encrypted', () => encryptPrivateKey(key, 'a')],
    ['be encrypted with others', () => encryptPrivateKeys([ca.keys.privateKey, key], 'a')],
    ['be stored', () => new KeyStore().setKeyEntry('a', key, [])],
  ])('cannot %s, and the error says how to get a key', (_, use) => {
    expect(use).toThrow(refusal('INVALID_ARGUMENT', /read(Private|Public)Key/));
  });

  it('is neither written, weighed nor read, unless it is what the readers take', () => {
    const isReadable = typeof value === 'string' || value instanceof KeyObject;
    const uses = [toPem, hasCostlyKey, ...(isReadable ? [] : [readPrivateKey, readPublicKey])];
    for (const use of uses) expect(() => use(key)).toThrow(refusal('INVALID_ARGUMENT'));
  });
});
