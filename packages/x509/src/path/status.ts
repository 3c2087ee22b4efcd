// The revocation status of one certificate, from CRLs and OCSP together.
import { sameBytes } from '@anycurve/internal/bytes';
import type { Certificate } from '../certificates/certificate.ts';
import { attempt } from '../errors.ts';
import { findExtension } from '../extensions/extensions.ts';
import { keyHashOf } from '../ocsp/certificate-id.ts';
import type { OcspResponse } from '../ocsp/response.ts';
import { checkCertificate } from './certificate-checks.ts';
import { ChainError, outcome, revokedError } from './chain-error.ts';
import { findCrlSigner } from './crl-signer.ts';
import { checkLink, evidenceFault } from './links.ts';
import { findAnswer } from './ocsp-answers.ts';
import { checkCrls } from './revocation.ts';
import type { FindPath, Search } from './search-state.ts';

/** About what it costs to hash the key of a certificate that may be the responder's. */
const STEPS_PER_RESPONDER = 50;

/**
 * Checks the first certificate of a path that is otherwise valid. Either kind of evidence can show that it is not
 * revoked, but both are always heard, since either can revoke.
 */
export function checkStatus(
  path: readonly Certificate[],
  isRequired: boolean,
  search: Search,
  findPath: FindPath,
): void {
  const [certificate, issuer] = path;
  const pending = [...search.pending, certificate];
  const answer = findAnswer(certificate, issuer, search, (response) =>
    responderFault(response, path.slice(1), { ...search, pending }, findPath),
  );
  if (typeof answer === 'object' && answer.revocationDate) {
    throw revokedError(certificate, answer.revocationDate, answer.reason);
  }
  const crlGap = checkCrls(certificate, {
    ...search,
    findSigner: (crl, isDelegated) => findCrlSigner(crl, path, isDelegated, search, findPath),
    signatureFault: (crl, signer) => evidenceFault(crl, signer, search),
  });
  if (typeof answer === 'object' || !crlGap) return;

  const remark = search.onUnknownStatus?.(certificate, issuer);
  if (!isRequired) return;
  const hasOcsp = search.ocspResponses.length > 0;
  const causes = [
    hasOcsp && (answer ?? 'no OCSP response is about it'),
    (!hasOcsp || search.crls.length > 0) && crlGap,
    remark,
  ];
  throw new ChainError(
    'REVOCATION_UNKNOWN',
    certificate,
    `has no known revocation status: ${causes.filter(Boolean).join('; ')}`,
  );
}

/**
 * Says why a response is signed neither by the first CA of a valid path, nor by a responder to which that very key has
 * delegated (RFC 6960 §4.2.2.2).
 */
export function responderFault(
  response: OcspResponse,
  authorities: readonly Certificate[],
  search: Search,
  findPath: FindPath,
): string | undefined {
  const { signed, responder: { name, keyHash } = {} } = response;
  const [issuer] = authorities;
  let fault: string | undefined;
  for (const signer of [issuer, ...response.certificates, ...search.intermediates]) {
    search.steps.spend(STEPS_PER_RESPONDER);
    const isNamed = name ? name.equals(signer.subject) : sameBytes(keyHash, attemptKeyHash(signer));
    if (!signed || !isNamed) continue;
    const refusal = signer === issuer ? undefined : outcome(() => checkDelegate(signer, authorities, search, findPath));
    const own = refusal ? `has no valid signer: ${refusal.message}` : evidenceFault(signed, signer, search);
    if (!own) return undefined;
    fault ??= own;
  }
  return fault ?? 'names a signer that is neither the issuer nor among the certificates at hand';
}

/** A key that is too damaged to hash is nobody's. */
function attemptKeyHash(certificate: Certificate): Uint8Array | undefined {
  const hash = attempt(() => keyHashOf(certificate));
  return hash instanceof Error ? undefined : hash;
}

/**
 * The CA's own purposes do not matter here: with `ocspSigning` among them it would be a responder for its parent.
 * Without `ocspNoCheck` a responder can be revoked, but need not have a known status (§4.2.2.2.1).
 */
function checkDelegate(
  responder: Certificate,
  authorities: readonly Certificate[],
  search: Search,
  findPath: FindPath,
): undefined {
  const [issuer] = authorities;
  if (!responder.issuer.equals(issuer.subject)) {
    throw new ChainError('UNTRUSTED', responder, 'is from another issuer than the certificate in question');
  }
  if (search.pending.some((each) => each.equals(responder))) {
    throw new ChainError('UNTRUSTED', responder, 'cannot vouch for itself');
  }
  checkLink(responder, issuer, search);
  checkCertificate(responder, 'leaf', { ...search, purpose: 'ocspSigning' });
  if (!findExtension(responder.extensions, 'ocspNoCheck'))
    checkStatus([responder, ...authorities], false, search, findPath);
}
