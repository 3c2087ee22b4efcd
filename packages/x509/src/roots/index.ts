/**
 * Mozilla's root certificates, for Node and browsers. They have an entry of their own because they take 200 kB.
 *
 * @module
 */
import { withAllAlgorithms } from '../algorithms.ts';
import { Certificate } from '../certificates/certificate.ts';
import { CertificatePool } from '../path/pool.ts';
import { SOURCE } from './source.ts';
import { mozillaData } from '#deferred';

/** Where a set of roots came from. */
export interface RootsSource {
  /** The release of Node whose built-in set it is. */
  readonly node: string;
  /** The number of certificates. */
  readonly count: number;
  /** The SHA-256 of their encodings, one after the other, in hex. */
  readonly sha256: string;
}

/** The version of the set that `mozillaRoots` gives. */
export const MOZILLA_ROOTS_SOURCE: RootsSource = SOURCE;

let parsed: Certificate[] | undefined;

/**
 * Gives the roots that Mozilla trusts for TLS servers. Each call gives a new pool, which the caller may add to.
 *
 * @example
 * ```ts
 * import { MOZILLA_ROOTS_SOURCE, mozillaRoots } from '@anycurve/x509/roots';
 *
 * // Pass them to verifyChain as its `roots`.
 * const roots = mozillaRoots();
 * console.log(roots.size === MOZILLA_ROOTS_SOURCE.count); // true
 * ```
 * @throws Nothing.
 */
export function mozillaRoots(): CertificatePool {
  // Some of them are signed with SHA-1, and they may be a program's only way to a certificate.
  const Full = withAllAlgorithms(Certificate);
  return new CertificatePool((parsed ??= mozillaData().ROOTS.map((base64) => Full.parse(base64))));
}
