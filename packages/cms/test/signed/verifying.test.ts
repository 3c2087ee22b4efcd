import { constructedTag, der, Tag } from '@anycurve/der';
import { ECParameterSpec, generateKeyPair } from '@anycurve/spi';
import { utf8 } from '@anycurve/testing';
import { caExtensions, CertificatePool, createOcspResponse, endEntityExtensions, Name } from '@anycurve/x509';
import { describe, expect, it } from 'vitest';
import {
  CMS_LIMITS,
  countersign,
  createSignedData,
  SignedData,
  SignerError,
  verifySignedData,
  verifySignedDataStream,
} from '../../src/index.ts';
import {
  algorithm,
  DATA,
  digestOf,
  ECDSA_SHA256,
  indefinite,
  message,
  pkcs9,
  SHA256,
  sha256,
  signerInfo,
  typeIs,
} from './forge.ts';
import { alice, bob, CONTENT, crlOfRoot, damaged, day, failure, party, refusal, root, roots } from './pki.ts';

const anySigner = { allowUntrustedSigner: true };
const rsa = party('RSA', { issuer: root, kind: 'RSA-2048' });
const by = (fields, rest = {}) =>
  message({ signers: [signerInfo(fields)], certificates: [(fields.signer ?? alice).certificate], ...rest });
const usual = [typeIs(DATA), digestOf(CONTENT)];
const protection = (hash, signature) => pkcs9(52, der.sequence(hash, signature.with(0, constructedTag(1))));

describe('what other writers send', () => {
  const pieces = indefinite(0x24, [
    der.octetString(CONTENT.subarray(0, 3)),
    indefinite(0x24, [der.octetString(CONTENT.subarray(3))]),
  ]);
  const issuer = party('CN=CSCA,O=Ministry,C=UT');
  const officer = party('Officer', { issuer, serialNumber: 7n });
  const namesake = party('Namesake', { issuer: root, serialNumber: 7n });

  it.each([
    ['indefinite lengths', message({ wrap: indefinite })],
    ['content in pieces', message({ content: pieces })],
    ['attributes that are not in the order of DER', by({ attributes: usual.toReversed() })],
    ['attributes sent in BER but signed in DER', by({ sent: indefinite(constructedTag(0), usual) })],
    ['rsaEncryption', by({ signer: rsa, signatureAlgorithm: algorithm('1.2.840.113549.1.1.1', der.nullValue()) })],
    ['id-ecPublicKey', by({ signatureAlgorithm: algorithm('1.2.840.10045.2.1') })],
    [
      'id-ecPublicKey with its curve',
      by({ signatureAlgorithm: algorithm('1.2.840.10045.2.1', der.oid('1.2.840.10045.3.1.7')) }),
    ],
    ['NULL after the hash', by({ hash: algorithm(SHA256, der.nullValue()) })],
    [
      'NULL after the hash in the protected copy alone',
      by({ attributes: [...usual, protection(algorithm(SHA256, der.nullValue()), algorithm(ECDSA_SHA256))] }),
    ],
    ['a signature algorithm in place of the hash', by({ hash: algorithm(ECDSA_SHA256) })],
    ['no hash announced', message({ hashes: [] })],
    ['zeros after the end', Buffer.concat([message(), new Uint8Array(5000)])],
    [
      'a certificate that cannot be read',
      message({ certificates: [der.sequence(der.nullValue()), alice.certificate] }),
    ],
    [
      'an issuer in another order',
      by(
        { signer: officer, issuer: Name.parse('C=UT,O=Ministry,CN=CSCA').der },
        { certificates: [namesake.certificate, officer.certificate] },
      ),
    ],
  ])('verifies %s', async (_, encoded) => {
    const options = { roots: new CertificatePool([...roots, issuer.certificate]) };
    expect(verifySignedData(encoded, options).content).toEqual(CONTENT);
    expect((await verifySignedDataStream([encoded], options)).signers).toHaveLength(1);
  });

  it('finds a signer by its key identifier, beside a certificate in which that is damaged', () => {
    const identifier = der.octetString(bob.certificate.extension('subjectKeyIdentifier'));
    const odd = bob.certificate.der.with(Buffer.from(bob.certificate.der).indexOf(identifier), Tag.INTEGER);
    const [signer] = createSignedData(CONTENT, { ...alice, identifyBy: 'subjectKeyIdentifier' }).signers;
    const encoded = message({ signers: [signer.der], certificates: [odd, alice.certificate] });
    expect(verifySignedData(encoded, { roots }).message.certificates).toHaveLength(2);
  });

  it('keeps the signers and the certificates of a stream as they came', async () => {
    const certificates = [bob.certificate, alice.certificate, bob.certificate];
    const signers = [signerInfo(), signerInfo({ signer: bob })];
    for (const inOrder of [signers, signers.toReversed()]) {
      const verified = await verifySignedDataStream(message({ signers: inOrder, certificates }), { roots });
      expect(verified.signers.map(({ info }) => info.der)).toEqual(inOrder);
      expect(verified.message.certificates.map((each) => each.der)).toEqual(certificates.map((each) => each.der));
    }
  });

  it('verifies content of PKCS#7 that is no OCTET STRING, and keeps its form', async () => {
    const inner = der.integer(5);
    const encoded = by(
      { attributes: [typeIs('2.999'), digestOf(inner)] },
      { type: '2.999', content: der.sequence(inner) },
    );
    expect(verifySignedData(encoded, { roots }).content).toEqual(inner);
    expect((await verifySignedDataStream(encoded, { roots })).contentType).toBe('2.999');
    expect(Buffer.from(countersign(encoded, bob).der).includes(der.explicit(0, der.sequence(inner)))).toBe(true);
  });
});

