import type { Certificate } from '../certificates/certificate.ts';
import type { Budget } from '../limits.ts';
import { type OcspSubject, serialNumberOf } from '../ocsp/certificate-id.ts';
import { NONCE_OID } from '../ocsp/parts.ts';
import type { OcspAnswer, OcspResponse } from '../ocsp/response.ts';
import { formatTime } from './chain-error.ts';

/** A response is often made as it is asked for, by a clock that may be ahead. OpenSSL allows as much. */
const CLOCK_SKEW_MS = 5 * 60_000;

/** For how long an answer without `nextUpdate` counts, unless the caller says. */
const DEFAULT_MAX_AGE_SECONDS = 24 * 3600;

/** An answer with the right serial number has the issuer's name and key hashed. */
const STEPS_PER_CANDIDATE = 200;

/** What the choice of an answer needs from the search around it. */
export interface OcspContext {
  ocspResponses: readonly OcspResponse[];
  ocspMaxAgeSeconds: number | undefined;
  time: Date;
  steps: Budget;
}

/**
 * RFC 6960 §3.2. Gives the answer that counts, which is `good` or `revoked`, or else says what is wrong with the first
 * that came near, if any did. Only a hold can be lifted, and only by a newer answer. So any other revocation counts
 * even if its response has expired, and the order of the responses makes no difference.
 */
export function findAnswer(
  subject: OcspSubject,
  issuer: Certificate,
  context: OcspContext,
  signerFault: (response: OcspResponse) => string | undefined,
): OcspAnswer | string | undefined {
  const usable: OcspAnswer[] = [];
  let obstacle: string | undefined;
  for (const response of context.ocspResponses) {
    const isCandidate = response.answers.some((each) => each.serialNumber === serialNumberOf(subject));
    context.steps.spend(1 + response.answers.length + (isCandidate ? STEPS_PER_CANDIDATE : 0));
    if (response.status !== 'successful') obstacle ??= `the OCSP responder refused with ${response.status}`;
    const answer = response.find(subject, issuer);
    if (!answer) continue;
    const fault = findDefect(response, answer) ?? timeFault(answer, context) ?? signerFault(response);
    if (fault) obstacle ??= `the OCSP response ${fault}`;
    else usable.push(answer);
  }
  const good = usable.filter(({ status }) => status === 'good');
  const isLifted = ({ reason, thisUpdate }: OcspAnswer): boolean =>
    reason === 'certificateHold' && good.some((each) => each.thisUpdate > thisUpdate);
  return usable.find((answer) => answer.status === 'revoked' && !isLifted(answer)) ?? good[0] ?? obstacle;
}

function findDefect(response: OcspResponse, answer: OcspAnswer): string | undefined {
  if (answer.status === 'unknown') return 'says that the responder does not know it';
  const extensions = [...response.extensions, ...answer.extensions];
  const unknown = extensions.find(({ critical, oid }) => critical && oid !== NONCE_OID);
  return unknown && `has the unknown critical extension ${unknown.oid}`;
}

function timeFault(answer: OcspAnswer, { time, ocspMaxAgeSeconds }: OcspContext): string | undefined {
  const { revocationDate, thisUpdate, nextUpdate } = answer;
  const isEarly = thisUpdate.getTime() > time.getTime() + CLOCK_SKEW_MS;
  // Word from a later day still tells of a revocation before this one.
  if (isEarly && !(revocationDate && revocationDate <= time)) return `is not valid before ${formatTime(thisUpdate)}`;
  if (revocationDate) return undefined;
  if (nextUpdate && nextUpdate < time) return `expired at ${formatTime(nextUpdate)}`;
  const maxAge = ocspMaxAgeSeconds ?? (nextUpdate ? Infinity : DEFAULT_MAX_AGE_SECONDS);
  const isOld = time.getTime() - thisUpdate.getTime() > 1000 * maxAge;
  return isOld ? `is from ${formatTime(thisUpdate)}, which is over ${maxAge} seconds ago` : undefined;
}
