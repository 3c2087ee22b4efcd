import { sameBytes } from '@anycurve/internal/bytes';
import { type Certificate, type CertificatePath, ChainError } from '@anycurve/x509';
import { equalGeneralNames } from '@anycurve/x509/internal';
import { checksRevocation, type Demands, demandsOf, TRUST_RULES, type TrustOptions } from '../checks/demands.ts';
import { checkSignature } from '../checks/signature.ts';
import { Trust } from '../checks/trust.ts';
import { CmsError, invalidArgument, reading } from '../errors.ts';
import { checkOptions, is, type Rules } from '../options.ts';
import { Content, type ContentDigest } from '../signed/content.ts';
import { checkHashStrength } from '../signed/hashes.ts';
import { statedFingerprints } from '../signed/signing-certificate.ts';
import { TimestampRequest } from './request.ts';
import { Timestamp } from './timestamp.ts';

/** What a time stamp is checked against. It needs `content`, `request` or both. */
export interface VerifyTimestampOptions extends TrustOptions {
  /** What must have been stamped, or its digest. */
  content?: Uint8Array | ContentDigest;
  /** The request that it must answer: the same digest, nonce and policy. */
  request?: TimestampRequest;
  /**
   * The moment at which the authority's path must be valid. By default that is the stamped time, so that a stamp
   * outlives its authority's certificate. If revocation is checked, it is now.
   */
  time?: Date;
}

/** A time stamp that holds. */
export interface VerifiedTimestamp {
  /** The content existed at this time. */
  readonly time: Date;
  /** The stamp, with its policy, accuracy and serial number. */
  readonly stamp: Timestamp;
  /** The authority's certificate. */
  readonly certificate: Certificate;
  /** The authority's path, unless that was waived. */
  readonly path: CertificatePath | undefined;
}

const RULES: Rules<VerifyTimestampOptions> = {
  ...TRUST_RULES,
  content: is.checkedLater,
  request: ['a TimestampRequest', (value) => value instanceof TimestampRequest],
  time: is.date,
};

/**
 * Checks that a trusted authority has stamped this content, or throws.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { createTimestampRequest, createTimestampResponse, verifyTimestamp } from '@anycurve/cms';
 * import { Certificate, readPrivateKey, readRoots } from '@anycurve/x509';
 *
 * const signingKey = readPrivateKey(readFileSync('tsa.key'));
 * const certificate = Certificate.parse(readFileSync('tsa.pem'));
 * const content = readFileSync('message.txt');
 * const request = createTimestampRequest(content);
 * const response = createTimestampResponse(request, { signingKey, certificate, policy: '2.999.1' });
 *
 * const verified = verifyTimestamp(response, { content, roots: readRoots(readFileSync('ca.pem')) });
 * console.log(`${verified.certificate.subject}`, verified.time <= new Date()); // CN=Clock true
 * ```
 * @throws What `Timestamp.parse` throws, or another `CmsError`: `CONTENT_MISMATCH` if other content was stamped;
 * `CONTENT_REQUIRED` for a digest by another hash function than the stamp's; `BAD_TIMESTAMP` if it does not answer
 * `request` or breaks RFC 3161; `SIGNER_NOT_FOUND`; `BAD_SIGNATURE`; `BAD_ATTRIBUTE`; `BAD_CHAIN`, whose cause is a
 * `ChainError`; `LEGACY_ALGORITHM`; `UNSUPPORTED_ALGORITHM`; or `INVALID_ARGUMENT`.
 */
export function verifyTimestamp(
  timestamp: Timestamp | Uint8Array | string,
  options: VerifyTimestampOptions,
): VerifiedTimestamp {
  checkOptions('verifyTimestamp', options, RULES);
  const { request, allowWeak } = options;
  const stamped = options.content ?? request?.imprint;
  if (stamped === undefined) throw invalidArgument('verifyTimestamp needs the content, or the request');
  const demands = demandsOf('verifyTimestamp', options);
  const stamp = timestamp instanceof Timestamp ? timestamp : Timestamp.parse(timestamp, { allowWeak });
  if (request) checkAnswers(stamp, request);
  const time = options.time ?? (checksRevocation(demands) ? new Date() : stamp.time);
  return checkTimestamp(stamp, Content.from(stamped), { ...demands, time }, new Trust());
}

