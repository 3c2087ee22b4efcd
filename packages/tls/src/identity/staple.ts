import { type Certificate, OcspResponse, verifyChain, X509Error } from '@anycurve/x509/core';
import { statusRequest } from '../messages/extensions.ts';

/**
 * Judges the staple of a valid path, or the lack of one, and throws an `X509Error` to refuse it. A response that is
 * sent must be satisfactory (RFC 6066 §8). It is judged alone, so that no CRL can stand in for it.
 */
export function checkStaple(
  path: readonly Certificate[],
  staple: Uint8Array | undefined,
  isRequired: boolean,
  options: { time: Date; allowLegacy: boolean },
): void {
  const [leaf, issuer] = path;
  if (staple && issuer) {
    verifyChain(leaf, { ...options, roots: [issuer], ocspResponses: [OcspResponse.fromDer(staple)] });
  } else if (isRequired || (issuer && path.some(promisesStaple))) {
    const lack = issuer ? 'has none' : 'is itself a root, so that no issuer can speak for it';
    throw new X509Error('REVOCATION_UNKNOWN', `it needs a stapled OCSP response, and ${lack}`);
  }
}

/** RFC 7633 §4.2.3.1. A CA's promise holds for all that it issues (§4.2.2). */
function promisesStaple(certificate: Certificate): boolean {
  return certificate.extension('tlsFeatures')?.includes(statusRequest.type) ?? false;
}
