import { constructedTag, der, type DerReader, primitiveTag, Tag } from '@anycurve/der';
import { mendedElement } from '../names/allowance.ts';
import { type GeneralName, readGeneralNames } from '../names/general-name.ts';
import { Name } from '../names/name.ts';
import { optional, readFlags, type Reading } from './reading.ts';

/** Why a certificate is on a CRL (RFC 5280 §5.3.1). */
export type RevocationReason =
  | 'unspecified'
  | 'keyCompromise'
  | 'cACompromise'
  | 'affiliationChanged'
  | 'superseded'
  | 'cessationOfOperation'
  | 'certificateHold'
  | 'removeFromCRL'
  | 'privilegeWithdrawn'
  | 'aACompromise';

/** The name of a place where CRLs are published, in one of two forms. */
export interface DistributionPointName {
  /** The names of the place, nearly always URIs. */
  readonly fullName?: readonly GeneralName[];
  /** A name of one RDN, to be added to the name of the CRL's issuer. */
  readonly relativeName?: Name;
}

/** Where a certificate's CRL is to be had (RFC 5280 §4.2.1.13). */
export interface DistributionPoint extends DistributionPointName {
  /** The reasons that this CRL covers. Without it, all. */
  readonly reasons?: readonly RevocationReason[];
  /** Who issues the CRL, if not the certificate's issuer. */
  readonly crlIssuer?: readonly GeneralName[];
}

/** Which certificates a CRL speaks for (RFC 5280 §5.2.5). */
export interface IssuingDistributionPoint extends DistributionPointName {
  /** It covers no CA. */
  readonly onlyUserCertificates?: boolean;
  /** It covers only CAs. */
  readonly onlyCaCertificates?: boolean;
  /** It covers only these reasons. */
  readonly onlyReasons?: readonly RevocationReason[];
  /** It may cover the certificates of other issuers. */
  readonly indirect?: boolean;
  /** It covers only attribute certificates. */
  readonly onlyAttributeCertificates?: boolean;
}

/** The bits of ReasonFlags. The first is called `unused` in the ASN.1, and `unspecified` in RFC 5280 §6.3.2. */
export const REASON_FLAGS: readonly RevocationReason[] = [
  'unspecified',
  'keyCompromise',
  'cACompromise',
  'affiliationChanged',
  'superseded',
  'cessationOfOperation',
  'certificateHold',
  'privilegeWithdrawn',
  'aACompromise',
];

/** The values of CRLReason, which skip 7. */
export const REASON_CODES: readonly (RevocationReason | undefined)[] = [
  ...REASON_FLAGS.slice(0, 7),
  undefined,
  'removeFromCRL',
  'privilegeWithdrawn',
  'aACompromise',
];

function readPointName(fields: DerReader): DistributionPointName | undefined {
  return fields.optionalExplicit(0, (choice) => {
    if (choice.has(constructedTag(0))) return { fullName: readGeneralNames(choice, constructedTag(0)) };
    const attributes = choice.sequenceOf((items) => mendedElement(items), constructedTag(1));
    return { relativeName: Name.fromDer(der.sequence(der.element(Tag.SET, attributes))) };
  });
}

function readPoints(reader: DerReader): DistributionPoint[] {
  return reader.sequenceOf((items) =>
    items.sequence((fields) => ({
      ...readPointName(fields),
      reasons: optional(fields, primitiveTag(1), (tag) => readFlags(fields, REASON_FLAGS, tag)),
      crlIssuer: optional(fields, constructedTag(2), (tag) => readGeneralNames(fields, tag)),
    })),
  );
}

/** RFC 5280 §4.2.1.13. */
export const crlDistributionPoints: Reading<readonly DistributionPoint[]> = {
  oid: '2.5.29.31',
  read: readPoints,
};

/** RFC 5280 §4.2.1.15. */
export const freshestCrl: Reading<readonly DistributionPoint[]> = {
  oid: '2.5.29.46',
  read: readPoints,
};

/** RFC 6960 §4.2.2.2.1. Its presence is all that it says, and some CAs leave out its NULL. */
export const ocspNoCheck: Reading<true> = {
  oid: '1.3.6.1.5.5.7.48.1.5',
  read(reader) {
    if (!reader.done) reader.null();
    return true;
  },
};

/** RFC 7633 §4. */
export const tlsFeatures: Reading<readonly number[]> = {
  oid: '1.3.6.1.5.5.7.1.24',
  read: (reader) => reader.sequenceOf((items) => items.smallInteger()),
};

/** RFC 5280 §5.2.5. */
export const issuingDistributionPoint: Reading<IssuingDistributionPoint> = {
  oid: '2.5.29.28',
  read: (reader) =>
    reader.sequence((fields) => {
      const flag = (n: number): boolean => fields.has(primitiveTag(n)) && fields.boolean(primitiveTag(n));
      return {
        ...readPointName(fields),
        onlyUserCertificates: flag(1),
        onlyCaCertificates: flag(2),
        onlyReasons: optional(fields, primitiveTag(3), (tag) => readFlags(fields, REASON_FLAGS, tag)),
        indirect: flag(4),
        onlyAttributeCertificates: flag(5),
      };
    }),
};

/** RFC 5280 §5.2.3. */
export const crlNumber: Reading<bigint> = {
  oid: '2.5.29.20',
  read: (reader) => reader.integer(),
};

/** RFC 5280 §5.2.4. */
export const deltaCrlIndicator: Reading<bigint> = {
  oid: '2.5.29.27',
  read: (reader) => reader.integer(),
};

/** RFC 5280 §5.3.1. A code without a name still revokes, as `unspecified`. */
export const reasonCode: Reading<RevocationReason> = {
  oid: '2.5.29.21',
  read: (reader) => REASON_CODES[reader.smallInteger(Tag.ENUMERATED)] ?? 'unspecified',
};

/** RFC 5280 §5.3.2. */
export const invalidityDate: Reading<Date> = {
  oid: '2.5.29.24',
  read: (reader) => reader.generalizedTime(),
};

/** RFC 5280 §5.3.3. */
export const certificateIssuer: Reading<readonly GeneralName[]> = {
  oid: '2.5.29.29',
  read: readGeneralNames,
};
