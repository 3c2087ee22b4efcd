import { constructedTag, der, primitiveTag, Tag } from '@anycurve/der';
import { invalidArgument } from '../errors.ts';
import { encodeGeneralName, encodeGeneralNames, type GeneralName } from '../names/general-name.ts';
import { is, type Rules } from '../options.ts';
import type { ExtensionName, ExtensionValues } from './extensions.ts';
import { ACCESS_METHODS, type AccessDescription } from './identity.ts';
import { type CertificatePolicy, CPS_QUALIFIER } from './policies.ts';
import { oidOfName } from './reading.ts';
import { type DistributionPoint, type DistributionPointName, REASON_CODES, REASON_FLAGS } from './revocation.ts';
import { KEY_USAGES, PURPOSES } from './usage.ts';
import { encodeCount, encodeFlags, encodeList, encodeNatural, positionOf } from './write-parts.ts';

/** How the value of one extension is written. */
export interface Writer<Value> {
  /** Whether it is written as critical, unless the caller says otherwise. */
  critical?: boolean;
  /** For a value that is an object, what its members must be. */
  members?: Rules<Value>;
  write(value: Value): Uint8Array;
}

/** Each extension's clause of its standard stands beside its reader. */
export const WRITERS: { [Name in ExtensionName]: Writer<Required<ExtensionValues>[Name]> } = {
  basicConstraints: {
    critical: true,
    members: { ca: is.boolean, pathLength: is.number },
    write: ({ ca, pathLength }) => der.sequence(ca && der.boolean(true), ca && encodeCount(pathLength)),
  },
  keyUsage: { critical: true, write: (usages) => encodeFlags(usages, KEY_USAGES) },
  extendedKeyUsage: { write: (purposes) => encodeList(purposes, (purpose) => der.oid(oidOfName(purpose, PURPOSES))) },
  privateKeyUsagePeriod: {
    members: { notBefore: is.date, notAfter: is.date },
    write: ({ notBefore, notAfter }) =>
      der.sequence(
        notBefore && der.generalizedTime(notBefore, primitiveTag(0)),
        notAfter && der.generalizedTime(notAfter, primitiveTag(1)),
      ),
  },
  subjectKeyIdentifier: { write: (identifier) => der.octetString(identifier) },
  authorityKeyIdentifier: {
    members: { keyIdentifier: is.bytes, issuer: is.array, serialNumber: is.bigint },
    write: ({ keyIdentifier, issuer, serialNumber }) =>
      der.sequence(
        keyIdentifier && der.octetString(keyIdentifier, primitiveTag(0)),
        issuer && encodeGeneralNames(issuer, constructedTag(1)),
        serialNumber !== undefined && der.integer(serialNumber, primitiveTag(2)),
      ),
  },
  subjectAltName: { write: encodeGeneralNames },
  issuerAltName: { write: encodeGeneralNames },
  authorityInfoAccess: { write: encodeAccess },
  subjectInfoAccess: { write: encodeAccess },
  nameConstraints: {
    critical: true,
    members: { permitted: is.array, excluded: is.array },
    write: ({ permitted, excluded }) => {
      if (!permitted && !excluded) throw invalidArgument('name constraints constrain nothing');
      return der.sequence(
        permitted && encodeList(permitted, encodeSubtree, constructedTag(0)),
        excluded && encodeList(excluded, encodeSubtree, constructedTag(1)),
      );
    },
  },
  certificatePolicies: { write: (policies) => encodeList(policies, encodePolicy) },
  policyMappings: {
    critical: true,
    write: (mappings) =>
      encodeList(mappings, ({ issuerPolicy, subjectPolicy }) =>
        der.sequence(der.oid(issuerPolicy), der.oid(subjectPolicy)),
      ),
  },
  policyConstraints: {
    critical: true,
    members: { requireExplicitPolicy: is.number, inhibitPolicyMapping: is.number },
    write: ({ requireExplicitPolicy, inhibitPolicyMapping }) =>
      der.sequence(
        encodeCount(requireExplicitPolicy, primitiveTag(0)),
        encodeCount(inhibitPolicyMapping, primitiveTag(1)),
      ),
  },
  inhibitAnyPolicy: { critical: true, write: encodeNatural },
  crlDistributionPoints: { write: encodePoints },
  freshestCrl: { write: encodePoints },
  ocspNoCheck: {
    write(value) {
      if (value !== true) throw invalidArgument('ocspNoCheck is true, or left out');
      return der.nullValue();
    },
  },
  tlsFeatures: { write: (features) => encodeList(features, encodeNatural) },
  issuingDistributionPoint: {
    critical: true,
    members: {
      fullName: is.array,
      relativeName: is.object,
      onlyUserCertificates: is.boolean,
      onlyCaCertificates: is.boolean,
      onlyReasons: is.array,
      indirect: is.boolean,
      onlyAttributeCertificates: is.boolean,
    },
    write: (point) =>
      der.sequence(
        encodePointName(point),
        point.onlyUserCertificates && der.boolean(true, primitiveTag(1)),
        point.onlyCaCertificates && der.boolean(true, primitiveTag(2)),
        point.onlyReasons && encodeFlags(point.onlyReasons, REASON_FLAGS, primitiveTag(3)),
        point.indirect && der.boolean(true, primitiveTag(4)),
        point.onlyAttributeCertificates && der.boolean(true, primitiveTag(5)),
      ),
  },
  crlNumber: { write: encodeNatural },
  deltaCrlIndicator: { critical: true, write: encodeNatural },
  reasonCode: { write: (reason) => der.integer(positionOf(reason, REASON_CODES), Tag.ENUMERATED) },
  invalidityDate: { write: (date) => der.generalizedTime(date) },
  certificateIssuer: { critical: true, write: encodeGeneralNames },
};

function encodeAccess(descriptions: readonly AccessDescription[]): Uint8Array {
  return encodeList(descriptions, ({ method, location }) =>
    der.sequence(der.oid(oidOfName(method, ACCESS_METHODS)), encodeGeneralName(location)),
  );
}

function encodeSubtree(base: GeneralName): Uint8Array {
  return der.sequence(encodeGeneralName(base, 'range'));
}

function encodePolicy({ oid, cps = [], qualifiers = [] }: CertificatePolicy): Uint8Array {
  const all = [...cps.map((uri) => ({ oid: CPS_QUALIFIER, der: der.string(uri, Tag.IA5_STRING) })), ...qualifiers];
  const encoded = all.map((qualifier) => der.sequence(der.oid(qualifier.oid), qualifier.der));
  return der.sequence(der.oid(oid), encoded.length > 0 && der.sequenceOf(encoded));
}

function encodePointName({ fullName, relativeName }: DistributionPointName): Uint8Array | undefined {
  if (!relativeName) return fullName && der.explicit(0, encodeGeneralNames(fullName, constructedTag(0)));
  if (fullName || relativeName.rdns.length !== 1) {
    throw invalidArgument('a distribution point has a full name or a relative name of one RDN');
  }
  const attributes = relativeName.rdns[0].map((attribute) => der.sequence(der.oid(attribute.oid), attribute.der));
  return der.explicit(0, der.setOf(attributes, constructedTag(1)));
}

function encodePoints(points: readonly DistributionPoint[]): Uint8Array {
  return encodeList(points, (point) =>
    der.sequence(
      encodePointName(point),
      point.reasons && encodeFlags(point.reasons, REASON_FLAGS, primitiveTag(1)),
      point.crlIssuer && encodeGeneralNames(point.crlIssuer, constructedTag(2)),
    ),
  );
}
