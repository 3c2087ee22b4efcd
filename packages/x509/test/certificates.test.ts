import { X509Certificate } from 'node:crypto';
import { der, DerReader, Tag } from '@anycurve/der';
import {
  AlgorithmParameters,
  AsyncOnlyError,
  ECParameterSpec,
  ECPrivateKey,
  Provider,
  Signature,
  SignatureSpi,
} from '@anycurve/spi';
import { fromHex, toHex } from '@anycurve/testing';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  Certificate,
  CertificateRequest,
  createCertificate,
  createCertificateAsync,
  createCertificateRequest,
  createCertificateRequestAsync,
  createCrlAsync,
  Crl,
  type ExtensionsInit,
  formatGeneralName,
  KeyStore,
  Name,
  toPem,
  verifyChain,
  X509_LIMITS,
} from '../src/index.ts';
import {
  crlOf,
  daysFromNow,
  fieldsOf,
  fixture,
  flipped,
  issue,
  issueCa,
  newKeys,
  type PartyInit,
  refusal,
  signFields,
} from './support.ts';

const ca = issueCa('CN=CA');
const ECDSA_SHA256 = der.oid('1.2.840.10045.4.3.2');

describe('reading what OpenSSL wrote', () => {
  const [root, leaf] = ['root.pem', 'leaf.pem'].map((name) => Certificate.parse(fixture(name)));

  it("gives a certificate's fields", () => {
    const node = new X509Certificate(fixture('leaf.pem'));
    expect(leaf).toMatchObject({
      version: 3,
      serialNumber: 0x8001n,
      notBefore: new Date(node.validFrom),
      notAfter: new Date(node.validTo),
    });
    expect([`${leaf.subject}`, `${leaf.issuer}`]).toEqual(['UID=z+CN=Zoë,O=Example\\, Inc.', 'CN=Root,O=Example,C=DE']);
    expect(leaf.fingerprint()).toEqual(fromHex(node.fingerprint256.replaceAll(':', '')));
    expect(leaf.toPem()).toBe(node.toString());
    expect([leaf.verifySignature(root.publicKey), leaf.verifySignature(leaf.publicKey)]).toEqual([true, false]);
    expect(leaf.verifySignature(newKeys('Ed25519').publicKey)).toBe(false);
  });

  it('types the usual extensions, and keeps an unknown one', () => {
    expect(leaf.extension('subjectAltName')!.map(formatGeneralName)).toEqual([
      ...['dns:*.www.example.com', 'ip:192.0.2.1', 'email:a@example.com', 'uri:https://a.example.com/'],
      ...['registeredId:2.999.4', 'other:0603883705a0030c0178'],
    ]);
    const values = (certificate: Certificate) =>
      Object.fromEntries(certificate.extensions.map((each) => [each.name, each.value]));
    expect(values(leaf)).toMatchObject({
      basicConstraints: { ca: false },
      keyUsage: ['digitalSignature', 'keyAgreement'],
      extendedKeyUsage: ['serverAuth', '2.999.3'],
      issuerAltName: [{ type: 'ip', value: '2001:db8::1' }],
      certificatePolicies: [{ oid: '2.999.1', cps: ['https://example.com/cps'] }],
      crlDistributionPoints: [{ fullName: [{ type: 'uri', value: 'http://example.com/root.crl' }] }],
      authorityInfoAccess: [{ method: 'ocsp' }, { method: 'caIssuers' }],
      authorityKeyIdentifier: { keyIdentifier: root.extension('subjectKeyIdentifier') },
    });
    expect(values(root)).toMatchObject({
      basicConstraints: { ca: true, pathLength: 1 },
      nameConstraints: {
        permitted: [{}, { type: 'ip', value: '192.0.2.0/24' }, {}, {}],
        excluded: [{ value: 'secret.example.com' }],
      },
      policyMappings: [{ issuerPolicy: '2.999.1', subjectPolicy: '2.999.2' }],
      policyConstraints: { requireExplicitPolicy: 3, inhibitPolicyMapping: 2 },
      inhibitAnyPolicy: 4,
    });
    expect(leaf.extensions).toContainEqual({ oid: '2.999.6', critical: false, der: der.string('kept') });
  });

  it('writes each typed value back as the same bytes', () => {
    for (const { extensions } of [root, leaf, Crl.parse(fixture('root.crl'))]) {
      for (const { name, value, der: encoded } of extensions.filter((each) => each.name)) {
        const { certificate } = issue('CN=a', ca, { extensions: { [name!]: value } });
        expect(toHex(certificate.extensions[0].der), name).toBe(toHex(encoded));
      }
    }
  });

  it('reads a request and a CRL', () => {
    const request = CertificateRequest.parse(fixture('leaf.csr'));
    expect(request.extension('subjectAltName')).toEqual([{ type: 'dns', value: 'example.com' }]);
    expect([request.verifySignature(), CertificateRequest.fromDer(flipped(request.der, -1)).verifySignature()]).toEqual(
      [true, false],
    );
    const crl = Crl.parse(fixture('root.crl'));
    expect([crl.size, crl.extension('crlNumber'), crl.verifySignature(root.publicKey), crl.find(leaf)]).toEqual([
      2,
      5n,
      true,
      undefined,
    ]);
    expect(crl.find(0x8002n)).toMatchObject({
      reason: 'keyCompromise',
      revocationDate: new Date('2024-01-02T03:04:05Z'),
    });
  });

  it('does not change when its input does', () => {
    const bytes = leaf.der.slice();
    const copy = Certificate.fromDer(bytes);
    bytes.fill(0);
    expect(copy.equals(leaf)).toBe(true);
  });
});

