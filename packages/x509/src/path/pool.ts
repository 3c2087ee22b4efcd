import { Certificate } from '../certificates/certificate.ts';
import { invalidArgument } from '../errors.ts';
import type { Name } from '../names/name.ts';
import { fingerprintOf } from './fingerprints.ts';
import { append } from './multimap.ts';

/**
 * A set of certificates, indexed by subject. Keep one for roots that serve many calls of `verifyChain`.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { Certificate, CertificatePool, readRoots, verifyChain } from '@anycurve/x509';
 *
 * const roots = new CertificatePool(readRoots(readFileSync('ca.pem')));
 * const leaf = Certificate.parse(readFileSync('server.pem'));
 * console.log(verifyChain(leaf, { roots, hostname: 'localhost' }).length); // 2
 * ```
 */
export class CertificatePool implements Iterable<Certificate> {
  readonly #bySubject = new Map<string, Certificate[]>();
  readonly #byFingerprint = new Map<string, Certificate>();

  /**
   * Makes a set of the given certificates.
   *
   * @throws An `X509Error` with `INVALID_ARGUMENT` if one of them is no `Certificate`.
   */
  constructor(certificates: Iterable<Certificate> = []) {
    for (const certificate of certificates) this.add(certificate);
  }

  /** The number of certificates. */
  get size(): number {
    return this.#byFingerprint.size;
  }

  /**
   * Adds a certificate, unless the set holds one with the same encoding.
   *
   * @throws An `X509Error` with `INVALID_ARGUMENT` if it is no `Certificate`.
   */
  add(certificate: Certificate): this {
    if (!(certificate instanceof Certificate)) {
      throw invalidArgument('expected a Certificate: read files with Certificate.parseAll');
    }
    if (this.has(certificate)) return this;
    append(this.#bySubject, certificate.subject.matchKey, certificate);
    this.#byFingerprint.set(fingerprintOf(certificate), certificate);
    return this;
  }

  /** Tells whether the set holds a certificate with the same encoding. */
  has(certificate: Certificate): boolean {
    return this.#bySubject.has(certificate.subject.matchKey) && this.#byFingerprint.has(fingerprintOf(certificate));
  }

  /** Gives the certificates that have this subject. */
  withSubject(subject: Name): readonly Certificate[] {
    return this.#bySubject.get(subject.matchKey) ?? [];
  }

  /** Gives the certificates in the order in which they were added. */
  [Symbol.iterator](): Iterator<Certificate> {
    return this.#byFingerprint.values();
  }
}
