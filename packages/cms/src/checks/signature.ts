// The check of one SignerInfo, be it a signer's, a countersigner's or that of a time stamp.
import { sameBytes } from '@anycurve/internal/bytes';
import type { Certificate, CertificatePath } from '@anycurve/x509';
import { assertSupported, legacyKeyFault, legacySignatureFault, signatureFault } from '@anycurve/x509/internal';
import { CmsError, outcome, reading } from '../errors.ts';
import { checkHashStrength, startHash } from '../signed/hashes.ts';
import type { SignerInfo } from '../signed/signer-info.ts';
import { statedFingerprints } from '../signed/signing-certificate.ts';
import { type CertificateIdentifier, describeIdentifier, identifies } from '../syntax/identifier.ts';
import { checkCoverage, type Claim, type Subject } from './coverage.ts';
import type { Demands } from './demands.ts';
import type { Trust } from './trust.ts';

/** The certificate whose key made a signature, and its path, unless that was waived. */
export interface Authentic {
  readonly certificate: Certificate;
  readonly path: CertificatePath | undefined;
}

/** Checks a signature, from the cheapest step to the dearest, or throws the reason. */
export function checkSignature(signer: SignerInfo, subject: Subject, demands: Demands, trust: Trust): Authentic {
  reading('the signature', () => checkAlgorithms(signer, demands.allowLegacy));
  const claims = reading('a signed attribute', () => checkCoverage(signer, subject));
  const stated = reading('a signed attribute', () => statedFingerprints(signer.signedAttributes ?? []));
  const { candidates, isGuess } = findCertificates(signer.identifier, demands);
  const refusals: CmsError[] = [];
  for (const certificate of candidates) {
    trust.countSignature();
    if (!stated.every(({ hash, digest }) => sameBytes(startHash(hash).digest(certificate.der), digest))) continue;
    const result = outcome(() => checkWithKeyOf(certificate, claims, demands, trust));
    if (!(result instanceof CmsError)) return result;
    // Under a certificate that was only guessed, a bad signature shows no more than a wrong guess.
    if (!isGuess || result.code !== 'BAD_SIGNATURE') refusals.push(result);
  }
  if (refusals.length > 0) throw refusals[0];
  if (!isGuess) {
    throw new CmsError('BAD_ATTRIBUTE', "the signer's certificate is not the one that the signed attributes name");
  }
  const missing = `the signer's certificate, with ${describeIdentifier(signer.identifier)}`;
  throw new CmsError('SIGNER_NOT_FOUND', `${missing}, is neither in the message nor among those given`);
}

function checkAlgorithms({ hash, signatureAlgorithm, signedAttributes }: SignerInfo, allowLegacy?: boolean): void {
  // EdDSA and ML-DSA without attributes use no digest of ours (RFC 8419 §3.2).
  const usesHash = signedAttributes !== undefined || signatureAlgorithm.hash !== undefined;
  if (usesHash || !signatureAlgorithm.scheme) startHash(hash);
  assertSupported(signatureAlgorithm);
  // RFC 8933 §3.1
  if ((signatureAlgorithm.hash ?? hash) !== hash) {
    throw new CmsError(
      'BAD_SIGNATURE',
      `the content is hashed with ${hash}, but signed with ${signatureAlgorithm.hash}`,
    );
  }
  const legacy = legacySignatureFault(signatureAlgorithm);
  if (legacy && !allowLegacy) throw new CmsError('LEGACY_ALGORITHM', `the content ${legacy}`);
  if (usesHash) checkHashStrength('the content', hash, allowLegacy);
}

/**
 * Gives the certificates that may be the signer's. The identifier is only a hint, which no signature covers. Some
 * passports spell its issuer in another order, so if nothing else fits, the serial number alone gives a guess.
 */
function findCertificates(
  identifier: CertificateIdentifier,
  { certificates, roots }: Demands,
): { candidates: Certificate[]; isGuess: boolean } {
  for (const pool of [certificates, roots ?? []]) {
    const candidates = [...pool].filter((certificate) => identifies(identifier, certificate));
    if (candidates.length > 0) return { candidates, isGuess: false };
  }
  const hasSerialNumber = ({ serialNumber }: Certificate): boolean =>
    identifier.type === 'issuerAndSerialNumber' && identifier.serialNumber === serialNumber;
  return { candidates: [...certificates].filter(hasSerialNumber), isGuess: true };
}

function checkWithKeyOf(certificate: Certificate, claims: Claim[], demands: Demands, trust: Trust): Authentic {
  const { key, path } = trust.keyOf(certificate, demands);
  const legacy = legacyKeyFault(key);
  if (legacy && !demands.allowLegacy) throw new CmsError('LEGACY_ALGORITHM', `the signer ${legacy}`);
  let fault: string | undefined;
  for (const claim of claims) {
    fault = reading('the signature', () => signatureFault(claim, key, demands.provider));
    if (fault === undefined) return { certificate, path };
  }
  throw new CmsError('BAD_SIGNATURE', `it is not validly signed: ${fault}`);
}