describe('what is not valid', () => {
  const other = utf8('The parties differ.\n');
  const signed = signerInfo();
  const { signature } = SignedData.parse(message({ signers: [signed] })).signers[0];
  const attributes = der.element(Tag.SET, usual);
  const essOf = ({ certificate }) =>
    pkcs9('16.2.47', der.sequence(der.sequence(der.sequence(der.octetString(sha256(certificate.der))))));

  it.each([
    ['no signers', 'NO_SIGNERS', message({ signers: [] })],
    ['other content', 'CONTENT_MISMATCH', message({ content: der.octetString(other) })],
    [
      'other content, without attributes',
      'BAD_SIGNATURE',
      by({ attributes: false }, { content: der.octetString(other) }),
    ],
    ['another type of content', 'CONTENT_MISMATCH', message({ type: '2.999' })],
    ['a type that no attribute protects', 'BAD_ATTRIBUTE', by({ attributes: false }, { type: '2.999' })],
    [
      'attributes offered as the content',
      'CONTENT_MISMATCH',
      by({ attributes: false, signature }, { content: der.octetString(attributes) }),
    ],
    ['attributes in another order than was signed', 'BAD_SIGNATURE', by({ attributes: usual.toReversed(), signature })],
    ['an empty set of attributes', 'BAD_ATTRIBUTE', by({ attributes: [] })],
    ['no digest', 'BAD_ATTRIBUTE', by({ attributes: [typeIs(DATA)] })],
    ['no type', 'BAD_ATTRIBUTE', by({ attributes: [digestOf(CONTENT)] })],
    ['two digests', 'BAD_ATTRIBUTE', by({ attributes: [...usual, digestOf(other)] })],
    [
      'a digest with two values',
      'BAD_ATTRIBUTE',
      by({ attributes: [typeIs(DATA), pkcs9(4, ...[CONTENT, other].map((each) => der.octetString(sha256(each))))] }),
    ],
    ['a time that is none', 'MALFORMED', by({ attributes: [...usual, pkcs9(5, der.nullValue())] })],
    [
      'other algorithms than were protected',
      'BAD_ATTRIBUTE',
      by({ attributes: [...usual, protection(algorithm(SHA256), algorithm('1.2.840.10045.4.3.3'))] }),
    ],
    ['another certificate than was named', 'BAD_ATTRIBUTE', by({ attributes: [...usual, essOf(bob)] })],
    ['two hash functions', 'BAD_SIGNATURE', by({ signatureAlgorithm: algorithm('1.2.840.10045.4.3.3') })],
    [
      "another curve than the key's",
      'BAD_SIGNATURE',
      by({ signatureAlgorithm: algorithm('1.2.840.10045.2.1', der.oid('1.3.132.0.34')) }),
    ],
    [
      "another kind of key than the certificate's",
      'BAD_SIGNATURE',
      by({ signatureAlgorithm: algorithm('1.2.840.113549.1.1.11') }),
    ],
    ["another's key", 'BAD_SIGNATURE', by({ signer: { ...alice, signingKey: bob.signingKey } })],
    ['a signature with a byte after it', 'BAD_SIGNATURE', by({ signature: Uint8Array.of(...signature, 0) })],
    ['MD5', 'UNSUPPORTED_ALGORITHM', by({ hash: algorithm('1.2.840.113549.2.5') })],
    ['an unknown signature algorithm', 'UNSUPPORTED_ALGORITHM', by({ signatureAlgorithm: algorithm('2.999') })],
    ['no certificate', 'SIGNER_NOT_FOUND', message({ certificates: [bob.certificate] })],
    ['data after the end', 'MALFORMED', Buffer.concat([message(), utf8('more')])],
  ])('refuses %s', async (_, code, encoded) => {
    for (const options of [{ roots }, anySigner]) {
      expect(refusal(() => verifySignedData(encoded, options))).toBe(code);
      await expect(verifySignedDataStream(encoded, options)).rejects.toMatchObject({ code });
    }
  });

  it('does not sign bare content that could pass for the attributes of other content', () => {
    expect(refusal(() => createSignedData(attributes, { ...alice, signedAttributes: false }))).toBe('INVALID_ARGUMENT');
    expect(verifySignedData(createSignedData(attributes, alice), { roots }).content).toEqual(attributes);
  });

  it('refuses a good signer beside a bad one, and gives the verdict on each', () => {
    const bad = signerInfo({ signer: bob, signature });
    const error = failure(() =>
      verifySignedData(message({ signers: [signed, bad], certificates: [alice.certificate, bob.certificate] }), {
        roots,
      }),
    );
    expect(error).toBeInstanceOf(SignerError);
    expect(error.message).toMatch(/^signer 2 of 2: /);
    expect(error.signers.map((each) => each.valid || each.error.code)).toEqual([true, 'BAD_SIGNATURE']);
  });

  it('does not let attached content stand in for the content that is given', async () => {
    expect(verifySignedData(message(), { roots, content: CONTENT }).content).toEqual(CONTENT);
    expect(refusal(() => verifySignedData(message(), { roots, content: other }))).toBe('CONTENT_MISMATCH');
    await verifySignedDataStream(message(), { roots, content: [CONTENT] });
    await expect(verifySignedDataStream(message(), { roots, content: [other] })).rejects.toThrow('other content');
  });

  it('needs allowLegacy for SHA-1 and for a short key, even without a chain', () => {
    const short = party('Short', { issuer: root, keys: generateKeyPair('RSA-1024', { allowWeak: true }) });
    expect(refusal(() => createSignedData(CONTENT, short))).toBe('LEGACY_ALGORITHM');
    for (const signer of [short, { ...alice, hash: 'SHA-1' }]) {
      const old = createSignedData(CONTENT, { ...signer, allowLegacy: true });
      expect(refusal(() => verifySignedData(old, anySigner))).toBe('LEGACY_ALGORITHM');
      expect(verifySignedData(old, { roots, allowLegacy: true }).content).toEqual(CONTENT);
    }
  });
});

