import { DerReader, LENIENT, Tag } from '@anycurve/der';
import type { Bytes } from '@anycurve/internal/bytes';
import { attempt, invalidArgument, quote, X509Error } from '../errors.ts';
import { checkItemLimit, X509_LIMITS } from '../limits.ts';
import { withAllowance } from '../names/allowance.ts';
import type { GeneralName } from '../names/general-name.ts';
import * as identity from './identity.ts';
import * as policies from './policies.ts';
import type { Reading } from './reading.ts';
import * as revocation from './revocation.ts';
import * as usage from './usage.ts';

/** The extensions that are read and written as typed values, by name. */
export interface ExtensionValues {
  /** Whether the subject is a CA. */
  basicConstraints: usage.BasicConstraints;
  /** The operations that the key may be used for. */
  keyUsage: readonly usage.KeyUsage[];
  /** The purposes that the certificate may be used for. */
  extendedKeyUsage: readonly usage.Purpose[];
  /** When the private key may sign. */
  privateKeyUsagePeriod: usage.PrivateKeyUsagePeriod;
  /** The subject's host names, addresses and other names. */
  subjectAltName: readonly GeneralName[];
  /** The issuer's other names. */
  issuerAltName: readonly GeneralName[];
  /** An identifier of the subject's key. */
  subjectKeyIdentifier: Bytes;
  /** An identifier of the key that signed. */
  authorityKeyIdentifier: identity.AuthorityKeyIdentifier;
  /** Where the issuer's certificate and OCSP responder are. */
  authorityInfoAccess: readonly identity.AccessDescription[];
  /** Where the subject's services are. */
  subjectInfoAccess: readonly identity.AccessDescription[];
  /** The names that a CA may certify. */
  nameConstraints: identity.NameConstraints;
  /** The policies under which the certificate was issued. */
  certificatePolicies: readonly policies.CertificatePolicy[];
  /** The policies of the subject that the issuer takes for its own. */
  policyMappings: readonly policies.PolicyMapping[];
  /** When a policy becomes required, and when mapping ends. */
  policyConstraints: policies.PolicyConstraints;
  /** After how many more certificates anyPolicy stops matching. */
  inhibitAnyPolicy: number;
  /** Where the certificate's CRLs are. */
  crlDistributionPoints: readonly revocation.DistributionPoint[];
  /** Where delta CRLs are. */
  freshestCrl: readonly revocation.DistributionPoint[];
  /** Of an OCSP responder: its own status is not to be checked. */
  ocspNoCheck?: true;
  /** The TLS extensions that the subject promises, by number. With 5, it must staple an OCSP response. */
  tlsFeatures?: readonly number[];
  /** Of a CRL: which certificates it speaks for. */
  issuingDistributionPoint: revocation.IssuingDistributionPoint;
  /** Of a CRL: its number in the issuer's sequence. */
  crlNumber: bigint;
  /** Of a delta CRL: the number of the CRL that it builds on. */
  deltaCrlIndicator: bigint;
  /** Of a CRL entry: why the certificate was revoked. */
  reasonCode: revocation.RevocationReason;
  /** Of a CRL entry: since when the key is thought to be compromised. */
  invalidityDate: Date;
  /** Of an entry of an indirect CRL: whose certificates this and the following entries are. */
  certificateIssuer: readonly GeneralName[];
}

/** The name of an extension that has a typed value. */
export type ExtensionName = keyof ExtensionValues;

/** An extension as it is encoded. */
export interface RawExtension {
  /** Its type. */
  readonly oid: string;
  /** Whether a reader that does not know the type must refuse what carries it. */
  readonly critical: boolean;
  /** The encoded value: the contents of `extnValue`. */
  readonly der: Bytes;
}

/** An extension as it was read. Test `name` to learn the type of `value`. */
export type Extension = RawExtension &
  (
    | {
        [Name in ExtensionName]: {
          /** Its name. */
          readonly name: Name;
          /** Its value. */
          readonly value: ExtensionValues[Name];
          /** Absent, for the value was read. */
          readonly problem?: undefined;
        };
      }[ExtensionName]
    | {
        /** Absent, for the type is unknown or the value is damaged. */
        readonly name?: undefined;
        /** Absent likewise. */
        readonly value?: undefined;
        /** What is wrong with the value, if the type is known. */
        readonly problem?: string;
      }
  );

