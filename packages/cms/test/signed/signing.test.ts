import { createHash } from 'node:crypto';
import { der } from '@anycurve/der';
import { AsyncOnlyError, generateKeyPair, PSSParameterSpec } from '@anycurve/spi';
import { wrapCryptoKeyPair } from '@anycurve/spi/webcrypto';
import { utf8 } from '@anycurve/testing';
import { caExtensions } from '@anycurve/x509';
import { describe, expect, it } from 'vitest';
import {
  addSigner,
  addSignerAsync,
  countersign,
  countersignAsync,
  createSignedData,
  createSignedDataAsync,
  verifySignedData,
} from '../../src/index.ts';
import { alice, authority, bob, CONTENT, crlOfRoot, party, refusal, root, roots } from './pki.ts';

const names = (signers) => signers.map(({ certificate }) => certificate.subject.get('CN')).sort();
const digestBy = (hash) => ({ hash, digest: createHash(hash.replace('-', '')).update(CONTENT).digest() });
const rsa = party('RSA', { issuer: root, kind: 'RSA-2048' });

describe('signing', () => {
  it.each([
    ['P-256', 'SHA-256', 'SHA256withECDSA'],
    ['P-521', 'SHA-512', 'SHA512withECDSA'],
    ['brainpoolP384r1', 'SHA-384', 'SHA384withECDSA'],
    ['Ed25519', 'SHA-512', 'Ed25519'],
    ['Ed448', 'SHAKE256-512', 'Ed448'],
    ['ML-DSA-65', 'SHA-512', 'ML-DSA-65'],
  ])('signs with %s, with and without attributes', (kind, hash, name) => {
    const signer = party(kind, { issuer: root, kind });
    for (const signedAttributes of [undefined, false]) {
      const { content, signers } = verifySignedData(createSignedData(CONTENT, { ...signer, signedAttributes }).der, {
        roots,
      });
      expect([content, signers[0].info.hash, signers[0].info.signatureAlgorithm.name]).toEqual([CONTENT, hash, name]);
    }
  });

  it('reports the path, the attributes and the times', () => {
    const middle = party('Middle', { issuer: root, extensions: caExtensions() });
    const own = { oid: '2.999.7', values: [der.string('approved')] };
    const signingTime = new Date('2020-02-02T02:02:02Z');
    const signer = {
      ...party('Carol', { issuer: middle }),
      chain: [middle.certificate],
      signingTime,
      signedAttributes: [own],
    };
    const time = new Date(Date.now() + 5000);
    const [result] = verifySignedData(createSignedData(CONTENT, signer).toPem(), { roots, time }).signers;
    expect(result.path.map(({ subject }) => subject.get('CN'))).toEqual(['Carol', 'Middle', 'Root']);
    expect([result.signingTime, result.time, result.timestamp]).toEqual([signingTime, time, undefined]);
    expect(result.attributes).toContainEqual(own);
    expect(result.attributes.map(({ oid }) => oid.replace('1.2.840.113549.1.9.', '')).sort()).toEqual([
      '16.2.47',
      '2.999.7',
      '3',
      '4',
      '5',
      '52',
    ]);
  });

  it('tells empty content from detached content', () => {
    expect(verifySignedData(createSignedData(new Uint8Array(), alice).der, { roots }).content).toHaveLength(0);
    const detached = createSignedData(new Uint8Array(), alice, { detached: true });
    expect(refusal(() => verifySignedData(detached, { roots }))).toBe('CONTENT_REQUIRED');
  });

  it('signs and verifies a digest that the caller computed', () => {
    const message = createSignedData(digestBy('SHA-384'), { ...rsa, pss: true, signingTime: false });
    expect([message.unverifiedContent, message.signers[0].hash]).toEqual([undefined, 'SHA-384']);
    expect(verifySignedData(message, { roots, content: CONTENT }).signers[0].signingTime).toBeUndefined();
    expect(verifySignedData(message, { roots, content: digestBy('sha384') }).content).toBeUndefined();
    expect(refusal(() => verifySignedData(message, { roots, content: digestBy('SHA-256') }))).toBe('CONTENT_REQUIRED');
  });

  it.each([alice, rsa])('checks a signature without attributes on a digest alone', (signer) => {
    const message = createSignedData(CONTENT, { ...signer, signedAttributes: false }, { detached: true });
    expect(verifySignedData(message, { roots, content: digestBy('SHA-256') }).signers).toHaveLength(1);
    const content = { hash: 'SHA-256', digest: new Uint8Array(32) };
    expect(refusal(() => verifySignedData(message, { roots, content }))).toBe('BAD_SIGNATURE');
  });

  it('takes several signers at once, or one after the other', async () => {
    const both = createSignedData(CONTENT, [alice, { ...rsa, hash: 'sha512', identifyBy: 'subjectKeyIdentifier' }]);
    expect(names(verifySignedData(addSigner(both.der, bob), { roots }).signers)).toEqual(['Alice', 'Bob', 'RSA']);
    const detached = await addSignerAsync(createSignedData(CONTENT, alice, { detached: true }), bob, {
      content: CONTENT,
    });
    expect(names(verifySignedData(detached, { roots, content: CONTENT }).signers)).toEqual(['Alice', 'Bob']);
    expect(refusal(() => addSigner(detached, rsa))).toBe('CONTENT_REQUIRED');
  });

  it('carries each certificate once', () => {
    const message = createSignedData(CONTENT, [alice, { ...bob, chain: [...roots, alice.certificate] }]);
    const { certificates } = countersign(message, { ...bob, chain: roots }, { signer: 0 });
    expect(certificates.map(({ subject }) => subject.get('CN')).sort()).toEqual(['Alice', 'Bob', 'Root']);
  });

  it('countersigns', async () => {
    const message = await countersignAsync(countersign(createSignedData(CONTENT, alice), bob), rsa);
    expect(names(verifySignedData(message.der, { roots }).signers[0].countersigners)).toEqual(['Bob', 'RSA']);
    expect(() => countersign(createSignedData(CONTENT, [alice, bob]), rsa)).toThrow('which signer');
  });

  it('carries CRLs and a type of content, and may leave out the certificate', () => {
    const message = createSignedData(
      CONTENT,
      { ...alice, includeCertificate: false },
      { contentType: '2.999.3', crls: [crlOfRoot()] },
    );
    expect(refusal(() => verifySignedData(message, { roots }))).toBe('SIGNER_NOT_FOUND');
    expect(verifySignedData(message, { roots, certificates: [alice.certificate], crls: [] }).contentType).toBe(
      '2.999.3',
    );
  });

  it('signs with a key whose provider is asynchronous', async () => {
    const pair = await crypto.subtle.generateKey({ name: 'ECDSA', namedCurve: 'P-256' }, false, ['sign', 'verify']);
    const signer = party('Web', { issuer: root, keys: await wrapCryptoKeyPair(pair) });
    expect(() => createSignedData(CONTENT, signer)).toThrow(AsyncOnlyError);
    expect(verifySignedData(await createSignedDataAsync(CONTENT, signer), { roots }).content).toEqual(CONTENT);
  });

  const ed25519 = party('Ed', { issuer: root, kind: 'Ed25519' });
  const messageDigest = { oid: '1.2.840.113549.1.9.4', values: [der.nullValue()] };

  it.each([
    ['KEY_MISMATCH', CONTENT, { ...alice, signingKey: bob.signingKey }],
    ['KEY_MISMATCH', CONTENT, { ...alice, signingKey: rsa.signingKey }],
    ['LEGACY_ALGORITHM', CONTENT, { ...alice, hash: 'SHA-1' }],
    ['UNSUPPORTED_ALGORITHM', CONTENT, { ...rsa, hash: 'MD5' }],
    ['INVALID_ARGUMENT', CONTENT, []],
    ['INVALID_ARGUMENT', 'text', alice],
    ['INVALID_ARGUMENT', CONTENT, { ...alice, detached: true }],
    ['INVALID_ARGUMENT', CONTENT, { ...alice, signingKey: 'a PEM key' }],
    ['INVALID_ARGUMENT', CONTENT, { ...alice, signingKey: generateKeyPair('X25519').privateKey }],
    ['INVALID_ARGUMENT', CONTENT, { signingKey: alice.signingKey }],
    ['INVALID_ARGUMENT', CONTENT, { ...alice, pss: true }],
    ['INVALID_ARGUMENT', CONTENT, { ...rsa, pss: PSSParameterSpec.forDigest('SHA-384'), hash: 'SHA-256' }],
    ['INVALID_ARGUMENT', CONTENT, { ...alice, timestamp: authority() }],
    ['INVALID_ARGUMENT', CONTENT, { ...alice, signedAttributes: [messageDigest] }],
    ['INVALID_ARGUMENT', CONTENT, { ...alice, unsignedAttributes: [{ oid: '2.999', values: [utf8('no DER')] }] }],
    ['INVALID_ARGUMENT', CONTENT, { ...alice, signedAttributes: false }, { contentType: '2.999' }],
    ['INVALID_ARGUMENT', CONTENT, alice, { contentType: 'data' }],
    ['INVALID_ARGUMENT', { hash: 'SHA-256', digest: new Uint8Array(31) }, alice],
    ['INVALID_ARGUMENT', digestBy('SHA-256'), ed25519],
    ['INVALID_ARGUMENT', digestBy('SHA-256'), { ...alice, hash: 'SHA-384' }],
    ['INVALID_ARGUMENT', digestBy('SHA-256'), { ...alice, signedAttributes: false }],
    ['INVALID_ARGUMENT', digestBy('SHA-256'), alice, { detached: false }],
  ])('refuses with %s (case %#)', (code, content, signer, options) => {
    expect(refusal(() => createSignedData(content, signer, options))).toBe(code);
  });
});
