import { sameBytes } from '@anycurve/internal/bytes';
import type { Certificate } from '../certificates/certificate.ts';
import { invalidArgument, X509Error } from '../errors.ts';
import { checkSubject } from '../ocsp/certificate-id.ts';
import { OcspRequest } from '../ocsp/request.ts';
import { type OcspAnswer, OcspResponse } from '../ocsp/response.ts';
import { checkOptions, instanceOf, is } from '../options.ts';
import { describe, describeRevocation } from './chain-error.ts';
import { checkLink } from './links.ts';
import { findAnswer } from './ocsp-answers.ts';
import { findPath } from './search.ts';
import { responderFault } from './status.ts';
import { CHAIN_RULES, toSearch, type VerifyChainOptions } from './verify-chain.ts';

/** What one OCSP response is checked against. */
export interface VerifyOcspOptions extends Pick<
  VerifyChainOptions,
  'intermediates' | 'crls' | 'ocspMaxAgeSeconds' | 'time' | 'allowLegacy' | 'provider'
> {
  /** The certificate in question, or its serial number. */
  certificate: Certificate | bigint;
  /** The CA that issued it, which you trust or have verified. */
  issuer: Certificate;
  /** The request that was sent. If it has a nonce, the response must repeat it. */
  request?: OcspRequest;
}

/**
 * Gives a response's answer about one certificate, if that is authentic, current and `good`. Otherwise it throws.
 * `intermediates` and `crls` serve only to find and to judge a delegated responder. It does not check the certificate's
 * dates, names or path, as `verifyChain` does.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import {
 *   Certificate,
 *   createOcspRequest,
 *   createOcspResponse,
 *   readPrivateKey,
 *   verifyOcspResponse,
 * } from '@anycurve/x509';
 *
 * const issuer = Certificate.parse(readFileSync('ca.pem'));
 * const certificate = Certificate.parse(readFileSync('server.pem'));
 * const request = createOcspRequest({ certificates: [certificate], issuer });
 *
 * // These two lines stand for the responder.
 * const signingKey = readPrivateKey(readFileSync('ca.key'));
 * const response = createOcspResponse({ issuer, signingKey, request, answers: [{ certificate, status: 'good' }] });
 *
 * console.log(verifyOcspResponse(response, { certificate, issuer, request }).status); // good
 * ```
 * @throws An `X509Error`: `REVOKED` if an authentic response says so, `REVOCATION_UNKNOWN` if the response settles
 * nothing, `LIMIT_EXCEEDED`, or `INVALID_ARGUMENT`. A `ChainError`, such as with `BAD_SIGNATURE`, if the issuer did not
 * sign the certificate.
 */
export function verifyOcspResponse(response: OcspResponse, options: VerifyOcspOptions): OcspAnswer {
  if (!(response instanceof OcspResponse))
    throw invalidArgument('expected an OcspResponse: read files with OcspResponse.parse');
  const { intermediates, crls, ocspMaxAgeSeconds, time, allowLegacy, provider } = CHAIN_RULES;
  checkOptions('verifyOcspResponse', options, {
    certificate: is.checkedLater,
    issuer: is.checkedLater,
    request: instanceOf(OcspRequest, 'an OcspRequest'),
    ...{ intermediates, crls, ocspMaxAgeSeconds, time, allowLegacy, provider },
  });
  const { certificate, issuer, request, ...rest } = options;
  checkSubject(certificate, issuer);
  const search = toSearch({ ...rest, roots: [issuer], ocspResponses: [response] });
  const isSerial = typeof certificate === 'bigint';
  // A response goes by the serial number alone, which anyone can copy into a certificate of their own.
  if (!isSerial) checkLink(certificate, issuer, search);

  const pending = isSerial ? [] : [certificate];
  const answer = findAnswer(
    certificate,
    issuer,
    search,
    () => nonceFault(response, request) ?? responderFault(response, [issuer], { ...search, pending }, findPath),
  );
  const name = `certificate ${isSerial ? `with serial number ${certificate.toString(16)}` : describe(certificate)}`;
  if (typeof answer !== 'object') {
    const cause = answer ?? 'the OCSP response is not about it';
    throw new X509Error('REVOCATION_UNKNOWN', `${name} has no known revocation status: ${cause}`);
  }
  if (!answer.revocationDate) return answer;
  throw new X509Error('REVOKED', `${name} ${describeRevocation(answer.revocationDate, answer.reason)}`);
}

/** Says so if a response could be a replay of an earlier one (RFC 6960 §4.4.1). */
export function nonceFault(response: OcspResponse, request: OcspRequest | undefined): string | undefined {
  if (!request?.nonce || sameBytes(response.nonce, request.nonce)) return undefined;
  return response.nonce ? "has another nonce than the request's" : "does not repeat the request's nonce";
}
