import { generateKeyPairSync } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { constructedTag, der, Tag } from '@anycurve/der';
import { temporaryFolder } from '@anycurve/testing';
import fc from 'fast-check';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import {
  Certificate,
  Crl,
  encodePem,
  type FileContents,
  KeyStore,
  readCertificates,
  readItems,
  type ReadOptions,
  readPrivateKey,
  readPublicKey,
  readRoots,
  type SkippedItem,
  toPem,
  verifyChain,
} from '../src/index.ts';
import { defaultRoots } from '../src/node/index.ts';
import { dsaKey, forged, forgedStore, ruined } from './odd-stores.ts';
import { certificatesOf, crlOf, fieldsOf, issue, issueCa, refusal } from './support.ts';

const password = 'secret';
const root = issueCa('CN=Root');
const ca = issueCa('CN=CA', root);
const [leaf, other] = [issue('CN=Leaf', ca), issue('CN=Other', ca)];
const [rootPem, caPem, leafPem] = [root, ca, leaf].map(({ certificate }) => certificate.toPem());
const ruinedPem = encodePem('CERTIFICATE', ruined(other.certificate));
const names = (certificates: readonly Certificate[] = []) => certificates.map(({ subject }) => subject.get('CN'));

function read(contents: FileContents, options: ReadOptions = {}) {
  const skipped: SkippedItem[] = [];
  const items = readItems(contents, { password, ...options, onSkip: (item) => skipped.push(item) });
  return {
    items,
    skipped,
    held: items.map((item) => (item.type === 'certificate' ? names([item.certificate])[0] : item.type)),
  };
}

let warnings: string[];
beforeEach(() => {
  warnings = [];
  vi.spyOn(process, 'emitWarning').mockImplementation((message) => void warnings.push(String(message)));
});
afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});

describe.each([
  ['damaged fields', ruinedPem],
  ['damaged base64', leafPem.replace('\nM', '\n!M')],
  ['no END line', leafPem.replace(/-----END.*/, '')],
  ['no BEGIN line', leafPem.replace(/-----BEGIN.*/, '')],
])('a certificate with %s in a PEM bundle', (_, odd) => {
  it('is reported with its position, and costs no other', () => {
    const { held, skipped } = read(rootPem + odd + caPem);
    expect(held).toEqual(['Root', 'CA']);
    expect(skipped).toMatchObject([
      { type: 'certificate', format: 'PEM', position: 2, isHead: false, error: refusal('MALFORMED', 'item 2 of 3') },
    ]);
    expect(warnings).toEqual([]);
  });

  it.each([readCertificates, readRoots, Certificate.parseAll])('gets one warning from %o', (reader) => {
    expect(names(reader(rootPem + odd + caPem))).toEqual(['Root', 'CA']);
    expect(warnings).toEqual([expect.stringContaining('item 2 of 3')]);
  });

  it('does not let its issuer pass for the leaf', () => {
    for (const reader of [readItems, readCertificates, readPublicKey, Certificate.parse, Certificate.parseAll]) {
      expect(() => reader(odd + caPem)).toThrow(refusal('MALFORMED', 'item 1 of 2'));
    }
    expect(read(odd + caPem).skipped).toMatchObject([{ isHead: true }]);
    expect(names(readRoots(odd + caPem))).toEqual(['CA']);
  });

  it('is the error of a file that holds nothing else', () => expect(() => read(odd)).toThrow(refusal('MALFORMED')));
});

it('neither loses nor invents an item in silence, whichever byte of a block is changed', () => {
  const crl = crlOf(ca);
  const samples = fc.constantFrom(
    ['CERTIFICATE', 'certificate', leaf.certificate.der] as const,
    ['X509 CRL', 'crl', crl.der] as const,
  );
  fc.assert(
    fc.property(
      samples,
      fc.nat(70),
      fc.constantFrom(2, 4, 6, 0x17, 0x30, 0xa0, 0xff),
      ([label, type, bytes], index, byte) => {
        const { items, skipped } = read(encodePem(label, bytes.with(index, byte)) + encodePem(label, bytes), {
          types: [type],
        });
        expect(items.length + skipped.length).toBe(2);
      },
    ),
    { numRuns: 600, seed: 1 },
  );
});

