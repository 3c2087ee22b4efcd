import { createOcspResponse, type OcspAnswerInit, type OcspResponseInit } from '../src/index.ts';
import { daysFromNow, issue, type Party, type PartyInit } from './support.ts';

export type ResponseInit = Partial<OcspResponseInit> &
  Partial<OcspAnswerInit> & { by?: Party; answerExtensions?: object };

/** A current response about one certificate, from its CA or `by` another signer. */
export function responseOf(subject: Party, issuer: Party, init: ResponseInit = {}) {
  const { by = issuer, status = 'good', reason, revocationDate, answerExtensions, ...rest } = init;
  return createOcspResponse({
    issuer: issuer.certificate,
    responder: by.certificate,
    signingKey: by.keys.privateKey,
    thisUpdate: daysFromNow(-1),
    nextUpdate: daysFromNow(1),
    answers: [{ certificate: subject.certificate, status, reason, revocationDate, extensions: answerExtensions }],
    ...rest,
  });
}

export function issueResponder(issuer: Party, init: PartyInit = {}, name = 'CN=Responder'): Party {
  return issue(name, issuer, { ...init, extensions: { extendedKeyUsage: ['ocspSigning'], ...init.extensions } });
}
