import { DerReader, LENIENT, primitiveTag, Tag } from '@anycurve/der';
import type { Bytes } from '@anycurve/internal/bytes';
import { mendedElement } from '../names/allowance.ts';
import { optional, type Reading } from './reading.ts';

/** The policy that stands for all policies. */
export const ANY_POLICY = '2.5.29.32.0';

/** id-qt-cps, the qualifier that points to a certification practice statement. */
export const CPS_QUALIFIER = '1.3.6.1.5.5.7.2.1';

/** A note on a policy. */
export interface PolicyQualifier {
  /** The kind of note. */
  readonly oid: string;
  /** The note as it was encoded. */
  readonly der: Bytes;
}

/** A policy under which a certificate was issued (RFC 5280 §4.2.1.4). */
export interface CertificatePolicy {
  /** The policy. */
  readonly oid: string;
  /** The URIs of certification practice statements. */
  readonly cps?: readonly string[];
  /** The other qualifiers, such as user notices. */
  readonly qualifiers?: readonly PolicyQualifier[];
}

/** A policy of the subject that the issuer takes for one of its own (RFC 5280 §4.2.1.5). */
export interface PolicyMapping {
  /** The issuer's policy. */
  readonly issuerPolicy: string;
  /** The subject's policy. */
  readonly subjectPolicy: string;
}

/** After how many more certificates a rule on policies begins to hold (RFC 5280 §4.2.1.11). */
export interface PolicyConstraints {
  /** From then on the path needs an acceptable policy. */
  readonly requireExplicitPolicy?: number;
  /** From then on policies may not be mapped. */
  readonly inhibitPolicyMapping?: number;
}

/** RFC 5280 §4.2.1.4. */
export const certificatePolicies: Reading<readonly CertificatePolicy[]> = {
  oid: '2.5.29.32',
  read: (reader) => reader.sequenceOf((items) => items.sequence(readPolicy)),
};

function readPolicy(fields: DerReader): CertificatePolicy {
  const policy = { oid: fields.oid(), cps: [] as string[], qualifiers: [] as PolicyQualifier[] };
  const readQualifier = (qualifier: DerReader): void => {
    const oid = qualifier.oid();
    const encoded = mendedElement(qualifier);
    const isCps = oid === CPS_QUALIFIER && encoded[0] === Tag.IA5_STRING;
    const uri = isCps ? new DerReader(encoded, LENIENT).stringIfValid() : undefined;
    if (uri === undefined) policy.qualifiers.push({ oid, der: encoded });
    else policy.cps.push(uri);
  };
  if (!fields.done) fields.sequenceOf((items) => items.sequence(readQualifier));
  return policy;
}

/** RFC 5280 §4.2.1.5. */
export const policyMappings: Reading<readonly PolicyMapping[]> = {
  oid: '2.5.29.33',
  read: (reader) =>
    reader.sequenceOf((items) => items.sequence((pair) => ({ issuerPolicy: pair.oid(), subjectPolicy: pair.oid() }))),
};

/** RFC 5280 §4.2.1.11. */
export const policyConstraints: Reading<PolicyConstraints> = {
  oid: '2.5.29.36',
  read: (reader) =>
    reader.sequence((fields) => ({
      requireExplicitPolicy: optional(fields, primitiveTag(0), (tag) => fields.smallInteger(tag)),
      inhibitPolicyMapping: optional(fields, primitiveTag(1), (tag) => fields.smallInteger(tag)),
    })),
};

/** RFC 5280 §4.2.1.14. */
export const inhibitAnyPolicy: Reading<number> = {
  oid: '2.5.29.54',
  read: (reader) => reader.smallInteger(),
};
