import { createHash } from 'node:crypto';
import { createReadStream, readFileSync } from 'node:fs';
import { describeWith, toHex, utf8, vectorPath, vectors } from '@anycurve/testing';
import { Certificate, Crl } from '@anycurve/x509';
import { expect, it } from 'vitest';
import {
  SignedData,
  Timestamp,
  TimestampRequest,
  verifySignedData,
  verifySignedDataStream,
  verifyTimestamp,
} from '../../src/index.ts';
import { refusal } from './pki.ts';

const read = (path) => readFileSync(vectorPath('cms', path));
const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');
const anySigner = { allowUntrustedSigner: true };
const old = { ...anySigner, allowLegacy: true };

describeWith([vectors('cms')], 'signed samples', () => {
  it.each([
    ['rfc4134/4.1.bin', 'c875df2a4210704a', old],
    ['rfc4134/4.2.bin', 'c875df2a4210704a', old],
    ['rfc4134/4.3.bin', 'c875df2a4210704a', old, 'rfc4134/ExContent.bin'],
    ['rfc4134/4.4.bin', 'c875df2a4210704a', old],
    ['rfc4134/4.5.bin', 'c875df2a4210704a', old],
    ['rfc4134/4.7.bin', 'c875df2a4210704a', old],
    ['rfc4134/4.8.eml', '8f34d6d5cdd95099', old],
    ['rfc4134/4.9.eml', '8f34d6d5cdd95099', old],
    ['rfc4134/4.10.bin', 'c875df2a4210704a', old],
    ['signed/firefox.ber', 'c6ca1ef25c98d155', anySigner, 'signed/firefox.content'],
    ['signed/ecdsa-ber.p7m', '724c51bbe76da05a', anySigner],
    ['signed/ecdsa-der.p7m', '724c51bbe76da05a', anySigner],
    ['signed/scep.p7m', '5b197b2af721bce4', anySigner],
    ['signed/pss-sha256-detached.p7s', '6f3438001129a90c', anySigner, 'signed/pss.content'],
    ['signed/pss-sha1.p7m', '6f3438001129a90c', old],
    ['signed/pss-sha512.p7m', '6f3438001129a90c', anySigner],
    ['signed/countersigned.p7m', '9834876dcfb05cb1', old],
    ['signed/key-identifier.p7m', '728be51f7b63dcf7', anySigner],
  ])('verifies %s, whole and as a stream', async (path, digest, options, contentPath) => {
    const content = contentPath && read(contentPath);
    expect(sha256(verifySignedData(read(path), { ...options, content }).content)).toMatch(new RegExp(`^${digest}`));
    const hash = createHash('sha256');
    const stream = createReadStream(vectorPath('cms', path), { highWaterMark: 97 });
    await verifySignedDataStream(stream, { ...options, content, onUnverifiedContent: (chunk) => hash.update(chunk) });
    expect(hash.digest('hex')).toMatch(new RegExp(`^${digest}`));
    if (options !== old) return;
    expect(refusal(() => verifySignedData(read(path), { ...anySigner, content }))).toBe('LEGACY_ALGORITHM');
  });

  it("verifies GnuTLS's Ed25519 without attributes", () => {
    const { content, signers } = verifySignedData(read('signed/ed25519.p7m'), anySigner);
    expect([content.length, signers[0].info.signedAttributes]).toEqual([26, undefined]);
  });

  const carl = () => ({
    roots: ['CarlDSSSelf.cer', 'CarlRSASelf.cer'].map((name) => Certificate.parse(read(`rfc4134/${name}`))),
    allowLegacy: true,
  });

  it('verifies two DSA signers, one of whom inherits her parameters from the path', () => {
    const { signers } = verifySignedData(read('rfc4134/4.6.bin'), carl());
    expect(signers.map(({ certificate }) => certificate.subject.get('CN'))).toEqual(['AliceDSS', 'DianeDSS']);
  });

  it('follows a countersignature to its root, and uses a carried CRL only on request', () => {
    const [signer] = verifySignedData(read('rfc4134/4.4.bin'), carl()).signers;
    expect(signer.countersigners[0].path.map(({ subject }) => subject.get('CN'))).toEqual(['AliceRSA', 'CarlRSA']);
    expect(refusal(() => verifySignedData(read('rfc4134/4.4.bin'), { ...carl(), crls: [] }))).toBe('BAD_CHAIN REVOKED');
    const crls = [Crl.parse(read('rfc4134/CarlRSACRLEmpty.crl'))];
    expect(refusal(() => verifySignedData(read('rfc4134/4.2.bin'), { ...carl(), crls }))).toMatch(/^BAD_CHAIN/);
  });

  it('reads a bundle of certificates, which is not a valid message', () => {
    const { signers, certificates, crls } = SignedData.parse(read('rfc4134/4.11.bin'));
    expect([signers.length, certificates.length, crls.length]).toEqual([0, 2, 1]);
    expect(refusal(() => verifySignedData(read('rfc4134/4.11.bin'), old))).toBe('NO_SIGNERS');
  });

  it.each(['3.1.bin', '5.1.bin', '5.3.eml', '6.0.bin', '7.1.bin'])('says that %s is not signed', (name) => {
    expect(() => verifySignedData(read(`rfc4134/${name}`), old)).toThrow(/is not signed: its type is \w*[dD]ata/);
  });

  it('checks the stamps of a signer and of its countersigner', () => {
    const [signer] = verifySignedData(read('signed/countersigned.p7m'), old).signers;
    expect([signer.timestamp.time, signer.countersigners[0].timestamp.time]).toEqual([
      expect.any(Date),
      expect.any(Date),
    ]);
  });

  it("judges Firefox's signer at the time of Apple's stamp", () => {
    const message = SignedData.parse(read('signed/firefox.ber'));
    const options = { content: read('signed/firefox.content'), allowLegacy: true };
    const [signer] = verifySignedData(message, {
      ...options,
      ...anySigner,
      timestampRoots: message.certificates,
    }).signers;
    expect(signer.time).toEqual(signer.timestamp.time);
    expect(signer.timestamp.path.at(-1).subject.get('CN')).toBe('Apple Root CA');
  });
});