/** Extensions to write. */
export interface ExtensionsInit extends Partial<ExtensionValues> {
  /** Extensions that are already encoded, such as those of another certificate. */
  other?: readonly RawExtension[];
  /** Overrides the criticality that RFC 5280 recommends, which is the default. */
  critical?: Partial<Record<ExtensionName, boolean>>;
}

const READINGS: { [Name in ExtensionName]: Reading<Required<ExtensionValues>[Name]> } = {
  basicConstraints: usage.basicConstraints,
  keyUsage: usage.keyUsage,
  extendedKeyUsage: usage.extendedKeyUsage,
  privateKeyUsagePeriod: usage.privateKeyUsagePeriod,
  subjectAltName: identity.subjectAltName,
  issuerAltName: identity.issuerAltName,
  subjectKeyIdentifier: identity.subjectKeyIdentifier,
  authorityKeyIdentifier: identity.authorityKeyIdentifier,
  authorityInfoAccess: identity.authorityInfoAccess,
  subjectInfoAccess: identity.subjectInfoAccess,
  nameConstraints: identity.nameConstraints,
  certificatePolicies: policies.certificatePolicies,
  policyMappings: policies.policyMappings,
  policyConstraints: policies.policyConstraints,
  inhibitAnyPolicy: policies.inhibitAnyPolicy,
  crlDistributionPoints: revocation.crlDistributionPoints,
  freshestCrl: revocation.freshestCrl,
  ocspNoCheck: revocation.ocspNoCheck,
  tlsFeatures: revocation.tlsFeatures,
  issuingDistributionPoint: revocation.issuingDistributionPoint,
  crlNumber: revocation.crlNumber,
  deltaCrlIndicator: revocation.deltaCrlIndicator,
  reasonCode: revocation.reasonCode,
  invalidityDate: revocation.invalidityDate,
  certificateIssuer: revocation.certificateIssuer,
};

let namesByOid: Map<string, ExtensionName> | undefined;

/** Reads Extensions. A damaged value is kept with its `problem`, so that it fails only what depends on it. */
export function readExtensions(reader: DerReader): Extension[] {
  const encoded = reader.element(Tag.SEQUENCE);
  checkItemLimit('the size of the extensions in bytes', encoded.length, X509_LIMITS.itemBytes);
  const extensions = withAllowance(() =>
    new DerReader(encoded, LENIENT).sequenceOf((items) => items.sequence(readExtension)),
  );
  const repeated = findRepeated(extensions);
  if (repeated) throw new X509Error('MALFORMED', `the extension ${repeated} occurs twice`);
  return extensions;
}

function readExtension(fields: DerReader): Extension {
  const oid = fields.oid();
  const critical = fields.has(Tag.BOOLEAN) && fields.boolean();
  const encoded = fields.octetString();
  namesByOid ??= new Map(Object.entries(READINGS).map(([name, { oid }]) => [oid, name as ExtensionName]));
  const name = namesByOid.get(oid);
  if (!name) return { oid, critical, der: encoded };
  const value = attempt(() => DerReader.parse<unknown>(encoded, READINGS[name].read, LENIENT));
  if (value instanceof Error) return { oid, critical, der: encoded, problem: `${name} is damaged: ${value.message}` };
  return { oid, critical, der: encoded, name, value } as Extension;
}

/** Gives the OID of an extension that occurs twice, if one does. */
export function findRepeated(extensions: readonly RawExtension[]): string | undefined {
  if (extensions.length < 2) return undefined;
  const seen = new Set<string>();
  return extensions.find(({ oid }) => seen.size === seen.add(oid).size)?.oid;
}

/** Gives the OID of an extension, or refuses a name that none has. */
export function oidOfExtension(name: ExtensionName): string {
  if (Object.hasOwn(READINGS, name)) return READINGS[name].oid;
  throw invalidArgument(`no extension is named ${quote(String(name))}`);
}

/** Finds an extension whether or not its value could be read. */
export function findExtension(extensions: readonly Extension[], name: ExtensionName): Extension | undefined {
  const wanted = oidOfExtension(name);
  return extensions.find(({ oid }) => oid === wanted);
}

/** Gives the value of an extension. A damaged one throws: it must never pass for one that is absent. */
export function extensionValue<Name extends ExtensionName>(
  extensions: readonly Extension[],
  name: Name,
): ExtensionValues[Name] | undefined {
  const extension = findExtension(extensions, name);
  if (extension?.problem) throw new X509Error('MALFORMED', `the extension ${extension.problem}`);
  return extension?.value as ExtensionValues[Name] | undefined;
}
