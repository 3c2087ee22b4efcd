import { constructedTag, type DerReader, primitiveTag } from '@anycurve/der';
import type { Bytes } from '@anycurve/internal/bytes';
import { X509Error } from '../errors.ts';
import { type GeneralName, readGeneralName, readGeneralNames } from '../names/general-name.ts';
import { nameOfOid, optional, type Reading } from './reading.ts';

/** Which of an issuer's keys signed (RFC 5280 §4.2.1.1). */
export interface AuthorityKeyIdentifier {
  /** The subject key identifier of the issuer's certificate. */
  readonly keyIdentifier?: Bytes;
  /** The issuer of the issuer's certificate. */
  readonly issuer?: readonly GeneralName[];
  /** The serial number of the issuer's certificate. */
  readonly serialNumber?: bigint;
}

/** Where to get something that concerns the issuer or the subject (RFC 5280 §4.2.2). */
export interface AccessDescription {
  /** `ocsp`, `caIssuers`, `timeStamping`, `caRepository`, or a dotted OID. */
  readonly method: string;
  /** The place, nearly always a URI. */
  readonly location: GeneralName;
}

/** The names that a CA may certify (RFC 5280 §4.2.1.10). */
export interface NameConstraints {
  /** A name of a form that occurs here must lie within one of these. */
  readonly permitted?: readonly GeneralName[];
  /** No name may lie within one of these. */
  readonly excluded?: readonly GeneralName[];
}

/** The access methods that have names. */
export const ACCESS_METHODS = {
  ocsp: '1.3.6.1.5.5.7.48.1',
  caIssuers: '1.3.6.1.5.5.7.48.2',
  timeStamping: '1.3.6.1.5.5.7.48.3',
  caRepository: '1.3.6.1.5.5.7.48.5',
};

/** RFC 5280 §4.2.1.2. */
export const subjectKeyIdentifier: Reading<Uint8Array> = {
  oid: '2.5.29.14',
  read: (reader) => reader.octetString(),
};

/** RFC 5280 §4.2.1.1. */
export const authorityKeyIdentifier: Reading<AuthorityKeyIdentifier> = {
  oid: '2.5.29.35',
  read: (reader) =>
    reader.sequence((fields) => ({
      keyIdentifier: optional(fields, primitiveTag(0), (tag) => fields.octetString(tag)),
      issuer: optional(fields, constructedTag(1), (tag) => readGeneralNames(fields, tag)),
      serialNumber: optional(fields, primitiveTag(2), (tag) => fields.integer(tag)),
    })),
};

/** RFC 5280 §4.2.1.6. */
export const subjectAltName: Reading<readonly GeneralName[]> = {
  oid: '2.5.29.17',
  read: readGeneralNames,
};

/** RFC 5280 §4.2.1.7. */
export const issuerAltName: Reading<readonly GeneralName[]> = {
  oid: '2.5.29.18',
  read: readGeneralNames,
};

/** RFC 5280 §4.2.2.1. */
export const authorityInfoAccess: Reading<readonly AccessDescription[]> = {
  oid: '1.3.6.1.5.5.7.1.1',
  read: readAccess,
};

/** RFC 5280 §4.2.2.2. */
export const subjectInfoAccess: Reading<readonly AccessDescription[]> = {
  oid: '1.3.6.1.5.5.7.1.11',
  read: readAccess,
};

function readAccess(reader: DerReader): AccessDescription[] {
  return reader.sequenceOf((items) =>
    items.sequence((fields) => ({
      method: nameOfOid(fields.oid(), ACCESS_METHODS),
      location: readGeneralName(fields),
    })),
  );
}

/** RFC 5280 §4.2.1.10. */
export const nameConstraints: Reading<NameConstraints> = {
  oid: '2.5.29.30',
  read: (reader) =>
    reader.sequence((fields) => {
      const permitted = optional(fields, constructedTag(0), (tag) => readSubtrees(fields, tag));
      const excluded = optional(fields, constructedTag(1), (tag) => readSubtrees(fields, tag));
      // An empty list excludes nothing, but might permit either all or nothing.
      if (permitted?.length === 0) throw new X509Error('MALFORMED', 'the list of permitted subtrees is empty');
      return { permitted, excluded: excluded?.length ? excluded : undefined };
    }),
};

function readSubtrees(reader: DerReader, tag: number): GeneralName[] {
  return reader.sequenceOf((items) => items.sequence(readSubtree), tag);
}

/** The profile has no use for a subtree's minimum and maximum. Only the default, a minimum of 0, may be written out. */
function readSubtree(fields: DerReader): GeneralName {
  const base = readGeneralName(fields, 'range');
  const minimum = optional(fields, primitiveTag(0), (tag) => fields.smallInteger(tag)) ?? 0;
  if (minimum === 0 && !fields.has(primitiveTag(1))) return base;
  throw new X509Error('MALFORMED', 'a subtree has a minimum or a maximum');
}
