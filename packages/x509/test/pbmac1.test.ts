import { readFileSync } from 'node:fs';
import { describeWith, vectorPath, vectors } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import { KeyStore, readCertificates, readPrivateKey } from '../src/index.ts';
import { forgedPkcs12, type Pbmac1 } from './odd-stores.ts';
import { flipped, issue, refusal } from './support.ts';

describe('PBMAC1', () => {
  const password = 'pässword';
  const { certificate, keys } = issue('CN=a');
  const file = (parameters?: Pbmac1) =>
    forgedPkcs12(password, [{ alias: 'a', key: keys.privateKey.getEncoded()!, chain: [certificate] }], parameters);

  it.each<Pbmac1>([
    {},
    { prf: 'sha1', keyBytes: 20 },
    { prf: 'sha224', mac: 'sha384' },
    { prf: 'sha512', mac: 'sha512', keyBytes: 128 },
  ])('is checked under %j', (parameters) => {
    expect(KeyStore.load(file(parameters), { password }).isVerified).toBe(true);
    expect(() => KeyStore.load(file(parameters), { password: 'password' })).toThrow(refusal('WRONG_PASSWORD'));
  });

  it('finds a changed certificate', () => {
    const bytes = file();
    const changed = flipped(bytes, Buffer.from(bytes).indexOf(certificate.der) + certificate.der.length - 1);
    expect(() => readCertificates(changed, { password })).toThrow(refusal('MALFORMED', 'integrity check fails'));
  });

  it.each([null, 1, 19, 129])('refuses a key of %s bytes, though the MAC is right', (keyBytes) => {
    expect(() => KeyStore.load(file({ keyBytes }), { password })).toThrow(refusal('MALFORMED', 'PBMAC1'));
  });

  it('refuses too many iterations before it runs any', () => {
    const onProgress = () => expect.unreachable();
    expect(() => KeyStore.load(file({ statedIterations: 2 ** 40 }), { password, onProgress })).toThrow(
      refusal('LIMIT_EXCEEDED'),
    );
  });
});

describeWith([vectors('rfc9579')], 'the files of RFC 9579', () => {
  const file = (name: string) => readFileSync(vectorPath(`rfc9579/${name}.p12`));
  const password = '1234';

  it.each(['A1', 'A2', 'A3'])('%s opens', (name) => {
    expect(KeyStore.load(file(name), { password }).isVerified).toBe(true);
    const [certificate] = readCertificates(file(name), { password });
    expect(readPrivateKey(file(name), { password }).getPublicKey()!.equals(certificate.publicKey)).toBe(true);
  });

  it.each([
    ['A4', 'integrity check fails'],
    ['A5', 'integrity check fails'],
    ['A6', 'length of its key'],
  ])('%s is refused', (name, cause) => {
    expect(() => KeyStore.load(file(name), { password })).toThrow(refusal('MALFORMED', cause));
  });
});
