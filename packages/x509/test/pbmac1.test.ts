import { describe, expect, it } from 'vitest';
import { KeyStore, readCertificates, readPrivateKey } from '../src/index.ts';
import { forgedPkcs12, type Pbmac1 } from './odd-stores.ts';
import { fixture, flipped, issue, refusal } from './support.ts';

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

  it.each<Pbmac1>([{ statedIterations: 3 }, { statedSalt: 'peppered' }])('fails if it states %j', (parameters) => {
    expect(() => KeyStore.load(file(parameters), { password })).toThrow(refusal('MALFORMED', 'integrity check fails'));
  });

  it('refuses too many iterations before it runs any', () => {
    const onProgress = () => expect.unreachable();
    expect(() => KeyStore.load(file({ statedIterations: 2 ** 40 }), { password, onProgress })).toThrow(
      refusal('LIMIT_EXCEEDED'),
    );
  });
});

// The known answers of RFC 9579 appendix A.1 (HMAC-SHA-256) and A.3 (HMAC-SHA-512).
it.each(['rfc9579-a1.p12', 'rfc9579-a3.p12'])("opens the standard's own %s", (name) => {
  const [file, password] = [fixture(name), '1234'];
  expect(KeyStore.load(file, { password }).isVerified).toBe(true);
  const [certificate] = readCertificates(file, { password });
  expect(readPrivateKey(file, { password }).getPublicKey()!.equals(certificate.publicKey)).toBe(true);
});
