import type { PublicKey } from '@anycurve/spi';
import type { Certificate } from '../certificates/certificate.ts';
import type { Crl } from '../certificates/crl.ts';
import type { Demands } from './certificate-checks.ts';
import type { Pools } from './issuer-graph.ts';
import type { OcspContext } from './ocsp-answers.ts';
import type { PolicyOptions } from './policies.ts';
import type { SignatureChecks } from './signature-checks.ts';

/** Which certificates below the root must be known not to be revoked. */
export type StatusRequirement = 'all' | 'leaf' | 'none';

/** Everything that a search goes by. The search for a CRL's signer shares the budgets of the one that began it. */
export interface Search extends Pools, Demands, OcspContext {
  policy: PolicyOptions;
  /** Newest first. */
  crls: readonly Crl[];
  /** `undefined` if revocation is not checked. */
  requireStatus: StatusRequirement | undefined;
  /** The moment at which revocation is judged, if that is not `time`. */
  statusTime?: Date;
  signatures: SignatureChecks;
  /** The certificates whose status is being sought, and which therefore cannot vouch for a CRL or a response. */
  pending: readonly Certificate[];
  /** Hears of each certificate that has a valid path but no known status, and may add to the reason. */
  onUnknownStatus?: (certificate: Certificate, issuer: Certificate) => string | undefined;
}

/** A valid path, leaf first, the policies for which it is valid, and the leaf's key. */
export interface Found {
  path: Certificate[];
  policies: string[];
  publicKey: PublicKey;
}

/** The search itself, which the check of a CRL calls again for a signer outside the path. */
export type FindPath = (leaf: Certificate, search: Search) => Found;
