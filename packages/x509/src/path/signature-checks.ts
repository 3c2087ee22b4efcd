import type { PublicKey } from '@anycurve/spi';
import type { Certificate } from '../certificates/certificate.ts';
import { verificationCost } from '../certificates/key-cost.ts';
import { isCrl } from '../certificates/kinds.ts';
import { X509Error } from '../errors.ts';
import { withParametersOf } from '../keys/decode.ts';
import { Budget, X509_LIMITS } from '../limits.ts';
import { assertSupported } from '../signing/algorithm.ts';
import type { Signed, VerifyOptions } from '../signing/signed.ts';
import { blaming } from './chain-error.ts';
import { fingerprintOf, keyFingerprintOf } from './fingerprints.ts';
import type { CertificatePool } from './pool.ts';

/** The slowest hash, SHA-3 in JavaScript, takes about as long over this many bytes as one check on P-256. */
const BYTES_PER_CHECK = 4096;

/** A little more than a check on P-521. */
const EVERYDAY_COST = 7;

/**
 * Checks the signatures of one search, each at most once for a key, and no more of them than the limit.
 * Anyone can make a signature that fails, so those are also limited by what they cost.
 */
export class SignatureChecks {
  readonly #faults = new Map<Signed, Map<string, string | undefined>>();
  /** For each certificate with a good DSA signature, the key of its issuer. */
  readonly #dsaIssuers = new Map<Certificate, PublicKey>();
  readonly #checks = new Budget('the number of signatures to check', X509_LIMITS.signatureChecks);
  readonly #failures = new Budget(
    'the number of bad signatures, with costly ones counted as several,',
    X509_LIMITS.failedSignatures,
  );
  readonly #options: VerifyOptions;
  /** A failure is paid for when the next check is asked for, so that one alone is reported as what it is. */
  #owed = 0;
  readonly #roots: CertificatePool;
  /** The caller chose the roots, so one certificate may try all with everyday keys that share a name. */
  #firstUnderRoots: Signed | undefined;

  constructor(roots: CertificatePool, options: VerifyOptions) {
    this.#roots = roots;
    this.#options = options;
  }

  /** Says what is wrong with a signature, if anything. An unsupported algorithm throws. */
  fault(signed: Signed, signer: Certificate): string | undefined {
    assertSupported(signed.signatureAlgorithm);
    const known = this.#faults.get(signed) ?? new Map<string, string | undefined>();
    this.#faults.set(signed, known);
    // One encoding of a key can stand for several, if it inherits its parameters.
    const fingerprint = (this.#dsaIssuers.has(signer) ? fingerprintOf : keyFingerprintOf)(signer);
    if (!known.has(fingerprint)) known.set(fingerprint, this.#check(signed, signer));
    return known.get(fingerprint);
  }

  /** Tells whether a signature has been found good. A search only ever tries keys that have a valid path. */
  hasPassed(signed: Signed): boolean {
    return [...(this.#faults.get(signed)?.values() ?? [])].includes(undefined);
  }

  /** Takes note of a link whose signature is good, along which DSA parameters may pass. */
  noteIssuer(child: Certificate, issuer: Certificate): void {
    if (child.signatureAlgorithm.scheme === 'DSA') this.#dsaIssuers.set(child, this.keyOf(issuer));
  }

  /** Gives a certificate's key. One for DSA that has no parameters takes those of its issuer (RFC 3279 §2.3.2). */
  keyOf(certificate: Certificate): PublicKey {
    return blaming(certificate, () => {
      const key = certificate.publicKey;
      if (key.getAlgorithm() !== 'DSA' || key.getParams()) return key;
      const issuerKey = this.#dsaIssuers.get(certificate);
      if (issuerKey) return withParametersOf(issuerKey, key);
      throw new X509Error('MALFORMED', 'its DSA key has no parameters, and inherits none');
    });
  }

  #check(signed: Signed, signer: Certificate): string | undefined {
    this.#checks.spend();
    this.#failures.spend(this.#owed);
    this.#owed = 0;
    const key = this.keyOf(signer);
    const fault = signed.signatureFault(key, this.#options);
    // A CRL is the caller's choice, and may well be large.
    const hashing = isCrl(signed) ? 0 : Math.floor(signed.tbs.length / BYTES_PER_CHECK);
    const isFirst = this.#roots.has(signer) && (this.#firstUnderRoots ??= signed) === signed;
    const cost = verificationCost(key);
    if (fault) this.#owed = (isFirst && cost <= EVERYDAY_COST ? 0 : cost) + hashing;
    return fault;
  }
}
