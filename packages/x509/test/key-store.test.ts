import { der, DerReader, Tag } from '@anycurve/der';
import { toHex } from '@anycurve/testing';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { withSeal } from '../src/encryption/encrypt.ts';
import { bmpPassword, Passwords } from '../src/encryption/passwords.ts';
import { Certificate, KeyStore, readPrivateKey, X509_LIMITS } from '../src/index.ts';
import { pkcs12Mac } from '../src/stores/pkcs12-mac.ts';
import { readPkcs12Bags } from '../src/stores/pkcs12-read.ts';
import { certificatesOf, fixture, flipped, issue, issueCa, refusal } from './support.ts';

const password = 'secret';
const key = readPrivateKey(fixture('leaf.key'));
const chain = ['leaf.pem', 'root.pem'].map((name) => Certificate.parse(fixture(name)));
const hexOf = (certificates: readonly Certificate[] | undefined) => certificates?.map((each) => toHex(each.der));

describe('loading', () => {
  it.each([
    ['modern.p12', 'PKCS#12', true],
    ['legacy.p12', 'PKCS#12', true],
    ['plain.p12', 'PKCS#12', false],
    ['store.jks', 'JKS', true],
  ])('%s gives its key and chain under their alias', (name, format, isVerified) => {
    const store = KeyStore.load(fixture(name), { password, allowUnverified: !isVerified });
    expect([store.format, store.isVerified, store.isKeyEntry('LEAF')]).toEqual([format, isVerified, true]);
    expect(store.getKey('leaf')!.equals(key)).toBe(true);
    expect(hexOf(store.getCertificateChain('leaf'))).toEqual(hexOf(chain));
    expect([store.getKey('absent'), store.getCertificate('absent')]).toEqual([undefined, undefined]);
  });

  it('lists JKS without a password, and says that it went unchecked', () => {
    const store = KeyStore.load(fixture('store.jks'));
    expect([store.isVerified, store.aliases().sort(), store.isCertificateEntry('root')]).toEqual([
      false,
      ['leaf', 'root'],
      true,
    ]);
    expect(() => store.getKey('leaf')).toThrow(refusal('PASSWORD_REQUIRED'));
    expect(() => store.getKey('leaf', 'wrong')).toThrow(refusal('WRONG_PASSWORD', '"leaf"'));
    expect(store.getKey('leaf', password)!.equals(key)).toBe(true);
  });

  it.each(['modern.p12', 'legacy.p12', 'store.jks'])('tells damage to %s from a wrong password', (name) => {
    const bytes = fixture(name);
    for (const damaged of [flipped(bytes, 700), flipped(bytes, -18), bytes.subarray(0, -30)]) {
      expect(() => KeyStore.load(damaged, { password })).toThrow(refusal('MALFORMED', 'damaged'));
    }
    expect(() => KeyStore.load(bytes, { password: 'Secret' })).toThrow(refusal('WRONG_PASSWORD'));
  });

  it('checks a JKS trust store under a password that a function gives', () => {
    const file = new KeyStore().setCertificateEntry('a', chain[1]).store({ password: 'other', format: 'JKS' });
    expect(() => KeyStore.load(file, { password: () => password })).toThrow(refusal('WRONG_PASSWORD'));
  });

  it('does not drop what follows the store in a file', () => {
    const joined = Buffer.concat([fixture('modern.p12'), fixture('legacy.p12')]);
    expect(() => KeyStore.load(joined, { password })).toThrow(refusal('UNSUPPORTED_FORMAT', 'more than'));
  });

  it.each([password, { pasword: password }])('does not go unchecked under the options %j', (options) => {
    expect(() => KeyStore.load(fixture('store.jks'), options as object)).toThrow(refusal('INVALID_ARGUMENT'));
  });

  it('refuses a file that is no store, and a store with too many entries', () => {
    expect(() => KeyStore.load(fixture('leaf.pem'))).toThrow(refusal('UNSUPPORTED_FORMAT'));
    const crowded = Buffer.concat([fixture('store.jks'), new Uint8Array(X509_LIMITS.items)]);
    crowded.writeUInt32BE(X509_LIMITS.items + 1, 8);
    expect(() => KeyStore.load(crowded)).toThrow(refusal('LIMIT_EXCEEDED'));
  });
});

