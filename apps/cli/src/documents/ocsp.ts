import { toHex } from '@anycurve/internal/bytes';
import { formatGeneralName, type OcspCertificateId, type OcspRequest, type OcspResponse } from '@anycurve/x509';
import { serialHex } from '../describe/extensions.ts';
import { type Field, nextUpdateField } from '../describe/layout.ts';
import { formatTime } from '../shell/text.ts';
import { type Document, sectionsFor } from './document.ts';

type IdReport = Record<keyof OcspCertificateId, string>;

const hexOrNull = (bytes: Uint8Array | undefined): string | null => (bytes ? toHex(bytes) : null);
const timeOrNull = (time: Date | undefined): string | null => (time ? formatTime(time) : null);

function describeId({ hash, issuerNameHash, issuerKeyHash, serialNumber }: OcspCertificateId): IdReport {
  return {
    serialNumber: serialHex(serialNumber),
    hash,
    issuerNameHash: toHex(issuerNameHash),
    issuerKeyHash: toHex(issuerKeyHash),
  };
}

function idFields({ serialNumber, hash, issuerNameHash, issuerKeyHash }: IdReport): Field[] {
  return [
    ['Serial number', serialNumber],
    ["Issuer's name", `${hash} ${issuerNameHash}`],
    ["Issuer's key", `${hash} ${issuerKeyHash}`],
  ];
}

/** Explains a request for the status of certificates. */
export function describeOcspRequest({ questions, nonce, requestor, signed, certificates }: OcspRequest): Document {
  const json = {
    type: 'ocspRequest',
    questions: questions.map(describeId),
    nonce: hexOrNull(nonce),
    requestor: requestor ? formatGeneralName(requestor) : null,
    signatureAlgorithm: signed ? { name: signed.signatureAlgorithm.name, oid: signed.signatureAlgorithm.oid } : null,
  };
  const fields: Field[] = [
    ['Requestor', json.requestor],
    ['Nonce', json.nonce ?? 'none'],
    ['Signed with', json.signatureAlgorithm?.name],
  ];
  return {
    noun: 'an OCSP request',
    summary: 'It asks a responder whether certificates have been revoked.',
    json,
    sections: [{ title: 'OCSP request', fields }, ...sectionsFor('Question', json.questions, idFields)],
    carried: { format: 'OCSP', certificates },
  };
}

/** Explains a responder's word on certificates. */
export function describeOcspResponse(response: OcspResponse): Document {
  const { status, responder, signed, certificates } = response;
  const json = {
    type: 'ocspResponse',
    status,
    responderName: responder?.name?.toString() ?? null,
    responderKeyHash: hexOrNull(responder?.keyHash),
    producedAt: timeOrNull(response.producedAt),
    nonce: hexOrNull(response.nonce),
    signatureAlgorithm: signed ? { name: signed.signatureAlgorithm.name, oid: signed.signatureAlgorithm.oid } : null,
    answers: response.answers.map((answer) => ({
      ...describeId(answer),
      status: answer.status,
      revocationDate: timeOrNull(answer.revocationDate),
      reason: answer.reason ?? null,
      thisUpdate: formatTime(answer.thisUpdate),
      nextUpdate: timeOrNull(answer.nextUpdate),
    })),
  };
  const fields: Field[] = [
    ['Refused', status === 'successful' ? undefined : status],
    ['Responder', json.responderName],
    ["Responder's key", json.responderKeyHash && `SHA-1 ${json.responderKeyHash}`],
    ['Produced', json.producedAt],
    ['Nonce', json.nonce],
    ['Signed with', json.signatureAlgorithm?.name],
  ];
  return {
    noun: 'an OCSP response',
    summary:
      'It says whether certificates have been revoked. Nothing is verified here: "anycurve cert verify --ocsp" does that.',
    json,
    sections: [
      { title: 'OCSP response', fields },
      ...sectionsFor('Answer', json.answers, ({ nextUpdate, ...answer }) => [
        ['Status', answer.status],
        ['Revoked', answer.revocationDate],
        ['Reason', answer.reason],
        ...idFields(answer),
        ['Known at', answer.thisUpdate],
        nextUpdateField(nextUpdate),
      ]),
    ],
    carried: { format: 'OCSP', certificates },
  };
}
