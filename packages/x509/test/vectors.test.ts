import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { der } from '@anycurve/der';
import { describeWith, fromHex, readVectorJson, toHex, vectorPath, vectors } from '@anycurve/testing';
import { expect, it } from 'vitest';
import { Certificate, Crl, readItems, readPublicKey, verifyChain } from '../src/index.ts';
import { certificatesOf, issue, refusal } from './support.ts';

const vector = (...parts: string[]) => readFileSync(vectorPath(...parts));

interface PkitsCase {
  number: string;
  subpart: number | null;
  name: string;
  certPath: string[];
  crls: string[];
  initialPolicySet: string[];
  initialExplicitPolicy: boolean;
  initialPolicyMappingInhibit: boolean;
  initialAnyPolicyInhibit: boolean;
  valid: boolean;
  userConstrainedPolicySet?: string[];
}

/** The reasons for which each section's invalid paths may be refused, so that none passes by accident. */
const PKITS_REASONS: Record<string, RegExp> = {
  1: /BAD_SIGNATURE/,
  2: /EXPIRED|NOT_YET_VALID/,
  3: /UNTRUSTED/,
  4: /REVOKED|REVOCATION_UNKNOWN/,
  5: /REVOKED|NOT_A_CA/,
  6: /NOT_A_CA|PATH_TOO_LONG/,
  7: /NOT_A_CA|REVOCATION_UNKNOWN/,
  13: /NAME_NOT_PERMITTED/,
  14: /REVOKED|REVOCATION_UNKNOWN/,
  15: /REVOKED|REVOCATION_UNKNOWN/,
  16: /UNKNOWN_CRITICAL_EXTENSION/,
};

describeWith([vectors('pkits')], 'NIST PKITS', () => {
  const { validationTime, tests } = readVectorJson<{ validationTime: string; tests: PkitsCase[] }>(
    'pkits',
    'manifest.json',
  );

  it('has all its cases', () => expect(tests).toHaveLength(249));

  it.each(tests.map((test) => [`${test.number}${test.subpart ? `/${test.subpart}` : ''} ${test.name}`, test] as const))(
    '%s',
    (_, test) => {
      const [root, ...rest] = test.certPath.map((name) => Certificate.parse(vector('pkits', 'certs', name)));
      const isDsa = /^4\.1\.[456]$/.test(test.number);
      const verify = (allowLegacy = isDsa) =>
        verifyChain(rest.at(-1)!, {
          roots: [root],
          intermediates: rest.slice(0, -1),
          crls: test.crls.map((name) => Crl.parse(vector('pkits', 'crls', name))),
          time: new Date(validationTime),
          allowLegacy,
          policy: {
            initialSet: test.initialPolicySet,
            requireExplicit: test.initialExplicitPolicy,
            inhibitMapping: test.initialPolicyMappingInhibit,
            inhibitAny: test.initialAnyPolicyInhibit,
          },
        });
      if (isDsa && test.valid) expect(() => verify(false)).toThrow(refusal('LEGACY_ALGORITHM', 'DSA'));
      if (test.valid) {
        expect(verify().policies.toSorted()).toEqual(test.userConstrainedPolicySet!.toSorted());
      } else {
        const code = expect.stringMatching(PKITS_REASONS[test.number.split('.')[1]] ?? /POLICY_VIOLATION/);
        expect(verify).toThrow(expect.objectContaining({ name: 'ChainError', code }));
      }
    },
  );
});

