import { messageOf } from '@anycurve/internal/arguments';
import type { Certificate, CertificateRequest, Crl, Signed } from '@anycurve/x509';
import type { Card, Fact } from '../../protocol.ts';
import { count } from '../../wording.ts';
import { DAY_MS } from '../authority.ts';
import { digits, fact, hex, moment } from '../facts.ts';
import { extensionFact } from './extensions.ts';
import { heldKeyFacts } from './key.ts';

const MAX_EXTENSIONS = 100;

/** Explains a certificate. */
export function certificateCard(certificate: Certificate): Card {
  const { subject, issuer, notBefore, notAfter, isCa, isSelfIssued } = certificate;
  const voucher = isSelfIssued
    ? 'It names itself as its issuer'
    : `It names ${issuer.get('CN') ?? issuer} as its issuer`;
  return {
    title: `Certificate: ${subject.get('CN') ?? (String(subject) || 'no subject')}`,
    summary: `It ties a public key to ${isCa ? 'an authority, which may sign other certificates' : 'a name'}. ${voucher}.`,
    verdict: standing(certificate),
    facts: [
      fact('Subject', String(subject) || '(empty)'),
      fact('Issuer', String(issuer)),
      fact('Period', `${moment(notBefore)} to ${moment(notAfter)}`),
      digits('Serial number', certificate.serialNumber, 'A revocation list names the certificate by this.'),
      ...heldKeyFacts(certificate),
      ...signedFacts(certificate),
      digits('SHA-256', certificate.fingerprint(), 'The fingerprint of the whole certificate.'),
    ],
  };
}

function standing({ notBefore, notAfter }: Certificate): Card['verdict'] {
  const days = (time: Date): string => count(Math.floor(Math.abs(time.getTime() - Date.now()) / DAY_MS), 'day');
  if (notBefore.getTime() > Date.now()) return { tone: 'bad', text: `Not valid for another ${days(notBefore)}` };
  if (notAfter.getTime() < Date.now()) return { tone: 'bad', text: `Expired ${days(notAfter)} ago` };
  return { tone: 'good', text: `Within its period, with ${days(notAfter)} left` };
}

/** Explains a certificate request. */
export function requestCard(request: CertificateRequest): Card {
  return {
    title: `Certificate request: ${request.subject}`,
    summary: 'It asks an authority for a certificate, and is signed with the key that is to be certified.',
    verdict: proofOfPossession(request),
    facts: [...heldKeyFacts(request), ...signedFacts(request)],
  };
}

function proofOfPossession(request: CertificateRequest): Card['verdict'] {
  try {
    if (request.verifySignature(request.publicKey)) return { tone: 'good', text: 'Its signature is good' };
    return { tone: 'bad', text: 'Its signature is wrong' };
  } catch (error) {
    return { tone: 'warning', text: `Its signature cannot be checked: ${messageOf(error)}` };
  }
}

/** Explains a certificate revocation list. */
export function crlCard(crl: Crl): Card {
  const { issuer, thisUpdate, nextUpdate, entries } = crl;
  const isOverdue = nextUpdate !== undefined && nextUpdate.getTime() < Date.now();
  const revoked = entries.map((entry) => `${hex(entry.serialNumber)}  ${moment(entry.revocationDate)}`);
  return {
    title: `Revocation list: ${issuer}`,
    summary: `It withdraws ${count(entries.length, 'certificate')}. Its signature is not checked here.`,
    verdict: isOverdue ? { tone: 'warning', text: 'A newer list is overdue' } : undefined,
    facts: [
      fact('Issued', moment(thisUpdate)),
      fact('Next update', nextUpdate && moment(nextUpdate)),
      ...signedFacts(crl),
      { ...fact('Revoked', revoked), isCode: true },
    ],
  };
}

function signedFacts({ extensions, signatureAlgorithm }: Signed): Fact[] {
  const hidden = extensions.length - MAX_EXTENSIONS;
  return [
    ...extensions.slice(0, MAX_EXTENSIONS).map(extensionFact),
    fact('Not shown', hidden > 0 ? count(hidden, 'more extension') : undefined),
    fact('Signed with', signatureAlgorithm.name),
  ];
}