/** Refuses a stamp that is not the answer to this request (RFC 3161 §2.2, §2.4.2). */
export function checkAnswers({ imprint, nonce, policy }: Timestamp, request: TimestampRequest): void {
  const isSame = {
    digest: imprint.hash === request.imprint.hash && sameBytes(imprint.digest, request.imprint.digest),
    nonce: request.nonce === undefined || nonce === request.nonce,
    policy: request.policy === undefined || policy === request.policy,
  };
  for (const [part, holds] of Object.entries(isSame)) {
    if (!holds) throw new CmsError('BAD_TIMESTAMP', `the time stamp does not answer the request: its ${part} differs`);
  }
}

/** Checks a stamp on some content, with its authority's path at the time of the demands. */
export function checkTimestamp(stamp: Timestamp, content: Content, demands: Demands, trust: Trust): VerifiedTimestamp {
  const { token, imprint, time } = stamp;
  if (!sameBytes(content.digest(imprint.hash), imprint.digest)) {
    throw new CmsError('CONTENT_MISMATCH', 'the content is not what was stamped');
  }
  checkHashStrength('what is stamped', imprint.hash, demands.allowLegacy);
  checkForm(stamp);
  const subject = { content: new Content(token.unverifiedContent), contentType: token.contentType };
  const ownDemands: Demands = { ...trust.withCarried(demands, token), purpose: 'timeStamping' };
  const { certificate, path } = checkSignature(token.signers[0], subject, ownDemands, trust);
  reading("the authority's certificate", () => checkAuthority(stamp, certificate));
  return { time, stamp, certificate, path };
}

/** RFC 3161 §2.4.2, with RFC 5816 §2.2.1. */
function checkForm({ token: { signers }, extensions }: Timestamp): void {
  if (signers.length !== 1) throw new CmsError('BAD_TIMESTAMP', `a time stamp has one signer, not ${signers.length}`);
  if (reading('a signed attribute', () => statedFingerprints(signers[0].signedAttributes ?? [])).length === 0) {
    throw new CmsError(
      'BAD_TIMESTAMP',
      "the time stamp does not name its authority's certificate in a signed attribute",
    );
  }
  const critical = extensions.find((extension) => extension.critical);
  if (critical) {
    throw new CmsError('BAD_TIMESTAMP', `the time stamp has the unknown critical extension ${critical.oid}`);
  }
}

function checkAuthority({ authority, time }: Timestamp, certificate: Certificate): void {
  const fault = authorityFault(certificate, time);
  if (fault) throw new CmsError('BAD_CHAIN', fault.message, { cause: fault });
  const names = [
    { type: 'directory', value: certificate.subject } as const,
    ...(certificate.extension('subjectAltName') ?? []),
  ];
  if (authority && !names.some((name) => equalGeneralNames(name, authority))) {
    throw new CmsError('BAD_TIMESTAMP', 'the time stamp names another authority than its certificate does');
  }
}

/** Says why a certificate cannot stamp at a time, if it cannot. Its key must serve nothing else (RFC 3161 §2.3). */
export function authorityFault(certificate: Certificate, time: Date): ChainError | undefined {
  const usage = certificate.extensions.find(({ name }) => name === 'extendedKeyUsage');
  if (!usage?.critical || certificate.extension('extendedKeyUsage')?.join() !== 'timeStamping') {
    const reason = 'is not for time stamps: its extended key usage must be critical, and name timeStamping alone';
    return new ChainError('WRONG_PURPOSE', certificate, reason);
  }
  if (time < certificate.notBefore) {
    return new ChainError('NOT_YET_VALID', certificate, 'is not yet valid at the stamped time');
  }
  // The period includes the whole of its last second.
  const hasExpired = time.getTime() >= certificate.notAfter.getTime() + 1000;
  return hasExpired ? new ChainError('EXPIRED', certificate, 'has expired at the stamped time') : undefined;
}