it('refuses a damaged CRL unless the caller takes the report', () => {
  const crl = crlOf(ca);
  const file = crl.toPem() + encodePem('X509 CRL', crl.der.subarray(0, -9));
  for (const reader of [readItems, Crl.parseAll])
    expect(() => reader(file)).toThrow(refusal('MALFORMED', 'item 2 of 2'));
  expect(read(file)).toMatchObject({ held: ['crl'], skipped: [{ type: 'crl' }] });
  expect(names(readCertificates(file + rootPem))).toEqual(['Root']);
  const bundle = encodePem('PKCS7', der.sequence(der.oid('1.2.840.113549.1.7.2')));
  expect(() => Crl.parseAll(crl.toPem() + bundle)).toThrow(refusal('MALFORMED', 'PKCS#7'));
  expect(warnings).toEqual([]);
});

it('reads the rest of PKCS#7, and of joined DER files whose last was cut short', () => {
  const members = der.sequenceOf(
    [root.certificate.der, ruined(other.certificate), ca.certificate.der],
    constructedTag(0),
  );
  const signedData = der.sequence(
    der.integer(1),
    der.setOf([]),
    der.sequence(der.oid('1.2.840.113549.1.7.1')),
    members,
    der.setOf([]),
  );
  const bundle = der.sequence(der.oid('1.2.840.113549.1.7.2'), der.explicit(0, signedData));
  expect(read(bundle)).toMatchObject({ held: ['Root', 'CA'], skipped: [{ format: 'PKCS#7', position: 2 }] });
  const joined = Buffer.concat([root.certificate.der, ca.certificate.der.subarray(0, 200)]);
  expect(read(joined)).toMatchObject({ held: ['Root'], skipped: [{ format: 'DER', position: 2 }] });
});

it('reads the rest of a JWK set', () => {
  const jwk = generateKeyPairSync('ec', { namedCurve: 'P-256' }).publicKey.export({ format: 'jwk' });
  const keys = [{ kty: 'oct', k: 'AA', kid: 'mac' }, { ...jwk, y: jwk.x, kid: 'off' }, null, { kty: 'new' }, jwk];
  const { held, skipped } = read(JSON.stringify({ keys }));
  expect(held).toEqual(['publicKey']);
  expect(skipped.map(({ type, alias, position }) => [type, alias, position])).toEqual([
    ['secretKey', 'mac', 1],
    ['publicKey', 'off', 2],
    ['other', undefined, 3],
    ['publicKey', undefined, 4],
  ]);
  expect(() => read(JSON.stringify(keys[0]))).toThrow(refusal('UNSUPPORTED_FORMAT', 'secret key'));
});

it('tells of a block of an unknown kind, but does not warn a caller who asked for something else', () => {
  const file = encodePem('DH PARAMETERS', der.sequence()) + rootPem;
  expect(read(file).skipped).toMatchObject([{ type: 'other', label: 'DH PARAMETERS' }]);
  readCertificates(file);
  expect(warnings).toEqual([]);
  readItems(file);
  expect(warnings).toEqual([expect.stringContaining('DH PARAMETERS')]);
});

it('does not take another private key for a damaged one', () => {
  const damaged = encodePem('PRIVATE KEY', other.keys.privateKey.getEncoded()!.subarray(0, -3));
  expect(() => readPrivateKey(damaged + toPem(leaf.keys.privateKey))).toThrow(refusal('MALFORMED', 'item 1 of 2'));
});

it('takes the sound roots of NODE_EXTRA_CA_CERTS, and names the file and the other', () => {
  const path = join(temporaryFolder(), 'extra.pem');
  writeFileSync(path, ruinedPem + rootPem);
  vi.stubEnv('NODE_EXTRA_CA_CERTS', path);
  expect(verifyChain(ca.certificate, { roots: defaultRoots() })).toHaveLength(2);
  expect(warnings).toEqual([expect.stringContaining(`${path}: item 1 of 2`)]);
});

