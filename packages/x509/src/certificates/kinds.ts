// Tests that name no class, so that a bundle that reads no CRL or request is spared its parser.
import { Signed } from '../signing/signed.ts';
import type { Certificate } from './certificate.ts';
import type { Crl } from './crl.ts';
import type { CertificateRequest } from './request.ts';

/** Tells whether a value is a `Crl`. */
export function isCrl(value: unknown): value is Crl {
  return value instanceof Signed && 'eachEntry' in value;
}

/** Tells whether a value is a `Certificate` or a `CertificateRequest`. */
export function isKeyHolder(value: unknown): value is Certificate | CertificateRequest {
  return value instanceof Signed && 'publicKeyInfo' in value;
}
