import { readFileSync } from 'node:fs';
import { der, DerReader } from '@anycurve/der';
import { ECGenParameterSpec, type KeyPair, KeyPairGenerator, type PrivateKey, Signature } from '@anycurve/spi';
import { expect } from 'vitest';
import {
  caExtensions,
  Certificate,
  type CertificateInit,
  createCertificate,
  createCrl,
  type CrlInit,
  type Signed,
} from '../src/index.ts';

export const fixturePath = (name: string) => new URL(`fixtures/${name}`, import.meta.url).pathname;
export const fixture = (name: string) => new Uint8Array(readFileSync(fixturePath(name)));
export const fixtureText = (name: string) => readFileSync(fixturePath(name), 'utf8');

/** Matches an error by its code and, if given, its message. */
export function refusal(code: string, message: string | RegExp = '') {
  const text = typeof message === 'string' ? expect.stringContaining(message) : expect.stringMatching(message);
  return expect.objectContaining({ code, message: text });
}

export const NOW = new Date();
export const daysFromNow = (days: number) => new Date(NOW.getTime() + days * 86_400_000);

export function newKeys(algorithm = 'EC', parameters: object = new ECGenParameterSpec('P-256')): KeyPair {
  const generator = KeyPairGenerator.getInstance(algorithm);
  if (algorithm === 'EC') generator.initialize(parameters);
  return generator.generateKeyPair();
}

/** A certificate and its keys. */
export interface Party {
  certificate: Certificate;
  keys: KeyPair;
}

export type PartyInit = Partial<CertificateInit> & { keys?: KeyPair };

/** Issues a certificate, which is self-signed if there is no issuer. */
export function issue(subject: string, issuer?: Party, { keys = newKeys(), ...init }: PartyInit = {}): Party {
  const certificate = createCertificate({
    subject,
    publicKey: keys.publicKey,
    issuer: issuer?.certificate,
    signingKey: (issuer?.keys ?? keys).privateKey,
    notBefore: daysFromNow(-30),
    notAfter: daysFromNow(30),
    ...init,
  });
  return { certificate, keys };
}

export function issueCa(subject: string, issuer?: Party, init: PartyInit = {}): Party {
  return issue(subject, issuer, { ...init, extensions: { ...caExtensions(), ...init.extensions } });
}

export function crlOf(issuer: Party, init: Partial<CrlInit> = {}) {
  const times = { thisUpdate: daysFromNow(-1), nextUpdate: daysFromNow(1) };
  return createCrl({ issuer: issuer.certificate, signingKey: issuer.keys.privateKey, ...times, ...init });
}

export const certificatesOf = (...parties: Party[]) => parties.map(({ certificate }) => certificate);

/** The signed fields of a certificate or a CRL, each encoded. */
export const fieldsOf = ({ tbs }: Signed) => new DerReader(tbs).sequenceOf((fields) => fields.element());

/** Signs a certificate's fields as they are, for what the builder would never write. */
export function signFields(fields: Uint8Array[], key: PrivateKey, name = 'SHA256withECDSA', algorithm = fields[2]) {
  const signer = Signature.getInstance(name);
  signer.initSign(key);
  signer.update(der.sequenceOf(fields));
  return Certificate.fromDer(der.sequence(der.sequenceOf(fields), algorithm, der.bitString(signer.sign())));
}

/** A copy with one bit changed. A negative index counts from the end. */
export const flipped = (bytes: Uint8Array, index: number) => bytes.with(index, bytes.at(index)! ^ 1);