describe('a certificate that merely departs from DER', () => {
  it('loads in a bundle, with a BOOLEAN of 01', () => {
    const bytes = Buffer.from(issueCa('CN=Odd').certificate.der);
    bytes[bytes.indexOf(Buffer.from('551d130101ff', 'hex')) + 5] = 1;
    const roots = readCertificates(rootPem + encodePem('CERTIFICATE', bytes) + caPem);
    expect([names(roots), warnings]).toEqual([['Root', 'Odd', 'CA'], []]);
    expect(names(verifyChain(leaf.certificate, { roots }))).toContain('CA');
  });

  it('loads in a trust store, with a time without seconds', () => {
    const fields = fieldsOf(other.certificate);
    const time = (text: string) => der.octetString(Buffer.from(text)).with(0, Tag.UTC_TIME);
    const tbs = der.sequenceOf(fields.with(4, der.sequence(time('2501010000Z'), time('4501010000Z'))));
    const odd = forged(der.sequence(tbs, fields[2], der.bitString(new Uint8Array(8))));
    const file = forgedStore('JKS', password, [
      { alias: 'root', chain: [root.certificate] },
      { alias: 'odd', chain: [odd] },
    ]);
    const roots = readCertificates(file, { password });
    expect([names(roots), warnings]).toEqual([['Root', 'Other'], []]);
    expect(names(verifyChain(ca.certificate, { roots }))).toEqual(['CA', 'Root']);
  });
});

describe.each(['PKCS#12', 'JKS'] as const)('in %s', (format) => {
  const chain = certificatesOf(leaf, ca, root);
  const web = { alias: 'web', key: leaf.keys.privateKey.getEncoded()!, chain };

  it('a damaged trusted certificate is named, costs no other, and is not lost on writing', () => {
    const file = forgedStore(format, password, [
      { alias: 'bad', chain: [forged(ruined(other.certificate))] },
      { alias: 'root', chain: [root.certificate] },
    ]);
    expect(names(readCertificates(file, { password }))).toEqual(['Root']);
    const store = KeyStore.load(file, { password });
    expect(warnings).toEqual(Array(2).fill(expect.stringContaining('the entry "bad"')));
    expect([store.aliases().sort(), store.getCertificate('bad')]).toEqual([['bad', 'root'], undefined]);
    expect(() => store.store({ password })).toThrow(refusal('MALFORMED', '"bad" would be lost'));
    store.deleteEntry('bad');
    expect(KeyStore.load(store.store({ password, iterations: 1 }), { password }).aliases()).toEqual(['root']);
  });

  it('a DSA key is named, and its certificate and the other key are read', () => {
    const file = forgedStore(format, password, [
      { alias: 'old', key: dsaKey(), chain: [issue('CN=Old').certificate] },
      web,
    ]);
    expect(read(file)).toMatchObject({
      held: ['Old', 'privateKey', 'Leaf', 'CA', 'Root'],
      skipped: [{ type: 'privateKey', alias: 'old', error: refusal('UNSUPPORTED_ALGORITHM', 'DSA') }],
    });
    expect(readPrivateKey(file, { password }).equals(leaf.keys.privateKey)).toBe(true);
    expect(warnings).toEqual([expect.stringContaining('"old"')]);
    expect(() => KeyStore.load(file, { password }).store({ password })).toThrow(
      refusal('UNSUPPORTED_ALGORITHM', '"old" would be lost'),
    );
  });

  it("an issuer does not take the place of a key's damaged certificate", () => {
    const file = forgedStore(format, password, [{ ...web, chain: [forged(ruined(leaf.certificate)), ca.certificate] }]);
    expect(() => readCertificates(file, { password })).toThrow(refusal('MALFORMED', '"web"'));
    expect(read(file)).toMatchObject({ held: ['privateKey', 'CA'], skipped: [{ alias: 'web', isHead: true }] });
    const store = KeyStore.load(file, { password });
    expect([store.getCertificateChain('web'), store.getKey('web')!.equals(leaf.keys.privateKey)]).toEqual([[], true]);
    expect(() => store.store({ password })).toThrow(refusal('MALFORMED', 'set it again'));
  });

  it('a key with a password of its own is an error, unless the caller takes the report', () => {
    const file = forgedStore(format, password, [web, { ...web, alias: 'own', password: 'another' }]);
    expect(() => readItems(file, { password })).toThrow(refusal('WRONG_PASSWORD', '"own"'));
    expect(read(file).skipped).toMatchObject([{ alias: 'own', error: refusal('WRONG_PASSWORD') }]);
    expect(read(file, { keyPassword: 'another' }).skipped).toEqual([]);
  });

  it('a certificate that several entries share is listed once', () => {
    const second = {
      alias: 'second',
      key: other.keys.privateKey.getEncoded()!,
      chain: certificatesOf(other, ca, root),
    };
    const file = forgedStore(format, password, [web, second, { alias: 'root', chain: [root.certificate] }]);
    expect(names(readCertificates(file, { password }))).toEqual(['Leaf', 'CA', 'Root', 'Other']);
  });
});