describe('PKCS#12 as other writers make it', () => {
  const data = (content: Uint8Array) =>
    der.sequence(der.oid('1.2.840.113549.1.7.1'), der.explicit(0, der.octetString(content)));
  const bag = (type: number, value: Uint8Array) =>
    der.sequence(der.oid(`1.2.840.113549.1.12.10.1.${type}`), der.explicit(0, value));
  const wrapped = (oid: string, bytes: Uint8Array) =>
    der.sequence(der.oid(oid), der.explicit(0, der.octetString(bytes)));
  const certificateBags = chain.map((certificate) => bag(3, wrapped('1.2.840.113549.1.9.22.1', certificate.der)));
  const pfx = (safe: Uint8Array, macPassword?: Uint8Array) => {
    const content = der.sequence(safe);
    const salt = new Uint8Array(8);
    const mac = macPassword && pkcs12Mac(content, macPassword, { hash: 'SHA-1', salt, iterations: 1 });
    const macData =
      mac &&
      der.sequence(der.sequence(der.sequence(der.oid('1.3.14.3.2.26')), der.octetString(mac)), der.octetString(salt));
    return der.sequence(der.integer(3), data(content), macData);
  };

  it.each([
    ['the empty password with a terminator', '', Uint8Array.of(0, 0)],
    ['the empty password without one', '', new Uint8Array()],
    ['a password whose UTF-8 was widened', 'é', bmpPassword('Ã©')],
  ])('opens under %s', (_, text, encoded) => {
    const file = pfx(data(der.sequenceOf(certificateBags)), encoded);
    expect(KeyStore.load(file, { password: text }).isVerified).toBe(true);
    if (text === '') expect(KeyStore.load(file).aliases()).toEqual(['1', '2']);
  });

  it('pairs a key with its certificate when no attribute does, in nested bags too', () => {
    const bags = [bag(6, der.sequenceOf(certificateBags.toReversed())), bag(1, key.getEncoded()!)];
    const store = KeyStore.load(pfx(data(der.sequenceOf(bags))));
    expect([store.aliases(), hexOf(store.getCertificateChain('1'))]).toEqual([['1'], hexOf(chain)]);
  });

  it('reads encrypted content that comes in pieces', () => {
    const { algorithm, ciphertext } = withSeal(password, 1, (seal) => seal(der.sequenceOf(certificateBags)));
    const pieces = der.element(
      0xa0,
      [ciphertext.subarray(0, 5), ciphertext.subarray(5)].map((piece) => der.octetString(piece)),
    );
    const info = der.sequence(der.integer(0), der.sequence(der.oid('1.2.840.113549.1.7.1'), algorithm, pieces));
    expect(
      KeyStore.load(pfx(der.sequence(der.oid('1.2.840.113549.1.7.6'), der.explicit(0, info))), {
        password,
        allowUnverified: true,
      }).size,
    ).toBe(2);
  });

  it('is refused if a password was given and the MAC has been taken off', () => {
    const stripped = pfx(data(der.sequenceOf(certificateBags)));
    for (const options of [{ password }, { password: () => password }]) {
      expect(() => KeyStore.load(stripped, options)).toThrow(refusal('MALFORMED', 'allowUnverified'));
    }
    expect(KeyStore.load(stripped, { password, allowUnverified: true }).isVerified).toBe(false);
  });

  it('does not pass for verified under the empty password, which anyone knows', () => {
    const forged = pfx(data(der.sequenceOf(certificateBags)), bmpPassword(''));
    expect(() => KeyStore.load(forged, { password: () => password })).toThrow(refusal('WRONG_PASSWORD'));
    expect(KeyStore.load(forged).isVerified).toBe(false);
  });

  it("does not gain Java's mark of trust for a certificate that merely came along with a key", () => {
    const stranger = bag(3, wrapped('1.2.840.113549.1.9.22.1', issueCa('CN=Stranger').certificate.der));
    const store = KeyStore.load(pfx(data(der.sequence(bag(1, key.getEncoded()!), ...certificateBags, stranger))));
    const marks = () =>
      readPkcs12Bags(store.store({ password, iterations: 1 }), Passwords.forFile({ password })).bags.filter(
        ({ isTrusted }) => isTrusted,
      );
    expect([store.size, marks().length]).toEqual([2, 0]);
    store.setCertificateEntry('2', store.getCertificate('2')!);
    expect(marks()).toHaveLength(1);
  });

  it('is not written as JKS with an alias that is too long for that', () => {
    const name = der.setOf([der.string('é'.repeat(40_000), Tag.BMP_STRING)]);
    const attributes = der.setOf([der.sequence(der.oid('1.2.840.113549.1.9.20'), name)]);
    const named = der.sequence(new DerReader(certificateBags[0]).contents(), attributes);
    const store = KeyStore.load(pfx(data(der.sequence(named))));
    expect(() => store.store({ password, format: 'JKS' })).toThrow(refusal('LIMIT_EXCEEDED', 'alias'));
  });

  it('refuses bags that nest without end', () => {
    let contents = der.sequence();
    for (let i = 0; i < 100; i++) contents = der.sequence(bag(6, contents));
    expect(() => KeyStore.load(pfx(data(contents)))).toThrow(refusal('LIMIT_EXCEEDED'));
  });

  it('does not lose an entry that it cannot write', () => {
    const store = KeyStore.load(pfx(data(der.sequence(bag(5, wrapped('2.999', Uint8Array.of(1)))))));
    expect(() => store.store({ password })).toThrow(refusal('UNSUPPORTED_FORMAT', 'would be lost'));
    expect(store.deleteEntry('1')).toBe(true);
    expect(KeyStore.load(store.store({ password, iterations: 1 }), { password }).size).toBe(0);
  });
});

