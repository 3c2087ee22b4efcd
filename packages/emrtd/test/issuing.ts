// Certificates, documents and master lists with whatever oddity a test needs.
import { createSignedData, type Signer } from '@anycurve/cms';
import { der } from '@anycurve/der';
import { generateKeyPair, type PrivateKey } from '@anycurve/spi';
import { type Certificate, type CertificateInit, createCertificate, createCrl } from '@anycurve/x509';
import { LDS_SECURITY_OBJECT } from '../src/files/security-object.ts';
import { type DocumentFiles, TrustStore, type Verdict, VerificationError, verifyDocument } from '../src/index.ts';
import { encodeDg1, encodeSecurityObject } from '../src/specimen/encode.ts';
import { tlv } from '../src/tlv.ts';
import { TD3 } from './support.ts';

export interface Holder {
  certificate: Certificate;
  signingKey: PrivateKey;
}

export const inDays = (days: number) => new Date(Date.now() + days * 86_400_000);

type Init = Partial<CertificateInit> & { keyType?: string };

function certify(subject: string, issuer: Holder | undefined, { keyType = 'P-256', ...init }: Init): Holder {
  const { publicKey, privateKey } = generateKeyPair(keyType, { allowWeak: true });
  const certificate = createCertificate({
    ...{ subject, publicKey, notBefore: inDays(-100), notAfter: inDays(1000), allowLegacy: true },
    ...{ issuer: issuer?.certificate, signingKey: issuer?.signingKey ?? privateKey, ...init },
  });
  return { certificate, signingKey: privateKey };
}

/** A self-signed CSCA, or with `above` a link to a new key. */
export const csca = (subject = 'CN=CSCA,C=UT', init: Init = {}, above?: Holder) =>
  certify(subject, above, {
    extensions: { basicConstraints: { ca: true, pathLength: 0 }, keyUsage: ['keyCertSign', 'cRLSign'] },
    ...init,
  });

export const signer = (issuer: Holder, init: Init = {}) =>
  certify(`CN=Signer,C=${issuer.certificate.subject.get('C')}`, issuer, {
    extensions: { keyUsage: ['digitalSignature'] },
    ...init,
  });

export const listSigner = (issuer: Holder, init: Init = {}) =>
  signer(issuer, { extensions: { keyUsage: ['digitalSignature'], extendedKeyUsage: ['2.23.136.1.1.3'] }, ...init });

export const crlOf = ({ certificate, signingKey }: Holder, revoked: Holder[] = [], init = {}) =>
  createCrl({
    ...{ issuer: certificate, signingKey, thisUpdate: inDays(-10), nextUpdate: inDays(10) },
    ...{ entries: revoked.map((each) => each.certificate), ...init },
  });

export const sign = (content: Uint8Array, contentType: string, by: Signer | Signer[]) =>
  createSignedData(content, by, { contentType }).der;

export const sodOf = (content: Uint8Array, by: Signer | Signer[], contentType = LDS_SECURITY_OBJECT) =>
  tlv(0x77, sign(content, contentType, by));

/** DG1 of a passport that is valid until 2099. */
export const dg1Of = (state = 'UTO') =>
  encodeDg1([TD3[0].replace('UTO', state), 'L898902C36UTO7408122F9904156ZE184226B<<<<<14']);

/** A document with DG1 and whatever else is given. */
export function documentOf(by: Signer | Signer[], groups: DocumentFiles = {}) {
  const files = { DG1: dg1Of(), ...groups };
  return { ...files, 'EF.SOD': sodOf(encodeSecurityObject(files), by) };
}

export function masterListOf(by: Signer, listed: (Holder | Uint8Array)[]) {
  const entries = listed.map((each) => ('certificate' in each ? each.certificate.der : each));
  return sign(der.sequence(der.integer(0), der.setOf(entries)), '2.23.136.1.1.2', by);
}

export const trusting = (...roots: Holder[]) => new TrustStore(roots.map(({ certificate }) => certificate));

/** The verdict, whether or not the document is refused. */
export function verdictOn(...call: Parameters<typeof verifyDocument>): Verdict {
  try {
    return verifyDocument(...call);
  } catch (error) {
    if (error instanceof VerificationError) return error.verdict;
    throw error;
  }
}

/** The checks that failed, each as its name and its code. */
export const failuresOf = (...call: Parameters<typeof verifyDocument>) =>
  verdictOn(...call).checks.flatMap(({ name, code }) => (code ? `${name} ${code}` : []));

export const checkOf = ({ checks }: Verdict, wanted: string) => checks.find(({ name }) => name === wanted)!;

export const flipped = (bytes: Uint8Array, index = -1) => bytes.with(index, bytes.at(index)! ^ 1);

/** Puts other bytes of the same length in place of the last occurrence of some. */
export function replaced(bytes: Uint8Array, from: Uint8Array, to: Uint8Array) {
  const copy = Uint8Array.from(bytes);
  copy.set(to, Buffer.from(bytes).lastIndexOf(from));
  return copy;
}

/** An LDIF file as ICAO publishes them. */
export function ldifOf(...values: [attribute: string, bytes: Uint8Array][]) {
  const entries = values.map(([attribute, bytes], index) => {
    const line = `${attribute}:: ${Buffer.from(bytes).toString('base64')}`.replace(/.{76}(?=.)/g, '$&\n ');
    return `dn: cn=${index},o=ml,c=UT,dc=data,dc=download,dc=pkd,dc=icao,dc=int\npkdVersion: 70\n${line}\nsn: 1\n`;
  });
  return `version: 1\n\n${entries.join('\n')}`;
}
