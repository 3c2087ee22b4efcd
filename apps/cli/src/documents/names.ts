import type { Attribute, CertificateIdentifier } from '@anycurve/cms';
import { toHex } from '@anycurve/internal/bytes';
import { serialHex } from '../describe/extensions.ts';
import type { Field } from '../describe/layout.ts';

const PKCS9 = '1.2.840.113549.1.9';

/** The types of content and of attribute that are often met. */
const NAMES: Partial<Record<string, string>> = {
  '1.2.840.113549.1.7.1': 'data',
  '1.2.840.113549.1.7.2': 'signedData',
  '1.2.840.113549.1.7.3': 'envelopedData',
  [`${PKCS9}.16.1.4`]: 'tstInfo',
  [`${PKCS9}.16.1.9`]: 'compressedData',
  [`${PKCS9}.16.1.23`]: 'authEnvelopedData',
  '1.3.6.1.4.1.311.2.1.4': 'Authenticode',
  '2.23.136.1.1.1': 'ldsSecurityObject',
  [`${PKCS9}.3`]: 'contentType',
  [`${PKCS9}.4`]: 'messageDigest',
  [`${PKCS9}.5`]: 'signingTime',
  [`${PKCS9}.6`]: 'countersignature',
  [`${PKCS9}.15`]: 'smimeCapabilities',
  [`${PKCS9}.52`]: 'algorithmProtection',
  [`${PKCS9}.16.2.12`]: 'signingCertificate',
  [`${PKCS9}.16.2.14`]: 'timeStampToken',
  [`${PKCS9}.16.2.15`]: 'signaturePolicy',
  [`${PKCS9}.16.2.47`]: 'signingCertificateV2',
};

/** An OID, with its name if it has a well-known one. */
export interface NamedOid {
  oid: string;
  name: string | null;
}

/** How a message names a certificate, as `--json` shows it. */
export type IdentifierReport = Record<'issuer' | 'serialNumber' | 'keyIdentifier', string | null>;

/** Looks up the name of a type of content or of attribute. */
export function named(oid: string): NamedOid {
  return { oid, name: NAMES[oid] ?? null };
}

/** Names some attributes. */
export function describeAttributes(attributes: readonly Attribute[] = []): NamedOid[] {
  return attributes.map(({ oid }) => named(oid));
}

/** Lists names, or OIDs where there are none. An empty list gives no text. */
export function listNames(...oids: readonly NamedOid[]): string | undefined {
  return oids.map(({ oid, name }) => name ?? oid).join(', ') || undefined;
}

/** Describes how a message names a certificate. */
export function describeIdentifier(identifier: CertificateIdentifier | undefined): IdentifierReport {
  const byIssuer = identifier?.type === 'issuerAndSerialNumber' ? identifier : undefined;
  return {
    issuer: byIssuer?.issuer.toString() ?? null,
    serialNumber: byIssuer ? serialHex(byIssuer.serialNumber) : null,
    keyIdentifier: identifier?.type === 'subjectKeyIdentifier' ? toHex(identifier.keyIdentifier) : null,
  };
}

/** The lines that show it. */
export function identifierFields({ issuer, serialNumber, keyIdentifier }: IdentifierReport): Field[] {
  return [
    ['Issuer', issuer],
    ['Serial number', serialNumber],
    ['Key identifier', keyIdentifier],
  ];
}