describe.each(['PKCS#12', 'JKS'] as const)('writing %s', (format) => {
  const root = issueCa('CN=Root');
  const ca = issueCa('CN=CA', root);
  const [first, second] = [issue('CN=First', ca), issue('CN=Second', ca)];

  it('keeps several keys with shared chains, and trusted certificates, under any alias and password', () => {
    const text = fc.string({ unit: 'binary', maxLength: 8 });
    fc.assert(
      fc.property(text, text, (suffix, secret) => {
        const store = new KeyStore()
          .setKeyEntry(`a${suffix}.`, first.keys.privateKey, certificatesOf(first, ca, root))
          .setKeyEntry('b', second.keys.privateKey, certificatesOf(second, ca, root))
          .setKeyEntry('alone', key, [])
          .setCertificateEntry('root', root.certificate);
        const read = KeyStore.load(store.store({ format, password: secret, iterations: 2 }), { password: secret });
        expect([read.format, read.size, read.isCertificateEntry('root')]).toEqual([format, 4, true]);
        for (const alias of [`a${suffix}.`, 'b', 'alone']) {
          expect(read.getKey(alias)!.equals(store.getKey(alias))).toBe(true);
          expect(hexOf(read.getCertificateChain(alias))).toEqual(hexOf(store.getCertificateChain(alias)));
        }
      }),
      { numRuns: 15 },
    );
  });

  it('does not leave the key in the clear', () => {
    const file = Buffer.from(new KeyStore().setKeyEntry('a', key, chain).store({ format, password, iterations: 2 }));
    const scalar = DerReader.parseSequence(key.getEncoded()!, (fields) => [
      fields.skip(),
      fields.skip(),
      fields.octetString(),
    ])[2]!.subarray(7, 39);
    expect(file.includes(Buffer.from(scalar))).toBe(false);
  });
});

it('refuses entries and options that would make a useless store', () => {
  const store = new KeyStore().setKeyEntry('a', key, chain);
  expect(() => store.setKeyEntry('b', key, chain.toReversed())).toThrow(refusal('KEY_MISMATCH'));
  expect(() => store.setCertificateEntry('A', chain[0])).toThrow(refusal('INVALID_ARGUMENT', 'that of a key'));
  expect(() => store.setCertificateEntry('', chain[0])).toThrow(refusal('INVALID_ARGUMENT'));
  for (const options of [
    {},
    { password, iterations: 0 },
    { password, iterations: 4e6 + 1 },
    { password, format: 'PEM' },
    { password, type: 'JKS' },
    undefined,
  ]) {
    expect(() => store.store(options as never)).toThrow(refusal('INVALID_ARGUMENT'));
  }
});
