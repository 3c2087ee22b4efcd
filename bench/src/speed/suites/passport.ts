// Passive authentication against the German master list, beside the two signature checks that it cannot do without.
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { SignedData } from '@anycurve/cms';
import { der, DerReader } from '@anycurve/der';
import { type DocumentFiles, TrustStore, verifyDocument } from '@anycurve/emrtd';
import { createSpecimen, createSpecimenIssuer, type SpecimenIssuer } from '@anycurve/emrtd/simulator';
import { generateKeyPair, Signature } from '@anycurve/spi';
import { Certificate, createCertificate } from '@anycurve/x509';
import { vectorPath } from '../../../../testing/src/vectors.ts';
import { figure, printTable, target } from '../../report.ts';
import { race } from '../race.ts';

const read = (name: string): Buffer => readFileSync(vectorPath('emrtd/master-list', name));
const options = { roots: [Certificate.parse(read('DE_ROOT_CA_CSCA07.cer'))], time: new Date('2026-06-01') };
const listFile = read('DE_ML_2026-05-28.ml');

/** A German passport, so that its CSCA is sought among the real ones of that country. */
const MRZ = 'P<D<<MUSTERMANN<<ERIKA<<<<<<<<<<<<<<<<<<<<<<C11T002JM4D<<9608122F2310314<<<<<<<<<<<<<<<4';
const PORTRAIT_BYTES = 15_000;

function storeWith(csca: Certificate, more: readonly Certificate[] = []): TrustStore {
  const trust = new TrustStore([csca, ...more]);
  trust.load(listFile, options);
  return trust;
}

function documentOf(issuer: SpecimenIssuer): DocumentFiles {
  const { files } = createSpecimen({ issuer, mrz: MRZ });
  // The silhouette is small, so the group is filled up to the size of a photograph.
  const DG2 = der.element(0x75, [
    new DerReader(files.DG2).contents(),
    der.element(0x53, [randomBytes(PORTRAIT_BYTES)]),
  ]);
  const full = createSpecimen({ issuer, mrz: MRZ, files: { DG2 } }).files;
  return { 'EF.SOD': full['EF.SOD'], DG1: full.DG1, DG2 };
}

/** Both checks, with everything parsed and both keys decoded beforehand. */
function signatureChecks(files: DocumentFiles, csca: Certificate): () => void {
  const { signers, certificates } = SignedData.parse(new DerReader(files['EF.SOD'] as Uint8Array).contents());
  const [{ signedAttributes = [], signature, signatureAlgorithm }, signer] = [signers[0], certificates[0]];
  const signed = der.setOf(signedAttributes.map(({ oid, values }) => der.sequence(der.oid(oid), der.setOf(values))));
  return () => {
    const verifier = Signature.getInstance(signatureAlgorithm.name);
    verifier.initVerify(signer.publicKey);
    verifier.update(signed);
    assert(verifier.verify(signature) && signer.verifySignature(csca.publicKey));
  };
}

/** Ten times the list's length, in other countries. */
function manyMore(): Certificate[] {
  const { publicKey, privateKey: signingKey } = generateKeyPair('P-256');
  const notAfter = new Date('2099');
  return Array.from({ length: 5880 }, (_, index) => {
    const subject = `CN=CSCA ${index},C=X${String.fromCharCode(65 + (index % 26))}`;
    return createCertificate({ subject, publicKey, signingKey, notAfter });
  });
}

const more = manyMore();
const rows = [];
for (const keyType of ['brainpoolP256r1', 'brainpoolP384r1', 'P-256', 'RSA-3072', 'RSA-4096']) {
  const issuer = createSpecimenIssuer({ country: 'DE', keyType });
  const files = documentOf(issuer);
  const against = (trust: TrustStore) => () => verifyDocument(files, { trust, require: ['DG1', 'DG2', 'country'] });
  const times = await race({
    checks: signatureChecks(files, issuer.csca),
    alone: against(new TrustStore([issuer.csca])),
    german: against(storeWith(issuer.csca)),
    longer: against(storeWith(issuer.csca, more)),
    // A store that has never met this signer.
    first: () => against(new TrustStore([issuer.csca]))(),
  });
  rows.push({ keyType, ...times });
}

printTable(
  ['keys', 'two checks, µs', 'one CSCA', 'German list', '11 times as long', 'a new signer'],
  rows.map(({ keyType, checks, alone, german, longer, first }) => [
    keyType,
    ...[checks, alone, german, longer, first].map(figure),
  ]),
);
console.log('A store remembers the signers that it has met. The last column is for the first document of each.');
const { load } = await race({ load: () => new TrustStore().load(listFile, options) }, 5);
console.log(`loading and verifying the list: ${figure(load / 1000)} ms`);
for (const { keyType, checks, german, longer } of rows) {
  target(`passive authentication over its signature checks, ${keyType}`, Math.max(german, longer) / checks, {
    atMost: 2,
  });
}
