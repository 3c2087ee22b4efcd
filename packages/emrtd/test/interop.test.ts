import { X509Certificate } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describeWith, file, openssl, program, run, temporaryFolder } from '@anycurve/testing';
import { Certificate, Crl } from '@anycurve/x509';
import { beforeAll, expect, it } from 'vitest';
import { identifyFile, TrustStore, verifyDocument } from '../src/index.ts';
import { createSpecimen } from '../src/simulator/index.ts';
import { encodeDg2, encodeSecurityObject } from '../src/specimen/encode.ts';
import { tlv } from '../src/tlv.ts';
import { dg1Of, failuresOf, flipped } from './issuing.ts';

const JARS = ['bcprov', 'bcpkix', 'bcutil'].map((name) => `/usr/share/java/${name}.jar`);
const groups = { DG1: dg1Of(), DG2: encodeDg2() };
const cwd = temporaryFolder();
const read = (name: string) => new Uint8Array(readFileSync(join(cwd, name)));
const write = (name: string, contents: Uint8Array | string) => writeFileSync(join(cwd, name), contents);

function expectToVerify(signed: Uint8Array, trust: TrustStore) {
  const files = { ...groups, 'EF.SOD': tlv(0x77, signed) };
  expect([identifyFile(files['EF.SOD']), identifyFile(signed)]).toEqual(['EF.SOD', 'EF.SOD']);
  expect(failuresOf({ ...files, DG2: flipped(groups.DG2) }, { trust })).toEqual(['DG2 DATA_GROUP_CHANGED']);
  expect(failuresOf({ ...files, 'EF.SOD': flipped(signed, -10) }, { trust })).toEqual(['signature BAD_SIGNATURE']);
  return verifyDocument(files, { trust, require: ['DG1', 'DG2', 'country'] });
}

describeWith([program('openssl')], 'OpenSSL', () => {
  const call = (line: string) => openssl(line.split(/ +/), { cwd });
  const KEYS = {
    ec: '-algorithm EC -pkeyopt ec_paramgen_curve:brainpoolP256r1 -pkeyopt ec_param_enc:explicit',
    rsa: '-algorithm RSA -pkeyopt rsa_keygen_bits:2048',
    pss: '-algorithm RSA-PSS -pkeyopt rsa_keygen_bits:2048',
  };
  beforeAll(() => {
    write('content', encodeSecurityObject(groups));
    write('signer.cnf', 'keyUsage=critical,digitalSignature\nsubjectKeyIdentifier=hash\n');
    for (const [kind, options] of Object.entries(KEYS)) {
      for (const role of ['csca', 'signer']) call(`genpkey ${options} -out ${kind}-${role}.key`);
      call(`req -x509 -key ${kind}-csca.key -subj /C=UT/CN=CSCA -out ${kind}-csca.pem`);
      call(`req -new -key ${kind}-signer.key -subj /C=ut/CN=Signer -out request`);
      call(
        `x509 -req -in request -CA ${kind}-csca.pem -CAkey ${kind}-csca.key -extfile signer.cnf -out ${kind}-signer.pem`,
      );
    }
  });

  function sign(kind: string, options: string) {
    const keys = `-signer ${kind}-signer.pem -inkey ${kind}-signer.key`;
    call(`cms -sign -binary -nodetach -nosmimecap -in content -outform DER -out sod ${keys} ${options}`);
    return [read('sod'), new TrustStore([Certificate.parse(read(`${kind}-csca.pem`))])] as const;
  }

  it.each([
    ['ec', '-md sha256'],
    ['ec', '-md sha224 -keyid'],
    ['ec', '-md sha512 -stream'],
    ['rsa', '-md sha1'],
    ['rsa', '-md sha384 -keyopt rsa_padding_mode:pss -keyopt rsa_pss_saltlen:20'],
    ['pss', '-md sha512 -keyopt rsa_padding_mode:pss'],
  ])('signs a security object that verifies: %s %s', (kind, options) => {
    const { warnings } = expectToVerify(...sign(kind, `${options} -econtent_type 2.23.136.1.1.1`));
    expect(warnings.map(({ code }) => code)).toEqual(options.includes('sha1') ? ['WEAK_ALGORITHM'] : []);
  });

  it('signs one as plain data, with no attributes', () => {
    expect(expectToVerify(...sign('rsa', '-noattr')).data).toBe('authentic');
  });

  it('revokes a signer', () => {
    write('index', '');
    write('ca.cnf', '[ca]\ndefault_ca=a\n[a]\ndatabase=index\ndefault_md=sha256\ndefault_crl_days=1\n');
    const authority = 'ca -config ca.cnf -cert ec-csca.pem -keyfile ec-csca.key';
    call(`${authority} -revoke ec-signer.pem`);
    const [sod, trust] = sign('ec', '-md sha256');
    trust.addCrls([Crl.parse(call(`${authority} -gencrl`))]);
    expect(failuresOf({ 'EF.SOD': sod }, { trust })).toEqual(['revocation REVOKED']);
  });

  it("verifies a specimen's signed files", () => {
    const { files, issuer } = createSpecimen({ access: 'PACE-CAM' });
    write('csca.pem', issuer.csca.toPem());
    write('signer.pem', issuer.signer.toPem());
    // It takes no chain with explicit parameters from a message, so the certificate's signature is checked apart.
    const contents = [files['EF.SOD'].subarray(4), files['EF.CardSecurity']!].map((signed) => {
      write('signed', signed);
      return call('cms -verify -noverify -inform DER -in signed');
    });
    expect(new Uint8Array(contents[0])).toEqual(encodeSecurityObject(files));
    const [csca, signer] = ['csca.pem', 'signer.pem'].map((name) => new X509Certificate(read(name)));
    expect([signer.checkIssued(csca), signer.verify(csca.publicKey)]).toEqual([true, true]);
  });
});

describeWith([program('java'), ...JARS.map(file)], 'Bouncy Castle', () => {
  const kinds = [
    'RSA_SHA-1_SHA1withRSA',
    'RSA_SHA-256_SHA256withRSAandMGF1',
    'brainpoolP224r1_SHA-224_SHA224withECDSA',
    'brainpoolP512r1_SHA-512_SHA512withECDSA',
    'P-384_SHA-384_SHA256withECDSA',
    'brainpoolP256r1_SHA-256_SHA256withPLAIN-ECDSA',
  ];
  beforeAll(() => {
    for (const [name, bytes] of Object.entries(groups)) write(name, bytes);
    const flags = ['-XX:TieredStopAtLevel=1', '-cp', JARS.join(delimiter)];
    run('java', [...flags, join(import.meta.dirname, 'SecurityObjects.java'), ...kinds], { cwd });
  }, 120_000);

  it.each(kinds)('signs a master list and a security object that verify: %s', (kind) => {
    const trust = new TrustStore();
    trust.load(read(`${kind}.ml`), { roots: [Certificate.parse(read(`${kind}.csca`))] });
    const hashAlgorithm = kind.split('_')[1];
    expect(expectToVerify(read(`${kind}.sod`), trust).contents.securityObject).toMatchObject(
      hashAlgorithm === 'SHA-1' ? { hashAlgorithm, version: 0 } : { hashAlgorithm, version: 1, ldsVersion: '0108' },
    );
  });
});
