// What a caller asks of a signer's path.
import { type Certificate, CertificatePool, type KeyOptions, type VerifyChainOptions } from '@anycurve/x509';
import { CHAIN_RULES } from '@anycurve/x509/internal';
import { invalidArgument } from '../errors.ts';
import { certificateList, is, type Rules } from '../options.ts';

/** Whom to trust, for a signature or a time stamp. Either `roots` or `allowUntrustedSigner` must be given. */
export interface TrustOptions
  extends
    KeyOptions,
    Pick<
      VerifyChainOptions,
      'crls' | 'ocspResponses' | 'requireStatus' | 'ocspMaxAgeSeconds' | 'policy' | 'allowLegacy' | 'provider'
    > {
  /** The trust anchors, to one of which the signer needs a path. */
  roots?: Iterable<Certificate>;
  /** Check no path. The result then shows only that the key in some certificate signed, and anyone can make one. */
  allowUntrustedSigner?: boolean;
  /** Untrusted certificates to add to those of the message: the signer's own, and intermediates. */
  certificates?: Iterable<Certificate>;
}

/** The rules for `TrustOptions`. */
export const TRUST_RULES: Rules<TrustOptions> = {
  roots: is.iterable,
  allowUntrustedSigner: is.boolean,
  certificates: is.iterable,
  crls: is.iterable,
  ocspResponses: is.iterable,
  requireStatus: CHAIN_RULES.requireStatus,
  ocspMaxAgeSeconds: CHAIN_RULES.ocspMaxAgeSeconds,
  policy: is.object,
  allowLegacy: is.boolean,
  allowWeak: is.boolean,
  provider: CHAIN_RULES.provider,
};

/** What one signer's path is held to. Without roots, no path is sought. */
export interface Demands extends Omit<VerifyChainOptions, 'roots' | 'intermediates' | 'hostname'> {
  readonly roots: CertificatePool | undefined;
  /** Where the signer's certificate and the intermediates may be found. */
  readonly certificates: CertificatePool;
  /** The moment at which revocation is judged, if that is not `time`. */
  readonly statusTime?: Date;
}

/** Turns a caller's options into demands. An iterable is read once, since it may be a generator. */
export function demandsOf(what: string, options: TrustOptions): Demands {
  const { roots, allowUntrustedSigner = false, certificates = [], crls, ocspResponses } = options;
  const { requireStatus, ocspMaxAgeSeconds, policy, allowLegacy, provider } = options;
  if (!roots && !allowUntrustedSigner) throw invalidArgument(`${what} needs roots, or else allowUntrustedSigner`);
  if (allowUntrustedSigner && (roots || crls || ocspResponses || requireStatus || policy)) {
    throw invalidArgument('allowUntrustedSigner checks no path, so it takes no roots, revocation or policy');
  }
  return {
    roots: roots && toPool('roots', roots),
    certificates: toPool('certificates', certificates),
    crls: crls && [...crls],
    ocspResponses: ocspResponses && [...ocspResponses],
    requireStatus,
    ocspMaxAgeSeconds,
    policy,
    allowLegacy,
    provider,
  };
}

/** Tells whether the caller has asked for revocation to be checked. */
export function checksRevocation({ crls, ocspResponses, requireStatus }: Demands): boolean {
  return (crls ?? ocspResponses ?? requireStatus) !== undefined;
}

/** Reads an option that lists certificates to search. A pool is indexed already, and is used as it is. */
export function toPool(option: string, given: Iterable<Certificate>): CertificatePool {
  return given instanceof CertificatePool ? given : new CertificatePool(certificateList(option, given));
}
