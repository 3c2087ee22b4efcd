/** The types of content (RFC 5652 §4 to §9, RFC 5083 §1.1, RFC 3274 §1.1, RFC 3161 §2.4.2). */
export const CONTENT_TYPES = {
  data: '1.2.840.113549.1.7.1',
  signedData: '1.2.840.113549.1.7.2',
  envelopedData: '1.2.840.113549.1.7.3',
  digestedData: '1.2.840.113549.1.7.5',
  encryptedData: '1.2.840.113549.1.7.6',
  authenticatedData: '1.2.840.113549.1.9.16.1.2',
  tstInfo: '1.2.840.113549.1.9.16.1.4',
  compressedData: '1.2.840.113549.1.9.16.1.9',
  authEnvelopedData: '1.2.840.113549.1.9.16.1.23',
} as const;

/** The types of attribute (RFC 5652 §11, RFC 6211 §2, RFC 2634 §5.4, RFC 5035 §3, RFC 3161 appendix A). */
export const ATTRIBUTE_TYPES = {
  contentType: '1.2.840.113549.1.9.3',
  messageDigest: '1.2.840.113549.1.9.4',
  signingTime: '1.2.840.113549.1.9.5',
  countersignature: '1.2.840.113549.1.9.6',
  algorithmProtection: '1.2.840.113549.1.9.52',
  signingCertificate: '1.2.840.113549.1.9.16.2.12',
  timeStampToken: '1.2.840.113549.1.9.16.2.14',
  signingCertificateV2: '1.2.840.113549.1.9.16.2.47',
} as const;

/** Gives the name that a table has for an OID, or else the OID. */
export function nameOfOid(oid: string, table: Readonly<Record<string, string>>): string {
  return Object.keys(table).find((name) => table[name] === oid) ?? oid;
}
