import { describeWith, openssl, program } from '@anycurve/testing';
import { expect, it } from 'vitest';
import { KeyStore, readCertificates, readItems, readPrivateKey, type SkippedItem } from '../src/index.ts';
import { fixture, fixturePath, refusal } from './support.ts';

describeWith([program('openssl')], 'PKCS#12 with a part under a cipher that is not supported', () => {
  const password = 'secret';
  const exported = (...ciphers: string[]) =>
    openssl([
      'pkcs12',
      '-export',
      '-inkey',
      fixturePath('leaf.key'),
      '-in',
      fixturePath('leaf.pem'),
      '-passout',
      `pass:${password}`,
      ...ciphers,
    ]);
  const file = () => exported('-certpbe', 'camellia-256-cbc');
  const unsupported = refusal('UNSUPPORTED_ALGORITHM', '1.2.392.200011.61.1.1.1.4');

  it('gives the key, and reports the part as one that may hold the leaf', () => {
    const skipped: SkippedItem[] = [];
    const items = readItems(file(), { password, onSkip: (item) => skipped.push(item) });
    expect(items.map(({ type }) => type)).toEqual(['privateKey']);
    expect(skipped).toMatchObject([{ type: 'bundle', format: 'PKCS#12', isHead: true, error: unsupported }]);
    expect(readPrivateKey(file(), { password, onSkip() {} }).equals(readPrivateKey(fixture('leaf.key')))).toBe(true);
  });

  it('names the cipher to one who wants the certificates', () => {
    expect(() => readCertificates(file(), { password })).toThrow(unsupported);
  });

  it('loads as a store, which will not be written without the part', () => {
    const store = KeyStore.load(file(), { password, onSkip() {} });
    expect(store.aliases().map((alias) => store.isKeyEntry(alias))).toEqual([true, false]);
    expect(() => store.store({ password })).toThrow(refusal('UNSUPPORTED_ALGORITHM', 'would be lost'));
  });

  it.each(['-certpbe', '-keypbe'])('still tells a wrong password under %s', (part) => {
    expect(() => readItems(exported(part, 'camellia-256-cbc'), { password: 'other' })).toThrow(
      refusal('WRONG_PASSWORD'),
    );
  });
});