describe('odd certificates', () => {
  const fields = fieldsOf(issue('CN=a', ca).certificate);
  const resigned = (index: number, field: Uint8Array) => signFields(fields.with(index, field), ca.keys.privateKey);
  const withExtensions = (...extensions: Uint8Array[]) => resigned(7, der.explicit(3, der.sequenceOf(extensions)));
  const roots = [ca.certificate];

  it.each([0n, -5n])('loads the serial number %i', (serial) => {
    expect(verifyChain(resigned(1, der.integer(serial)), { roots })[0].serialNumber).toBe(serial);
  });

  it('loads a bundle with an unknown algorithm, and fails only where that one is used', () => {
    const unknown = der.sequence(der.oid('2.999.9'));
    const odd = [resigned(6, der.sequence(unknown, der.bitString(Uint8Array.of(1)))), resigned(2, unknown)];
    const [key, signature, good] = Certificate.parseAll([...odd, ca.certificate].map(toPem).join(''));
    expect(() => key.publicKey).toThrow(refusal('UNSUPPORTED_ALGORITHM', '2.999.9'));
    expect(() => signature.verifySignature(good.publicKey)).toThrow(refusal('UNSUPPORTED_ALGORITHM', '2.999.9'));
    expect(verifyChain(issue('CN=b', ca).certificate, { roots: [key, signature, good] })).toHaveLength(2);
  });

  it('keeps a damaged extension, which then never passes for an absent one', () => {
    const certificate = withExtensions(der.sequence(der.oid('2.5.29.15'), der.octetString(der.nullValue())));
    expect(certificate.extensions[0].problem).toContain('keyUsage is damaged');
    expect(() => certificate.extension('keyUsage')).toThrow(refusal('MALFORMED'));
    expect(() => verifyChain(certificate, { roots })).toThrow(refusal('MALFORMED', '"CN=a"'));
  });

  it('refuses a repeated extension, a wrong version, trailing data and a size over the limit', () => {
    const extension = der.sequence(der.oid('2.999'), der.octetString(der.nullValue()));
    expect(() => withExtensions(extension, extension)).toThrow(refusal('MALFORMED', 'twice'));
    for (const version of [0, 3])
      expect(() => resigned(0, der.explicit(0, der.integer(version)))).toThrow(refusal('MALFORMED'));
    expect(() => Certificate.fromDer(Uint8Array.of(...ca.certificate.der, 0))).toThrow(refusal('MALFORMED'));
    expect(() => resigned(6, der.sequence(new Uint8Array(X509_LIMITS.itemBytes)))).toThrow(refusal('LIMIT_EXCEEDED'));
  });

  it('refuses a signature whose two algorithm identifiers differ', () => {
    const certificate = signFields(fields, ca.keys.privateKey, undefined, der.sequence(ECDSA_SHA256, der.nullValue()));
    expect(certificate.signatureFault(ca.keys.publicKey)).toContain('differ');
  });

  const curve = (spec: ECParameterSpec, form: string) => {
    const parameters = AlgorithmParameters.getInstance('EC');
    parameters.init(spec);
    return parameters.getEncoded(form);
  };
  const p256 = ECParameterSpec.named('P-256');
  it.each([
    ['NULL', der.nullValue(), true],
    ["the key's curve by name", curve(p256, 'named'), true],
    ["the key's curve in full", curve(p256, 'explicit'), true],
    ['another curve', curve(ECParameterSpec.named('P-384'), 'named'), false],
    ["the key's curve with another generator", curve(p256.withGenerator(p256.basePoint.double()), 'explicit'), false],
    ['something else', der.integer(1), false],
  ])('ECDSA with %s for parameters', (_, parameters, isAccepted) => {
    const certificate = resigned(2, der.sequence(ECDSA_SHA256, parameters));
    expect(certificate.verifySignature(ca.keys.publicKey)).toBe(isAccepted);
    if (isAccepted) expect(verifyChain(certificate, { roots })).toHaveLength(2);
    else expect(() => verifyChain(certificate, { roots })).toThrow(refusal('BAD_SIGNATURE', "not the signing key's"));
  });
});

