import { createPrivateKey, generateKeyPairSync, sign, X509Certificate } from 'node:crypto';
import { constructedTag, der, DerReader, primitiveTag, Tag } from '@anycurve/der';
import { ECParameterSpec, type ECPrivateKey, type ECPublicKey } from '@anycurve/spi';
import { describeWith, fromHex, openssl, program, toHex, utf8 } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import {
  Certificate,
  CertificateRequest,
  createCertificateRequest,
  Crl,
  encodePem,
  endEntityExtensions,
  type ExtensionsInit,
  formatGeneralName,
  type GeneralName,
  KeyStore,
  readCertificates,
  readItems,
  readPrivateKey,
  readPublicKey,
  type Signed,
  toPem,
  verifyChain,
} from '../src/index.ts';
import { respellAll, respellEach, SPELLINGS } from './respell.ts';
import { crlOf, fieldsOf, issue, issueCa, newKeys, type Party, refusal } from './support.ts';

const HOST = 'app.example.test';
const rsa = generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey;
const rsaKey = readPrivateKey(rsa.export({ type: 'pkcs1', format: 'der' }));
const root = issueCa('CN=Root,C=DE');
const leaf = issue('CN=Leaf', root, {
  keys: { publicKey: rsaKey.getPublicKey(), privateKey: rsaKey } as never,
  extensions: endEntityExtensions({ hosts: [HOST, '10.0.0.1'] }),
  notBefore: new Date('2025-01-01T00:00:00Z'),
}).certificate;
const request = createCertificateRequest({
  subject: 'CN=a',
  signingKey: root.keys.privateKey,
  publicKey: root.keys.publicKey,
  extensions: { subjectAltName: [{ type: 'dns', value: HOST }] },
});
const roots = [root.certificate];
const rootKey = createPrivateKey(toPem(root.keys.privateKey));
const algorithm = fieldsOf(leaf)[2];
const signed = (tbs: Uint8Array) => der.sequence(tbs, algorithm, der.bitString(sign('sha256', tbs, rootKey)));
const valuesOf = ({ extensions }: Signed) => extensions.map(({ critical, value }) => [critical, value]);
const meaningOf = (each: Certificate) => [
  [each.serialNumber, each.notBefore, each.notAfter, toHex(each.subject.der), toHex(each.issuer.der)],
  [toHex(each.publicKey.getEncoded()), valuesOf(each)],
];

describe.each(Object.entries(SPELLINGS))('with %s', (_, spelling) => {
  it('a certificate means the same and validates, wherever that stands', () => {
    const variants = respellEach(leaf.tbs, spelling);
    expect(variants).not.toHaveLength(0);
    for (const tbs of variants) {
      const certificate = Certificate.parse(signed(tbs));
      expect(toHex(certificate.tbs)).toBe(toHex(tbs));
      expect(meaningOf(certificate)).toEqual(meaningOf(leaf));
      expect(verifyChain(certificate, { roots, hostname: HOST })).toHaveLength(2);
    }
  });

  it('a signature over the DER does not cover the other spelling', () => {
    const respelt = der.sequence(respellAll(leaf.tbs, spelling), algorithm, der.bitString(leaf.signature));
    expect(() => verifyChain(Certificate.fromDer(respelt), { roots })).toThrow(refusal('BAD_SIGNATURE'));
  });

  it('a CRL still revokes', () => {
    const { tbs } = crlOf(root, { entries: [{ serialNumber: leaf.serialNumber, reason: 'keyCompromise' }] });
    for (const variant of [tbs, ...respellEach(tbs, spelling)]) {
      expect(() => verifyChain(leaf, { roots, crls: [Crl.parse(signed(variant))] })).toThrow(refusal('REVOKED'));
    }
  });

  it('a request asks for the same', () => {
    for (const tbs of [request.tbs, ...respellEach(request.tbs, spelling)]) {
      const read = CertificateRequest.parse(signed(tbs));
      expect([read.verifySignature(), read.subject.der, valuesOf(read)]).toEqual([
        true,
        request.subject.der,
        valuesOf(request),
      ]);
    }
  });

  it('a key or a curve is the same, and is written as DER', () => {
    const ec = root.keys.privateKey as ECPrivateKey;
    const ecPublic = root.keys.publicKey as ECPublicKey;
    const small = generateKeyPairSync('rsa', { modulusLength: 1024 });
    const pems = (bytes: Uint8Array) =>
      readItems(bytes).map((item) =>
        toPem('key' in item ? item.key : (item as { parameters: ECParameterSpec }).parameters),
      );
    for (const encoded of [
      ...[ec, ecPublic].flatMap((key) => [key.getEncoded()!, key.getEncoded({ parameters: 'explicit' })!]),
      rootKey.export({ type: 'sec1', format: 'der' }),
      small.privateKey.export({ type: 'pkcs1', format: 'der' }),
      small.privateKey.export({ type: 'pkcs8', format: 'der' }),
      small.publicKey.export({ type: 'pkcs1', format: 'der' }),
      newKeys('Ed25519').privateKey.getEncoded()!,
      der.oid(ECParameterSpec.named('P-256').oid!),
    ]) {
      const expected = pems(encoded);
      for (const variant of [encoded, ...respellEach(encoded, spelling)]) expect(pems(variant)).toEqual(expected);
    }
  });
});