describeWith([vectors('ml-dsa')], 'the examples of ML-DSA in CMS', () => {
  it.each([44, 65, 87])('verifies ML-DSA-%i', (size) => {
    const certificates = [Certificate.parse(readFileSync(vectorPath('ml-dsa', `rfc9881/ML-DSA-${size}.crt`)))];
    const message = readFileSync(vectorPath('ml-dsa', `cms/mldsa${size}.pem`), 'utf8');
    expect(verifySignedData(message, { ...anySigner, certificates }).content).toHaveLength(52);
    expect(refusal(() => verifySignedData(message, anySigner))).toBe('SIGNER_NOT_FOUND');
  });
});

describeWith([vectors('cms')], 'sample time stamps', () => {
  const trusting = (name) => ({ content: utf8('hello'), roots: Certificate.parseAll(read(`tsp/${name}`)) });

  it.each([
    ['sigstage-sha256.tsr', 'sigstage-chain.pem', 'SHA-256', '2025-05-09T11:58:55'],
    ['sigstage-sha384.tsr', 'sigstage-chain.pem', 'SHA-384', '2025-05-09T11:58:55'],
    ['sigstage-sha512.tsr', 'sigstage-chain.pem', 'SHA-512', '2025-05-09T11:58:56'],
    ['sigstage-no-embedded-cert.tsr', 'sigstage-chain.pem', 'SHA-256', '2025-06-18T08:13:02'],
    ['identrust.tsr', 'identrust-root.pem', 'SHA-512', '2025-03-11T08:52:08'],
  ])('verifies %s', (name, chain, hash, time) => {
    const verified = verifyTimestamp(read(`tsp/${name}`), trusting(chain));
    expect([verified.stamp.imprint.hash, verified.time.toISOString().slice(0, 19)]).toEqual([hash, time]);
    const other = { ...trusting(chain), content: utf8('hallo') };
    expect(refusal(() => verifyTimestamp(read(`tsp/${name}`), other))).toBe('CONTENT_MISMATCH');
  });

  it('refuses a bad signature, and an authority under another root', () => {
    const sigstore = trusting('sigstage-chain.pem');
    expect(refusal(() => verifyTimestamp(read('tsp/sigstage-invalid-signature.tsr'), sigstore))).toBe('BAD_SIGNATURE');
    expect(refusal(() => verifyTimestamp(read('tsp/identrust.tsr'), sigstore))).toBe('BAD_CHAIN UNTRUSTED');
  });

  it('verifies a bare token on a digest', () => {
    const stamp = Timestamp.parse(read('tsp/digicert-2021.tst'));
    expect(toHex(stamp.imprint.digest)).toBe('09ca7e4eaa6e8ae9c7d261167129184883644d07dfba7cbfbc4c8a2e08360d5b');
    expect(verifyTimestamp(stamp, { ...anySigner, content: stamp.imprint }).time).toEqual(
      new Date('2021-05-02T19:43:07Z'),
    );
  });

  it('reads a request, and does not take it for a stamp', () => {
    expect(TimestampRequest.parse(read('tsp/sigstage-request.tsq')).imprint.hash).toMatch(/^SHA-/);
    expect(() => Timestamp.parse(read('tsp/sigstage-request.tsq'))).toThrow('a request');
  });
});
