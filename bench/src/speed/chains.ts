import { generateKeyPair, type PrivateKey } from '@anycurve/spi';
import { caExtensions, type Certificate, createCertificate } from '@anycurve/x509';

export const TOMORROW = new Date(Date.now() + 86_400_000);

export interface Holder {
  certificate: Certificate;
  signingKey: PrivateKey;
}

/** Issues a certificate for a new key: for a CA, or else with the given extensions. Without an issuer it is a root. */
export function issue(kind: string, subject: string, issuer?: Holder, extensions = caExtensions()): Holder {
  const { publicKey, privateKey } = generateKeyPair(kind);
  const certificate = createCertificate({
    subject,
    publicKey,
    issuer: issuer?.certificate,
    signingKey: issuer?.signingKey ?? privateKey,
    notAfter: TOMORROW,
    extensions,
  });
  return { certificate, signingKey: privateKey };
}