describe('a certificate', () => {
  const withoutSeconds = der.sequence(der.string('2501010000Z', Tag.IA5_STRING, Tag.UTC_TIME), der.time(leaf.notAfter));
  const odd = signed(der.sequenceOf(fieldsOf(leaf).with(4, withoutSeconds)));

  it('loads with a time without seconds', () => {
    expect(Certificate.parse(odd).notBefore).toEqual(new Date('2025-01-01T00:00:00Z'));
  });

  it('that is odd loads beside the others of a bundle or a trust store', () => {
    const flag = signed(respellAll(leaf.tbs, SPELLINGS['a BOOLEAN of 01']));
    const all = [root.certificate.der, flag, odd];
    expect(
      readCertificates(all.map((each) => encodePem('CERTIFICATE', each)).join('')).map((each) => each.der),
    ).toEqual(all);
    const store = new KeyStore();
    all.forEach((each, index) => store.setCertificateEntry(`c${index}`, Certificate.fromDer(each)));
    expect(
      readCertificates(store.store({ password: 'secret1', iterations: 1 }), { password: 'secret1' }).map(
        (each) => each.der,
      ),
    ).toEqual(all);
  });

  it('keeps its signed bytes inside PKCS#7', () => {
    const padded = signed(respellAll(leaf.tbs, SPELLINGS['a padded length']));
    const content = der.sequence(der.oid('1.2.840.113549.1.7.1'));
    const data = der.sequence(der.integer(1), der.setOf([]), content, der.explicit(0, padded), der.setOf([]));
    const bundle = der.sequence(der.oid('1.2.840.113549.1.7.2'), der.explicit(0, data));
    expect(verifyChain(Certificate.parse(bundle), { roots })).toHaveLength(2);
  });

  it("has OpenSSL's fingerprint, however its unsigned wrapping is spelt", () => {
    const wrapping = SPELLINGS['a padded length'];
    const rest = [
      respellAll(algorithm, wrapping),
      respellAll(der.bitString(Uint8Array.of(...leaf.signature)), (tag, contents) =>
        tag === Tag.BIT_STRING ? wrapping(tag, contents) : undefined,
      ),
    ];
    const respelt = SPELLINGS['an indefinite length'](Tag.SEQUENCE, Buffer.concat([leaf.tbs, ...rest]))!;
    const expected = new X509Certificate(respelt).fingerprint256.replaceAll(':', '').toLowerCase();
    expect(toHex(Certificate.parse(respelt).fingerprint())).toBe(expected);
    expect(Certificate.parse(respelt).equals(leaf)).toBe(true);
  });

  it('has its signature value read strictly', () => {
    for (const name of ['a padded length', 'a padded INTEGER']) {
      const signature = der.bitString(respellAll(leaf.signature, SPELLINGS[name]));
      const respelt = Certificate.fromDer(der.sequence(leaf.tbs, algorithm, signature));
      expect(respelt.verifySignature(root.keys.publicKey)).toBe(false);
    }
  });
});

describe.each(['ff'.repeat(700), '00'.repeat(9), '0d0a', '0a1a'])('padding after the data (%#)', (hex) => {
  const padded = (bytes: Uint8Array) => Buffer.concat([bytes, fromHex(hex)]);

  it('is dropped in DER, in PEM, and between joined files', () => {
    const key = rsaKey.getEncoded()!;
    for (const file of [padded(leaf.der), encodePem('CERTIFICATE', padded(leaf.der))]) {
      expect(Certificate.parse(file).der).toEqual(leaf.der);
    }
    expect(readPrivateKey(encodePem('PRIVATE KEY', padded(key))).equals(rsaKey)).toBe(true);
    expect(readItems(Buffer.concat([padded(key), padded(leaf.der)]))).toHaveLength(2);
  });

  it('is not what a protocol sends, and hides no other data', () => {
    expect(() => Certificate.fromDer(padded(leaf.der))).toThrow(refusal('MALFORMED', 'data after'));
    expect(() => Certificate.parse(Buffer.concat([padded(leaf.der), utf8('x')]))).toThrow(refusal('MALFORMED'));
  });
});