describe("a signer's path", () => {
  const verdict = (signer, options) =>
    refusal(() => verifySignedData(createSignedData(CONTENT, signer), { roots, ...options }));

  it('is required, or waived by name', () => {
    for (const options of [
      undefined,
      {},
      { roots, ...anySigner },
      { ...anySigner, crls: [] },
      { ...anySigner, purpose: 'any' },
      { root: roots },
      { roots: ['PEM'] },
    ]) {
      expect(refusal(() => verifySignedData(message(), options))).toBe('INVALID_ARGUMENT');
    }
    expect(verifySignedData(message(), anySigner).signers[0].path).toBeUndefined();
  });

  it('does not end at a root that the message brings', () => {
    const stranger = party('Root');
    expect(verdict({ ...party('Alice', { issuer: stranger }), chain: [stranger.certificate] })).toBe(
      'BAD_CHAIN UNTRUSTED',
    );
    expect(verdict(alice, { roots: [] })).toBe('BAD_CHAIN UNTRUSTED');
  });

  it("is judged at the caller's time, and never at the signer's", () => {
    const expired = party('Old', { issuer: root, notAfter: day(-1) });
    expect(verdict({ ...expired, signingTime: day(-2) })).toBe('BAD_CHAIN EXPIRED');
    expect(verifySignedData(createSignedData(CONTENT, expired), { roots, time: day(-2) }).signers[0].time).toEqual(
      day(-2),
    );
  });

  it('must allow signing, and the purpose that is asked for', () => {
    expect(verdict(party('Sealed', { issuer: root, extensions: { keyUsage: ['keyAgreement'] } }))).toBe(
      'BAD_CHAIN WRONG_PURPOSE',
    );
    const server = party('Server', { issuer: root, extensions: endEntityExtensions({ hosts: ['example.com'] }) });
    expect(verdict(server, { purpose: 'emailProtection' })).toBe('BAD_CHAIN WRONG_PURPOSE');
  });

  it('is checked against CRLs and OCSP responses', () => {
    expect(verdict(alice, { crls: [crlOfRoot([alice.certificate])] })).toBe('BAD_CHAIN REVOKED');
    expect(verdict(alice, { crls: [] })).toBe('BAD_CHAIN REVOCATION_UNKNOWN');
    expect(verdict(alice, { ocspResponses: [] })).toBe('BAD_CHAIN REVOCATION_UNKNOWN');
    const ocspResponses = [
      createOcspResponse({
        issuer: root.certificate,
        signingKey: root.signingKey,
        answers: [{ certificate: alice.certificate, status: 'good' }],
      }),
    ];
    expect(verifySignedData(message(), { roots, ocspResponses }).signers).toHaveLength(1);
  });
});

