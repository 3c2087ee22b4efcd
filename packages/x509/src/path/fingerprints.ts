// Short texts that stand for long bytes, so that a search compares them in a time that a stranger cannot stretch.
import { MessageDigest } from '@anycurve/spi/core';
import { includeCertificateAlgorithms } from '../algorithms.ts';
import type { Certificate } from '../certificates/certificate.ts';
import { oncePer } from './once.ts';

/** Text that is equal for two certificates exactly when their encodings are. */
export const fingerprintOf = /* @__PURE__ */ oncePer((certificate: Certificate) =>
  String.fromCharCode(...certificate.fingerprint()),
);

/** Text that is equal for two certificates exactly when the encodings of their keys are. */
export const keyFingerprintOf = /* @__PURE__ */ oncePer(({ publicKeyInfo }: Certificate) => {
  includeCertificateAlgorithms();
  return String.fromCharCode(...MessageDigest.getInstance('SHA-256').digest(publicKeyInfo));
});
