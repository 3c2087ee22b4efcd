import { constructedTag, der, Tag } from '@anycurve/der';
import { ECParameterSpec, type ECPublicKey } from '@anycurve/spi';
import { describe, expect, it, vi } from 'vitest';
import {
  Crl,
  encodePem,
  encryptPrivateKey,
  KeyStore,
  Name,
  readItems,
  readPrivateKey,
  toPem,
  X509_LIMITS,
} from '../src/index.ts';
import { fixture, fixtureText, newKeys, refusal } from './support.ts';

const password = 'secret';
const zeros = (length: number) => der.octetString(new Uint8Array(length));

describe('long text', () => {
  it('is refused unread beyond its limit', () => {
    const text = Buffer.alloc(X509_LIMITS.textLength + 1, 'A ');
    expect(() => readItems(text)).toThrow(refusal('LIMIT_EXCEEDED', 'use DER'));
  });

  it('may have white space in its blocks, but no quotes, however short each block is', () => {
    const [pem, padding] = [fixtureText('leaf.pem'), 'x'.repeat(X509_LIMITS.pastedLength)];
    expect(readItems(pem.replaceAll('\n', ' \r\n\t') + padding)).toHaveLength(1);
    expect(() => readItems(pem.replaceAll('\n', '"\n"') + padding)).toThrow(refusal('MALFORMED'));
  });

  it('cannot hide blocks from their limit in comments', () => {
    const block = '# -----BEGIN A-----\n# -----END A-----\n';
    expect(() => readItems(block.repeat(X509_LIMITS.items + 1))).toThrow(refusal('LIMIT_EXCEEDED', 'PEM blocks'));
  });
});

it('counts the items of joined bundles as it unwraps them', () => {
  const signedData = (...fields: Uint8Array[]) =>
    der.sequence(der.oid('1.2.840.113549.1.7.2'), der.explicit(0, der.sequence(...fields)));
  const members = der.sequenceOf(Array(X509_LIMITS.items).fill(der.sequence()), constructedTag(0));
  const content = der.sequence(der.oid('1.2.840.113549.1.7.1'));
  const bundle = signedData(der.integer(1), der.setOf([]), content, members, der.setOf([]));
  // The damaged third bundle is never reached.
  expect(() => readItems(Buffer.concat([bundle, bundle, signedData()]))).toThrow(refusal('LIMIT_EXCEEDED', 'items'));
});

it('counts the unusual extensions of CRL entries against the limit on entries', () => {
  const [time, algorithm] = [der.time(new Date()), der.sequence(der.oid('1.2.840.10045.4.3.2'))];
  const entry = der.sequence(der.integer(1), time, der.sequence(der.sequence(der.oid('2.999'), zeros(2 ** 19))));
  const crl = (count: number) => {
    const entries = der.sequenceOf(Array(count).fill(entry));
    const tbs = der.sequence(der.integer(1), algorithm, Name.parse('CN=a').der, time, entries);
    return der.sequence(tbs, algorithm, zeros(1).with(0, Tag.BIT_STRING));
  };
  expect(Crl.parse(crl(2)).size).toBe(2);
  expect(() => Crl.parse(crl(8))).toThrow(refusal('LIMIT_EXCEEDED', 'entries'));
});

describe('keys', () => {
  const { publicKey } = newKeys();

  it('are limited in number', () => {
    expect(readItems(toPem(publicKey).repeat(X509_LIMITS.keys))).toHaveLength(X509_LIMITS.keys);
    expect(() => readItems(toPem(publicKey).repeat(X509_LIMITS.keys + 1))).toThrow(refusal('LIMIT_EXCEEDED', 'keys'));
  });

  it('count for more on a curve that has to be validated', () => {
    const curve = toPem(ECParameterSpec.named('P-256').withGenerator((publicKey as ECPublicKey).getW()));
    expect(readItems(curve.repeat(50))).toHaveLength(50);
    expect(() => readItems(curve.repeat(51))).toThrow(refusal('LIMIT_EXCEEDED', 'keys'));
  });
});

describe('password hashing', () => {
  const key = readPrivateKey(fixture('leaf.key'));
  const sealed = (secret: string, iterations: number) =>
    encodePem('ENCRYPTED PRIVATE KEY', encryptPrivateKey(key, secret, { iterations }));
  const tripleDes = der.sequence(
    der.sequence(der.oid('1.2.840.113549.1.12.1.3'), der.sequence(zeros(8), der.integer(100))),
    zeros(8),
  );

  it('is paid for by the block: a key and an IV for triple DES take three', () => {
    expect(() => readItems(tripleDes, { password, maxIterations: 308 })).toThrow(refusal('WRONG_PASSWORD'));
    expect(() => readItems(tripleDes, { password, maxIterations: 307 })).toThrow(refusal('LIMIT_EXCEEDED'));
  });

  it('is paid for at each try, of the empty password and of a second encoding too', () => {
    for (const options of [{ password: 'é' }, { password: () => password }]) {
      expect(() => readItems(tripleDes, { ...options, maxIterations: 600 })).toThrow(refusal('LIMIT_EXCEEDED'));
    }
  });

  it('is counted over the whole file, whichever password opens a part', () => {
    const file = (keys: number) => Array.from({ length: keys }, () => sealed(password, 100)).join('');
    expect(readItems(file(2), { password, maxIterations: 200 })).toHaveLength(2);
    expect(() => readItems(file(3), { password, maxIterations: 299 })).toThrow(
      refusal('LIMIT_EXCEEDED', 'maxIterations'),
    );
  });

  it('is not spent on the empty password if that is costly and someone can be asked', () => {
    const ask = vi.fn(() => password);
    expect(readItems(sealed(password, 300_000), { password: ask, maxIterations: 300_000 })).toHaveLength(1);
    expect(readItems(sealed('', 300_000), { password: () => undefined })).toHaveLength(1);
  });

  it('is counted afresh for each call on a store', () => {
    const file = new KeyStore().setKeyEntry('a', key, []).store({ password, iterations: 100 });
    const store = KeyStore.load(file, { password, maxIterations: 100 });
    for (let i = 0; i < 3; i++) expect(store.getKey('a')!.equals(key)).toBe(true);
    expect(() => readItems(file, { password, maxIterations: 100 })).toThrow(refusal('LIMIT_EXCEEDED'));
  });

  it.each([{ maxIteration: 1 }, { maxIterations: '1' }, { types: 'privateKey' }, { types: ['key'] }, password])(
    'is not begun under the options %j',
    (options) => expect(() => readItems(sealed('', 1), options as object)).toThrow(refusal('INVALID_ARGUMENT')),
  );
});