describe('issuing', () => {
  it('writes no ECDSA parameters, even for a key with an unnamed curve', () => {
    const p256 = ECParameterSpec.named('P-256');
    const { certificate } = issue('CN=a', undefined, {
      keys: newKeys('EC', p256.withGenerator(p256.basePoint.double())),
    });
    expect(fieldsOf(certificate)[2]).toEqual(der.sequence(ECDSA_SHA256));
    expect(certificate.signatureAlgorithm.parameters).toBeUndefined();
  });

  it.each([
    ['80ff', '02030080ff'],
    ['00007f', '02017f'],
    ['00ff', '020200ff'],
  ])('writes the serial bytes %s as %s', (bytes, encoded) => {
    expect(toHex(fieldsOf(issue('CN=a', ca, { serialNumber: fromHex(bytes) }).certificate)[1])).toBe(encoded);
  });

  it('draws serial numbers that are positive and differ', () => {
    const serials = Array.from({ length: 24 }, () => issue('CN=a', ca, { keys: ca.keys }).certificate.serialNumber);
    expect(new Set(serials.filter((serial) => serial > 1n << 64n)).size).toBe(24);
  });

  it('writes dates from 2050 on as GeneralizedTime, without a fraction', () => {
    const times = { notBefore: new Date('2049-12-31T23:59:59.999Z'), notAfter: new Date('2050-01-01T00:00:00.123Z') };
    const validity = new DerReader(fieldsOf(issue('CN=a', ca, times).certificate)[4]).enter();
    const texts = [Tag.UTC_TIME, Tag.GENERALIZED_TIME].map((tag) => validity.string(Tag.IA5_STRING, tag));
    expect(texts).toEqual(['491231235959Z', '20500101000000Z']);
  });

  it("copies the issuer's name byte for byte", () => {
    const attributes = [der.string('Zoë', Tag.BMP_STRING), der.string('é', Tag.T61_STRING)].map((value) =>
      der.sequence(der.oid('2.5.4.10'), value),
    );
    const subject = Name.fromDer(der.sequence(der.element(Tag.SET, attributes)));
    const issuer = issueCa('', undefined, { subject });
    expect([issue('CN=a', issuer).certificate.issuer.der, crlOf(issuer).issuer.der]).toEqual([
      subject.der,
      subject.der,
    ]);
  });

  it('marks the alternative names of an empty subject critical, and lets criticality be chosen', () => {
    const extensions: ExtensionsInit = {
      subjectAltName: [{ type: 'dns', value: 'a' }],
      keyUsage: ['digitalSignature'],
      critical: { keyUsage: false },
    };
    expect(issue('', ca, { extensions }).certificate.extensions.map(({ name, critical }) => [name, critical])).toEqual([
      ['subjectAltName', true],
      ['keyUsage', false],
      ['subjectKeyIdentifier', false],
      ['authorityKeyIdentifier', false],
    ]);
  });

  it('gives an entry that is carried over its new reason', () => {
    const [held] = crlOf(ca, { entries: [{ serialNumber: 1n, reason: 'certificateHold' }] }).entries;
    const reasonOf = (reason: typeof held.reason) => crlOf(ca, { entries: [{ ...held, reason }] }).find(1n)?.reason;
    expect(reasonOf('keyCompromise')).toBe('keyCompromise');
    expect([reasonOf('unspecified'), reasonOf(undefined)]).toEqual([undefined, 'certificateHold']);
  });

  it('carries over the extensions of another certificate, and the entries of another CRL', () => {
    const { extensions } = Certificate.parse(fixture('leaf.pem'));
    expect(issue('CN=a', ca, { extensions: { other: extensions } }).certificate.extensions).toEqual(extensions);
    const { entries } = Crl.parse(fixture('root.crl'));
    const summary = (crl: { entries: Crl['entries'] }) => crl.entries.map((entry) => ({ ...entry, issuer: undefined }));
    expect(summary(crlOf(ca, { entries }))).toEqual(summary({ entries }));
  });

  it('keeps the issuers of an indirect CRL apart', () => {
    const other = issueCa('CN=Other');
    const of = ({ certificate }: typeof ca) => ({
      certificateIssuer: [{ type: 'directory', value: certificate.subject } as const],
    });
    const entries = [[1n], [2n, of(other)], [1n], [3n, of(ca)], [2n]] as const;
    const crl = crlOf(ca, { entries: entries.map(([serialNumber, extensions]) => ({ serialNumber, extensions })) });
    expect(crl.entries.map(({ issuer }) => issuer.get('CN'))).toEqual(['CA', 'Other', 'Other', 'CA', 'CA']);
    const isListed = (issuer: typeof ca) =>
      [1n, 2n, 3n].map((serialNumber) => !!crl.find(issue('CN=a', issuer, { serialNumber }).certificate));
    expect([isListed(ca), isListed(other)]).toEqual([
      [true, true, true],
      [true, true, false],
    ]);
  });

  it('finds exactly the serial numbers that a CRL lists', () => {
    const serial = fc.oneof(
      fc.bigInt(),
      fc.bigInt(-3n, 3n).map((n) => n * 1_073_741_789n),
    );
    fc.assert(
      fc.property(fc.array(serial), serial, (listed, other) => {
        const crl = crlOf(ca, { entries: listed.map((serialNumber) => ({ serialNumber })) });
        for (const each of [...listed, other])
          expect(crl.find(each)?.serialNumber).toBe(listed.includes(each) ? each : undefined);
      }),
      { numRuns: 40 },
    );
  });

  it.each<[string, PartyInit, string]>([
    ["a key that is not the issuer's", { signingKey: newKeys().privateKey }, 'KEY_MISMATCH'],
    ['a key of another kind', { signingKey: newKeys('Ed25519').privateKey }, 'KEY_MISMATCH'],
    ['a key that cannot sign', { signingKey: newKeys('X25519').privateKey }, 'INVALID_ARGUMENT'],
    ['SHA-1', { hash: 'sha1' }, 'INVALID_ARGUMENT'],
    ['MD5', { hash: 'MD5' }, 'UNSUPPORTED_ALGORITHM'],
    ['PSS with an EC key', { pss: true }, 'INVALID_ARGUMENT'],
    ['a serial of zero', { serialNumber: 0n }, 'INVALID_ARGUMENT'],
    ['a serial of 21 bytes', { serialNumber: 1n << 159n }, 'INVALID_ARGUMENT'],
    ['an end before the start', { notAfter: daysFromNow(-40) }, 'INVALID_ARGUMENT'],
    ['an invalid date', { notAfter: new Date(NaN) }, 'INVALID_ARGUMENT'],
    ['no name at all', { subject: '' }, 'INVALID_ARGUMENT'],
    ['a misspelt extension', { extensions: { keyUsages: [] } as object }, 'INVALID_ARGUMENT'],
    ['a misspelt key usage', { extensions: { keyUsage: ['sign' as never] } }, 'INVALID_ARGUMENT'],
    ['a misspelt purpose', { extensions: { extendedKeyUsage: ['server' as never] } }, 'INVALID_ARGUMENT'],
    ['an empty list', { extensions: { subjectAltName: [] } }, 'INVALID_ARGUMENT'],
    ['a bad address', { extensions: { subjectAltName: [{ type: 'ip', value: '1.2.3' }] } }, 'INVALID_ARGUMENT'],
    ['a negative path length', { extensions: { basicConstraints: { ca: true, pathLength: -1 } } }, 'INVALID_ARGUMENT'],
    [
      'one extension twice',
      { extensions: { inhibitAnyPolicy: 1, other: [{ oid: '2.5.29.54', critical: true, der: der.integer(1) }] } },
      'INVALID_ARGUMENT',
    ],
  ])('refuses %s', (_, init, code) => expect(() => issue('CN=a', ca, init)).toThrow(refusal(code)));
});

