import { der } from '@anycurve/der';
import { fromHex, fuzz, mutateDer, utf8 } from '@anycurve/testing';
import { LDS_SECURITY_OBJECT } from '../src/files/security-object.ts';
import {
  EmrtdError,
  type FileName,
  identifyFile,
  parseDocument,
  parseMrz,
  TrustStore,
  verifyDocument,
} from '../src/index.ts';
import { mrzPassword } from '../src/mrz/input.ts';
import { createSpecimen, createSpecimenIssuer } from '../src/simulator/index.ts';
import { encodeSecurityObject } from '../src/specimen/encode.ts';
import { readTlvs, tlv } from '../src/tlv.ts';
import { dg2Of, face, faceRecord, JPEG, NEWER_DG2, text } from './files.ts';
import * as make from './issuing.ts';
import { TD1, TD2, TD3 } from './support.ts';

const errors = [EmrtdError];
const issuer = createSpecimenIssuer({ keyType: 'P-256' });
const { files } = createSpecimen({ issuer, access: 'PACE-CAM' });
const root = { certificate: issuer.csca, signingKey: issuer.cscaKey };
const trust = make.trusting(root).addCrls([make.crlOf(root)]);
const details = [text(0x5f0e, 'A<<B'), tlv(0xa0, der.integer(1), text(0x5f0f, 'C')), tlv(0x5f26, fromHex('20240416'))];

fuzz('the reader of data objects', {
  seeds: () => [files['EF.COM'], files.DG1],
  run: (input) => readTlvs(input),
  errors,
});

fuzz('the reader of an MRZ', {
  seeds: () => [TD1, TD2, TD3].map((lines) => utf8(lines.join('\n'))),
  run: (input) => [mrzPassword(String.fromCharCode(...input)), parseMrz(String.fromCharCode(...input))],
  errors,
});

const SEEDS: [FileName, Uint8Array[]][] = [
  ['EF.COM', [files['EF.COM']]],
  ['EF.CardAccess', [files['EF.CardAccess']!]],
  ['DG1', [files.DG1]],
  ['DG2', [dg2Of(faceRecord(face(JPEG, 1), face(JPEG))), NEWER_DG2]],
  ['DG7', [tlv(0x67, der.integer(1), tlv(0x5f43, JPEG))]],
  ['DG11', [tlv(0x6b, ...details)]],
  ['DG12', [tlv(0x6c, ...details)]],
  ['DG14', [files.DG14!]],
  ['DG15', [files.DG15!]],
];

for (const [name, seeds] of SEEDS) {
  const run = (input: Uint8Array) => [identifyFile(input), parseDocument({ [name]: input })];
  fuzz(`the reader of ${name}`, { seeds: () => seeds, run, errors, runs: 1000 });
}

for (const name of ['EF.SOD', 'EF.CardSecurity'] as const) {
  fuzz(`the verification of ${name}`, {
    seeds: () => [files[name]!],
    run: (input) => [identifyFile(input), verifyDocument({ ...files, [name]: input }, { trust })],
    mutate: mutateDer,
    errors,
    runs: 500,
  });
}

fuzz('the verification of whatever a signer has signed', {
  seeds: () => [encodeSecurityObject(files)],
  run(input) {
    const sod = make.sodOf(input, { certificate: issuer.signer, signingKey: issuer.signerKey }, LDS_SECURITY_OBJECT);
    return verifyDocument({ ...files, 'EF.SOD': sod }, { trust });
  },
  mutate: mutateDer,
  errors,
  runs: 300,
});

const list = make.masterListOf(make.listSigner(root), [root, make.csca()]);
const load = (input: Uint8Array) => new TrustStore().load(input, { roots: [issuer.csca], allowUnanchored: true });

fuzz('the reader of a master list', { seeds: () => [list], run: load, mutate: mutateDer, errors, runs: 500 });

fuzz('the reader of LDIF', {
  seeds: () =>
    [
      make.ldifOf(['pkdMasterListContent', list]),
      make.ldifOf(['userCertificate;binary', issuer.signer.der], ['certificateRevocationList', make.crlOf(root).der]),
    ].map(utf8),
  run: load,
  errors,
  runs: 500,
});
