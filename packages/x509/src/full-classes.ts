// The classes as the main entry point has them: the same as those of `core`, but with every built-in algorithm.
// An editor shows the comment of the constant, not that of the class, so each has its own example.
import { withAllAlgorithms } from './algorithms.ts';
import * as core from './certificates/classes.ts';
import * as ocsp from './ocsp/classes.ts';

/**
 * An X.509 certificate. Reading one says nothing about trust: that is the job of `verifyChain`. Its members are those
 * of {@link core.Certificate}.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { Certificate } from '@anycurve/x509';
 *
 * const certificate = Certificate.parse(readFileSync('server.pem'));
 * console.log(certificate.issuer.toString()); // CN=Example CA
 * console.log(certificate.matchesHost('localhost')); // true
 * console.log(certificate.extension('extendedKeyUsage')?.includes('serverAuth')); // true
 * ```
 * @throws From `parse` and the other readers, an `X509Error`: `NOT_FOUND` if the file holds no certificate,
 * `UNSUPPORTED_FORMAT`, `MALFORMED`, `LIMIT_EXCEEDED` or `INVALID_ARGUMENT`.
 */
export const Certificate: typeof core.Certificate = /* @__PURE__ */ withAllAlgorithms(core.Certificate);
/** An instance of {@link core.Certificate}. */
export type Certificate = core.Certificate;

/**
 * A certificate revocation list. Reading one does not check it: give it to `verifyChain` for that. Its members are
 * those of {@link core.Crl}.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { Certificate, Crl } from '@anycurve/x509';
 *
 * const crl = Crl.parse(readFileSync('crl.pem'));
 * const developer = Certificate.parse(readFileSync('developer.pem'));
 * console.log(crl.size, crl.find(developer) !== undefined); // 1 true
 * ```
 * @throws From `parse` and the other readers, an `X509Error`: `NOT_FOUND` if the file holds no CRL,
 * `UNSUPPORTED_FORMAT`, `MALFORMED`, `LIMIT_EXCEEDED` or `INVALID_ARGUMENT`.
 */
export const Crl: typeof core.Crl = /* @__PURE__ */ withAllAlgorithms(core.Crl);
/** An instance of {@link core.Crl}. */
export type Crl = core.Crl;

/**
 * A PKCS#10 request for a certificate. Its members are those of {@link core.CertificateRequest}.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { CertificateRequest, formatGeneralName, hasCostlyKey } from '@anycurve/x509';
 *
 * const request = CertificateRequest.parse(readFileSync('request.pem'));
 * if (hasCostlyKey(request) || !request.verifySignature()) throw new Error('the request is refused');
 * const names = request.extension('subjectAltName') ?? [];
 * console.log(names.map(formatGeneralName).join()); // dns:example.com
 * ```
 * @throws From `parse` and the other readers, an `X509Error`: `NOT_FOUND` if the file holds no request,
 * `UNSUPPORTED_FORMAT`, `MALFORMED`, `LIMIT_EXCEEDED` or `INVALID_ARGUMENT`.
 */
export const CertificateRequest: typeof core.CertificateRequest = /* @__PURE__ */ withAllAlgorithms(
  core.CertificateRequest,
);
/** An instance of {@link core.CertificateRequest}. */
export type CertificateRequest = core.CertificateRequest;

/**
 * A request for the status of certificates, as a responder reads it. `createOcspRequest` makes one. Its members are
 * those of {@link ocsp.OcspRequest}.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { Certificate, createOcspRequest, OcspRequest } from '@anycurve/x509';
 *
 * const issuer = Certificate.parse(readFileSync('ca.pem'));
 * const body = createOcspRequest({ certificates: [1234n], issuer }).der;
 *
 * const request = OcspRequest.fromDer(body);
 * console.log(request.questions[0].serialNumber); // 1234n
 * ```
 * @throws From `parse` and the other readers, an `X509Error`: `NOT_FOUND` if the file holds no request,
 * `UNSUPPORTED_FORMAT`, `MALFORMED`, `LIMIT_EXCEEDED` or `INVALID_ARGUMENT`.
 */
export const OcspRequest: typeof ocsp.OcspRequest = /* @__PURE__ */ withAllAlgorithms(ocsp.OcspRequest);
/** An instance of {@link ocsp.OcspRequest}. */
export type OcspRequest = ocsp.OcspRequest;

/**
 * A responder's word on certificates. Reading one does not check it: `verifyChain` and `verifyOcspResponse` do. Its
 * members are those of {@link ocsp.OcspResponse}.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { Certificate, createOcspResponse, OcspResponse, readPrivateKey } from '@anycurve/x509';
 *
 * const issuer = Certificate.parse(readFileSync('ca.pem'));
 * const signingKey = readPrivateKey(readFileSync('ca.key'));
 * const body = createOcspResponse({ issuer, signingKey, answers: [{ certificate: 1234n, status: 'good' }] }).der;
 *
 * const response = OcspResponse.fromDer(body);
 * console.log(response.status, response.answers[0].serialNumber); // successful 1234n
 * ```
 * @throws From `parse` and the other readers, an `X509Error`: `NOT_FOUND` if the file holds no response,
 * `UNSUPPORTED_FORMAT`, `MALFORMED`, `LIMIT_EXCEEDED` or `INVALID_ARGUMENT`.
 */
export const OcspResponse: typeof ocsp.OcspResponse = /* @__PURE__ */ withAllAlgorithms(ocsp.OcspResponse);
/** An instance of {@link ocsp.OcspResponse}. */
export type OcspResponse = ocsp.OcspResponse;
