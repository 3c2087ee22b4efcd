/**
 * All of `@anycurve/x509` for a small bundle. `Certificate`, `Crl` and the others are the very same classes,
 * but bring only EC, public RSA keys, EdDSA, XDH, ML-KEM, SHA-2 and SHA-3. `includeAlgorithms` adds others.
 *
 * @module
 */
export * from './index.ts';
export { Certificate, CertificateRequest, Crl } from './certificates/classes.ts';
export { OcspRequest, OcspResponse } from './ocsp/classes.ts';
