import type { SignedData, Timestamp } from '@anycurve/cms';
import { readSignerClaims, type SignerClaims } from '@anycurve/cms/internal';
import { formatGeneralName } from '@anycurve/x509';
import type { Field } from '../describe/layout.ts';
import { count, formatTime } from '../shell/text.ts';
import { type Document, sectionsFor } from './document.ts';
import {
  describeAttributes,
  describeIdentifier,
  identifierFields,
  type IdentifierReport,
  listNames,
  named,
  type NamedOid,
} from './names.ts';

/** A signature as `--json` shows it. */
export interface SignerReport extends IdentifierReport {
  /** Null if the message does not carry the certificate. */
  subject: string | null;
  hash: string;
  signatureAlgorithm: { name: string; oid: string };
  signingTime: string | null;
  signedAttributes: NamedOid[];
  unsignedAttributes: NamedOid[];
  timestamps: { time: string; authority: string | null }[];
  countersigners: SignerReport[];
  problems: string[];
}

/** Describes the signatures of a message. */
export function describeSigners(message: SignedData): SignerReport[] {
  return readSignerClaims(message).map(describeSigner);
}

function describeSigner({
  info,
  certificate,
  signingTime,
  timestamps,
  countersigners,
  problems,
}: SignerClaims): SignerReport {
  const { name, oid } = info.signatureAlgorithm;
  return {
    subject: certificate?.subject.toString() ?? null,
    ...describeIdentifier(info.identifier),
    hash: info.hash,
    signatureAlgorithm: { name, oid },
    signingTime: signingTime ? formatTime(signingTime) : null,
    signedAttributes: describeAttributes(info.signedAttributes),
    unsignedAttributes: describeAttributes(info.unsignedAttributes),
    timestamps: timestamps.map((stamp) => ({ time: formatTime(stamp.time), authority: authorityOf(stamp) })),
    countersigners: countersigners.map(describeSigner),
    problems: problems.map(({ message }) => message),
  };
}

/** Who claims to have issued a stamp. */
export function authorityOf({ authority, token }: Timestamp): string | null {
  return (
    readSignerClaims(token).at(0)?.certificate?.subject.toString() ?? (authority ? formatGeneralName(authority) : null)
  );
}

/** The lines that show a signature. */
export function signerFields(report: SignerReport): Field[] {
  const absent = '(its certificate is not in the message)';
  const countersigners = (of: SignerReport): string[] =>
    of.countersigners.flatMap((each) => [each.subject ?? absent, ...countersigners(each)]);
  return [
    ['Subject', report.subject ?? absent],
    ...identifierFields(report),
    ['Signed with', report.signatureAlgorithm.name],
    ['Hash', report.hash],
    ['Stated time', report.signingTime],
    ['Time stamp', report.timestamps.map(({ time, authority }) => (authority ? `${time} by ${authority}` : time))],
    ['Countersigned', countersigners(report)],
    ['Signed', listNames(...report.signedAttributes)],
    ['Unsigned', listNames(...report.unsignedAttributes)],
    ['Not read', report.problems],
  ];
}

/** Explains a signed message. */
export function describeSignedData(message: SignedData): Document {
  const { certificates, crls, unverifiedContent: content } = message;
  const json = {
    type: 'signedData',
    contentType: named(message.contentType),
    contentLength: content?.length ?? null,
    signers: describeSigners(message),
  };
  return {
    noun: 'a signed message',
    summary: 'Its signers vouch for its content. Nothing is verified here: "anycurve cms verify" does that.',
    json,
    sections: [
      {
        title: 'Signed message',
        fields: [
          ['Content', `${listNames(json.contentType)}, ${content ? count(content.length, 'byte') : 'detached'}`],
          ['Signers', String(json.signers.length)],
        ],
      },
      ...sectionsFor('Signer', json.signers, signerFields),
    ],
    carried: { format: 'PKCS#7', certificates, crls },
  };
}