describe('a key that stays in an asynchronous provider', () => {
  class RemoteSigner extends SignatureSpi {
    inner = Signature.getInstance('SHA256withECDSA');
    engineInitSign = () => this.inner.initSign(ca.keys.privateKey);
    engineInitVerify = () => expect.unreachable();
    engineVerify = () => expect.unreachable();
    engineUpdate = (data: Uint8Array) => this.inner.update(data);
    engineSign = (): never => {
      throw new AsyncOnlyError('sign');
    };
    engineSignAsync = async () => this.inner.sign();
  }
  class Remote extends Provider {
    constructor() {
      super('Remote', '1', 'signs elsewhere');
      this.putService({ type: 'Signature', algorithm: 'SHA256withECDSA', create: () => new RemoteSigner() });
    }
  }
  class RemoteKey extends ECPrivateKey {
    provider = new Remote();
    getParams = () => ECParameterSpec.named('P-256');
    getProvider = () => this.provider;
  }
  const common = { subject: 'CN=a', publicKey: ca.keys.publicKey, signingKey: new RemoteKey(), issuer: ca.certificate };
  const notAfter = daysFromNow(1);

  it('signs certificates, requests and CRLs', async () => {
    const { subject, publicKey, signingKey, issuer } = common;
    const signed = [
      await createCertificateAsync({ ...common, notAfter }),
      await createCertificateRequestAsync({ subject, publicKey, signingKey }),
      await createCrlAsync({ issuer, signingKey, nextUpdate: notAfter }),
    ];
    expect(signed.map((each) => each.verifySignature(ca.keys.publicKey))).toEqual([true, true, true]);
  });

  it('says what it cannot do', () => {
    expect(() => createCertificate({ ...common, notAfter })).toThrow(refusal('ASYNC_ONLY'));
    expect(() => createCertificateRequest({ ...common, publicKey: undefined })).toThrow(
      refusal('INVALID_ARGUMENT', 'publicKey'),
    );
    const store = new KeyStore().setKeyEntry('a', common.signingKey, [ca.certificate]);
    expect(() => store.store({ password: 'secret' })).toThrow(refusal('INVALID_ARGUMENT', 'cannot leave'));
  });
});