describe('an odd name', () => {
  const dns = (text: string) => der.octetString(utf8(text), primitiveTag(2));
  const raw = (oid: string, value: Uint8Array) => ({ other: [{ oid, critical: false, der: value }] });
  const named = (issuer: Party, ...names: Uint8Array[]) =>
    issue('CN=a', issuer, { extensions: raw('2.5.29.17', der.sequenceOf(names)) }).certificate;
  const under =
    (extensions: ExtensionsInit, ...names: Uint8Array[]) =>
    () => {
      const ca = issueCa('CN=CA', root, { extensions });
      return verifyChain(named(ca, ...names), { roots, intermediates: [ca.certificate] });
    };
  const base = (type: string, value: unknown) => ({ type, value }) as GeneralName;

  describe.each<[string, Uint8Array, GeneralName]>([
    ['unreadable dns:b\\C3\\BC.example.test', dns('bü.example.test'), base('dns', 'example.test')],
    ['unreadable email:\\C3\\A9@a.test', der.octetString(utf8('é@a.test'), primitiveTag(1)), base('email', 'a.test')],
    ['unreadable ip:0a000000ff', der.octetString(fromHex('0a000000ff'), primitiveTag(7)), base('ip', '10.0.0.0/8')],
    ['unreadable directory:0500', der.explicit(4, der.nullValue()), base('directory', leaf.subject)],
    ['unreadable name:61', der.string('a'), base('uri', 'example.test')],
  ])('such as %s', (shown, odd, subtree) => {
    it('is shown, matches no host, and does not cost the others', () => {
      const certificate = named(root, odd, dns(HOST));
      expect(verifyChain(certificate, { roots, hostname: HOST })).toHaveLength(2);
      expect(
        ['bü.example.test', 'xn--b-eha.example.test', '10.0.0.0', 'a'].filter((host) => certificate.matchesHost(host)),
      ).toEqual([]);
      expect(certificate.extension('subjectAltName')!.map(formatGeneralName)).toEqual([
        expect.stringContaining(shown),
        `dns:${HOST}`,
      ]);
    });

    it('gets past no constraint on its form', () => {
      const excluded = { nameConstraints: { excluded: [subtree] } };
      expect(under(excluded, dns('a.invalid'))()).toHaveLength(3);
      expect(under(excluded, dns('a.invalid'), odd)).toThrow(refusal('NAME_NOT_PERMITTED'));
      expect(under({ nameConstraints: { permitted: [subtree] } }, odd)).toThrow(refusal('NAME_NOT_PERMITTED'));
    });

    it('is not written', () => {
      const subjectAltName = named(root, odd).extension('subjectAltName');
      expect(() => issue('CN=a', root, { extensions: { subjectAltName } })).toThrow(
        refusal('INVALID_ARGUMENT', 'unreadable'),
      );
    });
  });

  const constraints = (...lists: Uint8Array[]) => raw('2.5.29.30', der.sequenceOf(lists));
  const subtrees = (n: number, ...bases: Uint8Array[]) =>
    der.sequenceOf(
      bases.map((each) => der.sequence(each)),
      constructedTag(n),
    );

  it('as a subtree permits nothing, and excludes all of its form', () => {
    expect(under(constraints(subtrees(0, dns('ü.test'), dns('example.test'))), dns(HOST))()).toHaveLength(3);
    expect(under(constraints(subtrees(0, dns('ü.test'))), dns(HOST))).toThrow(refusal('NAME_NOT_PERMITTED'));
    expect(under(constraints(subtrees(1, dns('ü.test'))), dns(HOST))).toThrow(refusal('NAME_NOT_PERMITTED'));
  });

  it('is not what a minimum of 0 or an empty list of exclusions makes', () => {
    const from = (minimum: number) =>
      subtrees(0, Buffer.concat([dns('example.test'), der.integer(minimum, primitiveTag(0))]));
    expect(under(constraints(from(0), subtrees(1)), dns(HOST))()).toHaveLength(3);
    expect(under(constraints(from(1)), dns(HOST))).toThrow(refusal('MALFORMED', 'minimum'));
    expect(under(constraints(subtrees(0)), dns(HOST))).toThrow(refusal('MALFORMED', 'empty'));
  });

  it("as the issuer of a CRL's entry does not pass for the issuer before it", () => {
    const issuer = der.sequence(der.oid('2.5.29.29'), der.octetString(der.sequence(der.explicit(4, der.nullValue()))));
    const entries = der.sequence(der.sequence(der.integer(1), der.time(new Date()), der.sequence(issuer)));
    const tbs = der.sequence(...fieldsOf(crlOf(root)).slice(0, 5), entries);
    expect(() => Crl.fromDer(signed(tbs))).toThrow(refusal('MALFORMED', 'issuer of an entry'));
  });
});