describe('countersignatures', () => {
  it('list one that is not trusted, and refuse one that is damaged', () => {
    const witnessed = countersign(createSignedData(CONTENT, alice), party('Stranger'));
    const [{ countersigners }] = verifySignedData(witnessed, { roots }).signers;
    expect(countersigners).toMatchObject([{ valid: false, error: { code: 'BAD_CHAIN' } }]);
    const bad = damaged(witnessed.der, countersigners[0].info.signature);
    expect(() => verifySignedData(bad, anySigner)).toThrow('a countersignature is bad');
  });

  it("do not take another's certificate with the same serial number for a missing one", () => {
    const { serialNumber } = alice.certificate;
    const absent = { ...party('Absent', { serialNumber }), includeCertificate: false };
    for (const witness of [absent, { ...absent, signedAttributes: false }]) {
      const [{ countersigners }] = verifySignedData(countersign(message(), witness), { roots }).signers;
      expect(countersigners).toMatchObject([{ valid: false, error: { code: 'SIGNER_NOT_FOUND' } }]);
    }
  });

  it('are not made of an ordinary signature on the same bytes', () => {
    const { signature } = SignedData.parse(message()).signers[0];
    const ordinary = signerInfo({ attributes: [typeIs(DATA), digestOf(signature)] });
    const [{ countersigners }] = verifySignedData(by({ signature, unsigned: [pkcs9(6, ordinary)] }), { roots }).signers;
    expect(countersigners).toMatchObject([{ valid: false, error: { code: 'UNSUPPORTED_FORMAT' } }]);
  });
});

describe('limits', () => {
  const many = (count, item) => Array.from({ length: count }, () => item);

  it.each([
    ['signers', () => message({ signers: many(CMS_LIMITS.signatures + 1, signerInfo()) })],
    ['certificates', () => message({ certificates: many(CMS_LIMITS.certificates + 1, der.sequence()) })],
    [
      'bytes of the certificates',
      () => message({ certificates: [alice.certificate, der.sequence(new Uint8Array(CMS_LIMITS.certificateBytes))] }),
    ],
    ['attributes', () => by({ attributes: many(CMS_LIMITS.attributes + 1, typeIs(DATA)) })],
    [
      'countersigners',
      () => by({ unsigned: [pkcs9(6, ...many(CMS_LIMITS.signatures, signerInfo({ hash: algorithm('2.999') })))] }),
    ],
  ])('bound the %s', (_, make) => {
    expect(refusal(() => verifySignedData(make(), { roots }))).toBe('LIMIT_EXCEEDED');
  });

  it('bound the certificates that are hashed for a signer', () => {
    const encoded = alice.certificate.der;
    const certificates = many(CMS_LIMITS.signatures + 1).map((_, i) => encoded.with(-1, encoded.at(-1) ^ (i + 1)));
    const { der: signer } = createSignedData(CONTENT, alice).signers[0];
    expect(refusal(() => verifySignedData(message({ signers: [signer], certificates }), { roots }))).toBe(
      'LIMIT_EXCEEDED',
    );
    const copies = message({ signers: [signer], certificates: many(CMS_LIMITS.signatures + 1, alice.certificate) });
    expect(verifySignedData(copies, { roots }).signers).toHaveLength(1);
  });

  it('are shared by all the searches for paths, and leave room for the most signers', () => {
    const signers = many(CMS_LIMITS.signatures).map((_, i) => party(`Signer ${i}`, { issuer: root }));
    const options = { roots, crls: [crlOfRoot()] };
    expect(verifySignedData(createSignedData(CONTENT, signers), options).signers).toHaveLength(signers.length);
    // Each of these is refused after 50 bad signatures, which one search alone would put up with.
    const namesakes = many(50).map(() => party('Middle', { issuer: root, extensions: caExtensions() }).certificate);
    const forged = many(3).map(() => ({ ...party('Forged', { issuer: party('Middle') }), chain: namesakes }));
    expect(refusal(() => verifySignedData(createSignedData(CONTENT, forged[0]), { roots }))).toMatch('BAD_CHAIN');
    expect(refusal(() => verifySignedData(createSignedData(CONTENT, forged), { roots }))).toBe('LIMIT_EXCEEDED');
  });

  it('bound the costly keys that nobody vouches for', () => {
    const p256 = ECParameterSpec.named('P-256');
    const signer = party('Custom', { issuer: root, kind: p256.withGenerator(p256.basePoint.double()) });
    const encoded = message({ signers: many(9, signerInfo({ signer })), certificates: [signer.certificate] });
    expect(refusal(() => verifySignedData(encoded, anySigner))).toBe('LIMIT_EXCEEDED');
    expect(verifySignedData(encoded, { roots }).signers).toHaveLength(9);
  });
});
