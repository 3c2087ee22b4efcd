import { der } from '@anycurve/der';
import { isBytes } from '@anycurve/internal/arguments';
import { SecureRandom } from '@anycurve/spi';
import type { Certificate } from '../certificates/certificate.ts';
import { invalidArgument, writing } from '../errors.ts';
import { encodeExtensions } from '../extensions/encode.ts';
import type { ExtensionsInit } from '../extensions/extensions.ts';
import { certificateIdOf, checkSubject, encodeCertificateId, ID_HASHES } from '../ocsp/certificate-id.ts';
import { NONCE_OID } from '../ocsp/parts.ts';
import { OcspRequest } from '../ocsp/request.ts';
import { checkOptions, is, oneOf, type Rules } from '../options.ts';

/** RFC 8954 §2.1: a nonce should have this many bytes, and responders may refuse more. */
const NONCE_BYTES = 32;

/** What goes into an OCSP request. */
export interface OcspRequestInit {
  /** The certificates to ask about, or their serial numbers. Many responders take only one. */
  certificates: readonly (Certificate | bigint)[];
  /** The CA that issued them. */
  issuer: Certificate;
  /** The hash that names the issuer. By default `SHA-1`, the only one that all responders know (RFC 5019 §2.1.1). */
  hash?: string;
  /** 1 to 32 bytes that the response must repeat. `true`, the default, means random ones, and `false` none. */
  nonce?: boolean | Uint8Array;
  /** Further extensions. */
  extensions?: ExtensionsInit;
}

/** Made on demand, so that a bundle that asks nothing can drop them. */
const rules = (): Rules<OcspRequestInit> => ({
  certificates: is.array,
  issuer: is.checkedLater,
  hash: oneOf(Object.keys(ID_HASHES)),
  nonce: [
    'true, false or 1 to 32 bytes',
    (value) => typeof value === 'boolean' || (isBytes(value) && value.length > 0 && value.length <= NONCE_BYTES),
  ],
  extensions: is.object,
});

/**
 * Makes an OCSP request, without a signature.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { Certificate, createOcspRequest } from '@anycurve/x509';
 *
 * const issuer = Certificate.parse(readFileSync('ca.pem'));
 * const server = Certificate.parse(readFileSync('server.pem'));
 * // Post `request.der` to the responder, and keep the request to check the response against.
 * const request = createOcspRequest({ certificates: [server], issuer });
 * console.log(request.questions.length, request.nonce?.length); // 1 32
 * ```
 * @throws An `X509Error`: `INVALID_ARGUMENT` for a bad option, such as a certificate of another issuer, or
 * `LIMIT_EXCEEDED` for over 1,000 certificates.
 */
export function createOcspRequest(init: OcspRequestInit): OcspRequest {
  checkOptions('createOcspRequest', init, rules());
  const { certificates = [], issuer, hash = 'SHA-1', nonce = true } = init;
  if (certificates.length === 0) throw invalidArgument('an OCSP request needs certificates to ask about');
  const encoded = writing('the OCSP request', () => {
    const questions = certificates.map((each) => {
      checkSubject(each, issuer);
      return der.sequence(encodeCertificateId(certificateIdOf(each, issuer, hash)));
    });
    const bytes = nonce === true ? new SecureRandom().randomBytes(NONCE_BYTES) : nonce;
    const other = bytes ? [{ oid: NONCE_OID, critical: false, der: der.octetString(bytes) }] : [];
    const extensions = encodeExtensions(init.extensions, { other });
    return der.sequence(der.sequence(der.sequenceOf(questions), extensions && der.explicit(2, extensions)));
  });
  return OcspRequest.fromDer(encoded);
}
