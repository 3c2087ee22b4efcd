import { readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { der } from '@anycurve/der';
import { describeWith, file, program, run, temporaryFolder } from '@anycurve/testing';
import { beforeAll, expect, it } from 'vitest';
import { Certificate, CertificateRequest, Crl, verifyChain } from '../src/index.ts';
import { fieldsOf, fixturePath, flipped, issueCa, refusal, signFields } from './support.ts';

const JARS = ['bcprov', 'bcpkix', 'bcutil'].map((name) => `/usr/share/java/${name}.jar`);

describeWith([program('java'), ...JARS.map(file)], "Bouncy Castle's plain ECDSA signatures", () => {
  const cwd = temporaryFolder();
  const kinds = [
    'SHA1_brainpoolP224r1',
    'SHA224_P-256',
    'SHA256_brainpoolP256r1',
    'SHA384_brainpoolP384r1',
    'SHA512_P-521',
    'SHA3-224_secp224k1',
    'SHA3-256_P-256',
    'SHA3-384_P-384',
    'SHA3-512_brainpoolP512r1',
  ];
  const ripemd = 'RIPEMD160_P-256';
  const read = (name: string) => new Uint8Array(readFileSync(join(cwd, name)));
  const pair = (kind: string) => ['root', 'leaf'].map((part) => Certificate.fromDer(read(`${kind}.${part}`)));
  beforeAll(() => {
    const flags = ['-XX:TieredStopAtLevel=1', '-cp', JARS.join(delimiter)];
    run('java', [...flags, fixturePath('PlainSignatures.java'), ...kinds, ripemd], { cwd });
  }, 120_000);

  it.each(kinds)('verify on a certificate, a CRL and a request, unless changed: %s', (kind) => {
    const [root, leaf] = pair(kind);
    const options = { roots: [root], allowLegacy: kind.startsWith('SHA1') };
    expect(leaf.signatureAlgorithm.name).toBe(`${kind.split('_')[0]}withECDSAinP1363Format`);
    expect(verifyChain(leaf, options)).toHaveLength(2);
    const [crl, request] = [read(`${kind}.crl`), read(`${kind}.csr`)];
    expect(() => verifyChain(leaf, { ...options, crls: [Crl.fromDer(crl)] })).toThrow(refusal('REVOKED'));
    expect(CertificateRequest.fromDer(request).verifySignature()).toBe(true);

    expect(() => verifyChain(Certificate.fromDer(flipped(leaf.der, -1)), options)).toThrow(refusal('BAD_SIGNATURE'));
    expect(Crl.fromDer(flipped(crl, -1)).verifySignature(root.publicKey)).toBe(false);
    expect(CertificateRequest.fromDer(flipped(request, -1)).verifySignature()).toBe(false);
  });

  it.each([
    [kinds[0], refusal('LEGACY_ALGORITHM', 'allowLegacy')],
    [ripemd, refusal('UNSUPPORTED_ALGORITHM', 'ecdsa-plain-RIPEMD160')],
  ])('are refused by name with %s', (kind, error) => {
    const [root, leaf] = pair(kind);
    expect(() => verifyChain(leaf, { roots: [root] })).toThrow(error);
  });
});

it('takes a signature only in the form that its algorithm names, and writes DER', () => {
  const { certificate, keys } = issueCa('CN=a');
  const verdicts = ['0.4.0.127.0.7.1.1.4.1.3', '1.2.840.10045.4.3.2'].map((oid) =>
    ['SHA256withECDSAinP1363Format', 'SHA256withECDSA'].map((name) => {
      const fields = fieldsOf(certificate).with(2, der.sequence(der.oid(oid)));
      return signFields(fields, keys.privateKey, name).verifySignature(keys.publicKey);
    }),
  );
  expect(verdicts.flat()).toEqual([true, false, false, true]);
  expect(certificate.signatureAlgorithm.name).toBe('SHA256withECDSA');
});