describeWith([vectors('csca')], 'e-passport CAs with explicit parameters', () => {
  const { certificates, linkCertificates } = readVectorJson<{
    certificates: { file: string }[];
    linkCertificates: { file: string; issuerFile: string }[];
  }>('csca', 'manifest.json');
  const load = (file: string) => Certificate.parse(vector('csca', file));
  const time = new Date('2026-01-01T00:00:00Z');

  it('has all its cases', () => expect([certificates.length, linkCertificates.length]).toEqual([48, 8]));

  it.each(certificates)('$file is signed by its own key', ({ file }) => {
    const certificate = load(file);
    expect(certificate.verifySignature(certificate.publicKey)).toBe(true);
    expect(certificate.extensions.filter(({ problem }) => problem)).toEqual([]);
  });

  it.each(linkCertificates)('$file validates, under its issuer alone and among all roots', ({ file, issuerFile }) => {
    const [link, issuer] = [load(file), load(issuerFile)];
    const allowLegacy = file.includes('LT-');
    if (allowLegacy) expect(() => verifyChain(link, { roots: [issuer], time })).toThrow(refusal('LEGACY_ALGORITHM'));
    for (const roots of [[issuer], certificates.map((root) => load(root.file))]) {
      expect(verifyChain(link, { roots, time, allowLegacy }).map((each) => each.der)).toEqual([link.der, issuer.der]);
    }
  });

  it('validates the links with the portable provider too', () => {
    for (const { file, issuerFile } of linkCertificates) {
      const options = { roots: [load(issuerFile)], time, allowLegacy: true };
      expect(verifyChain(load(file), { ...options, provider: 'Anycurve' })).toHaveLength(2);
      expect(() => verifyChain(load(file), { ...options, provider: 'Absent' })).toThrow(refusal('NO_SUCH_PROVIDER'));
    }
  });

  it('reads them from a master list, without the certificate of its signer', () => {
    const listed = certificates.map(({ file }) => load(file).der);
    const list = der.sequence(der.integer(0), der.element(0x31, listed));
    const content = der.sequence(der.oid('2.23.136.1.1.2'), der.explicit(0, der.octetString(list)));
    const signer = der.element(0xa0, [certificatesOf(issue('CN=Signer'))[0].der]);
    const signedData = der.sequence(der.integer(3), der.setOf([]), content, signer, der.setOf([]));
    const file = der.sequence(der.oid('1.2.840.113549.1.7.2'), der.explicit(0, signedData));
    expect(Certificate.parseAll(file).map((each) => toHex(each.der))).toEqual(listed.map(toHex));
  });
});

describeWith([vectors('real-world')], 'files as common tools write them', () => {
  const manifest = readVectorJson<
    { file: string; password?: string; spki?: string; certificates?: number; keys?: number }[]
  >('real-world', 'manifest.json');
  const TYPES: Record<string, string> = {
    certs: 'certificate',
    csrs: 'request',
    crls: 'crl',
    'private-keys': 'privateKey',
    'public-keys': 'publicKey',
  };

  it('has all its cases', () => expect(manifest).toHaveLength(98));

  it.each(manifest)('$file loads', ({ file, password, spki, certificates, keys = 0 }) => {
    const bytes = vector('real-world', file);
    const items = readItems(bytes, { password });
    const ofType = (type: string) => items.filter((item) => item.type === type);
    const type = TYPES[file.split('/')[0]];
    if (type) expect(items.map((item) => item.type)).toContain(type);
    else expect([ofType('certificate').length, ofType('privateKey').length]).toEqual([certificates, keys]);
    if (spki) expect(readPublicKey(bytes, { password }).equals(readPublicKey(fromHex(spki)))).toBe(true);

    for (const [index, item] of items.entries()) {
      if (item.type === 'request') expect(item.request.verifySignature()).toBe(true);
      if (item.type === 'certificate') {
        const expected = new X509Certificate(item.certificate.der).publicKey.export({ type: 'spki', format: 'der' });
        expect(toHex(item.certificate.publicKey.getEncoded())).toBe(toHex(expected));
      }
      if (item.type === 'privateKey' && keys > 0) {
        const next = items[index + 1];
        expect(next.type === 'certificate' && next.certificate.publicKey.equals(item.key.getPublicKey())).toBe(true);
      }
    }
    if (password) expect(() => readItems(bytes, { password: `${password}x` })).toThrow(refusal('WRONG_PASSWORD'));
  });

  it('verifies RSASSA-PSS with each hash and salt, on certificates and CRLs', () => {
    const { publicKey } = Certificate.parse(vector('real-world', 'certs', 'mbedtls-test-ca.crt'));
    const signed = manifest
      .filter(({ file }) => /server9|rsa-pss/.test(file))
      .map(({ file }) => (file.startsWith('crls') ? Crl : Certificate).parse(vector('real-world', file)));
    expect(signed.map((each) => [each.signatureAlgorithm.scheme, each.verifySignature(publicKey)])).toEqual(
      Array(8).fill(['RSASSA-PSS', true]),
    );
  });
});