describe('a request', () => {
  const fields = fieldsOf(request);
  const attribute = (oid: string, list: Uint8Array) => der.sequence(der.oid(oid), der.setOf([list]));
  const [standard] = new DerReader(fields[3]).sequenceOf((items) => items.element(), constructedTag(0));
  const wanted = DerReader.parseSequence(standard, (parts) => (parts.oid(), parts.contents(Tag.SET)));
  const withAttributes = (...attributes: Uint8Array[]) =>
    CertificateRequest.parse(signed(der.sequenceOf(fields.with(3, der.setOf(attributes, constructedTag(0))))));

  it("asks for extensions under Microsoft's attribute, unless it has the standard one", () => {
    expect(valuesOf(withAttributes(attribute('1.3.6.1.4.1.311.2.1.14', wanted)))).toEqual(valuesOf(request));
    expect(valuesOf(withAttributes(attribute('1.3.6.1.4.1.311.2.1.14', der.sequence()), standard))).toEqual(
      valuesOf(request),
    );
  });

  it('is recognised without attributes', () => {
    const [item] = readItems(signed(der.sequenceOf(fields.slice(0, 3))));
    expect(item.type === 'request' && item.request.verifySignature()).toBe(true);
  });
});

it.each(['Ed25519', 'X25519'])('an %s key may have its public half in an EXPLICIT tag', (name) => {
  const [pair, other] = [newKeys(name), newKeys(name)];
  const [, ...fields] = new DerReader(pair.privateKey.getEncoded()!).sequenceOf((items) => items.element());
  const withHalf = ({ publicKey }: typeof pair) =>
    der.sequence(der.integer(1), ...fields, der.explicit(1, der.bitString(publicKey.getEncoded().subarray(-32))));
  expect(readPrivateKey(withHalf(pair)).getEncoded()).toEqual(pair.privateKey.getEncoded());
  expect(() => readPrivateKey(withHalf(other))).toThrow(refusal('MALFORMED', 'does not belong'));
});

describeWith([program('openssl')], "OpenSSL's", () => {
  const toDer = (pem: Buffer) => Buffer.from(pem.toString().replace(/-----.*-----/g, ''), 'base64');
  const parameters = (name: string, option: string) =>
    openssl(['genpkey', '-genparam', '-algorithm', name, '-pkeyopt', option]);

  it.each<[string, () => Buffer]>([
    ['DH parameters', () => parameters('DH', 'group:ffdhe2048')],
    ['DH parameters', () => parameters('DHX', 'dh_rfc5114:2')],
    ['DH parameters', () => openssl(['dhparam', '-5', '512'])],
    ['DSA parameters', () => openssl(['dsaparam', '1024'])],
    ['a DSA private key', () => openssl(['dsa'], { input: openssl(['dsaparam', '-genkey', '-noout', '1024']) })],
  ])('%s in DER are named for what they are (%#)', (what, make) => {
    const pem = make();
    const file = what.includes('key') ? openssl(['dsa', '-outform', 'DER'], { input: pem }) : toDer(pem);
    expect(() => readItems(file)).toThrow(refusal('UNSUPPORTED_FORMAT', `looks like ${what}`));
  });

  it('RSA key with the exponent 3 is not taken for DH parameters', () => {
    const key = openssl(['rsa', '-RSAPublicKey_out', '-outform', 'DER'], { input: openssl(['genrsa', '-3', '1024']) });
    expect(readPublicKey(key).getAlgorithm()).toBe('RSA');
  });

  it('key with a hybrid point is read, and written uncompressed', () => {
    const input = toPem(root.keys.privateKey);
    const hybrid = (...more: string[]) => openssl(['ec', '-conv_form', 'hybrid', ...more], { input });
    expect(toPem(readPrivateKey(hybrid()))).toBe(input);
    expect(toPem(readPublicKey(hybrid('-pubout')))).toBe(toPem(root.keys.publicKey));
  });
});
