import type { PublicKey } from '@anycurve/spi';
import {
  Certificate,
  type CertificatePath,
  CertificatePool,
  ChainError,
  hasCostlyKey,
  type KeyOptions,
  type VerifiedPath,
  type VerifyChainOptions,
  X509Error,
} from '@anycurve/x509';
import { CHAIN_RULES, SharedSearches, verificationCost } from '@anycurve/x509/internal';
import { CmsError, invalidArgument, reading } from '../errors.ts';
import { checkLimit, CMS_LIMITS } from '../limits.ts';
import { is, type Rules } from '../options.ts';
import type { SignedData } from '../signed/signed-data.ts';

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

/** A key that may be used, and the path that vouches for it, unless that was waived. */
export interface Vouched {
  readonly key: PublicKey;
  readonly path: CertificatePath | undefined;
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

/** Reads an option that lists certificates. */
export function certificateList(option: string, given: Iterable<Certificate>): Certificate[] {
  const list = [...given];
  if (list.every((each) => each instanceof Certificate)) return list;
  throw invalidArgument(`${option} must hold only Certificate objects: read files with Certificate.parseAll`);
}

/** What decoding and using a costly key is counted as, in checks on P-256. */
const COSTLY_KEY = 500;

/** Gives out the keys of one call, and bounds the work that a stranger's message can buy with them. */
export class Trust {
  readonly #searches: SharedSearches;
  #signatures = 0;
  #certificateBytes = 0;
  #untrustedWork = 0;

  constructor(searches = new SharedSearches()) {
    this.#searches = searches;
  }

  /** Adds what a message or a stamp carries. Its CRLs count only if the caller has asked for revocation to be checked. */
  withCarried(demands: Demands, message: SignedData): Demands {
    for (const { length } of message.parts.certificates) this.#certificateBytes += length;
    checkLimit('the size of the certificates in bytes', this.#certificateBytes, CMS_LIMITS.certificateBytes);
    return {
      ...demands,
      certificates: new CertificatePool([...message.certificates, ...demands.certificates]),
      crls: checksRevocation(demands) ? [...(demands.crls ?? []), ...message.crls] : undefined,
    };
  }

  /** Counts a signature that is about to be checked, or a further certificate that is tried for one. */
  countSignature(): void {
    checkLimit('the number of signatures to check', ++this.#signatures, CMS_LIMITS.signatures);
  }

  /** Gives the key of a certificate. With roots, it is not even decoded until a path vouches for it. */
  keyOf(certificate: Certificate, demands: Demands): Vouched {
    if (!demands.roots) return { key: this.#untrustedKey(certificate), path: undefined };
    const path = this.#pathOf(certificate, demands.roots, demands);
    return { key: path.publicKey, path };
  }

  #pathOf(certificate: Certificate, roots: CertificatePool, demands: Demands): VerifiedPath {
    const { certificates: intermediates, statusTime, ...options } = demands;
    try {
      const path = this.#searches.verify(certificate, { ...options, roots, intermediates }, statusTime);
      checkMaySign(certificate);
      return path;
    } catch (cause) {
      if (!(cause instanceof X509Error)) throw cause;
      if (!(cause instanceof ChainError)) throw new CmsError('INVALID_ARGUMENT', cause.message, { cause });
      throw new CmsError(cause.code === 'LIMIT_EXCEEDED' ? cause.code : 'BAD_CHAIN', cause.message, { cause });
    }
  }

  #untrustedKey(certificate: Certificate): PublicKey {
    if (hasCostlyKey(certificate)) this.#spend(COSTLY_KEY);
    const key = reading("the signer's key", () => certificate.publicKey);
    this.#spend(verificationCost(key));
    return key;
  }

  #spend(cost: number): void {
    this.#untrustedWork += cost;
    checkLimit('the work for keys that nobody vouches for', this.#untrustedWork, CMS_LIMITS.untrustedWork);
  }
}

/** RFC 8550 §4.4.2. */
function checkMaySign(certificate: Certificate): void {
  const usages = certificate.extension('keyUsage');
  if (!usages || usages.includes('digitalSignature') || usages.includes('nonRepudiation')) return;
  const reason = 'is not for signing: its key usage lacks digitalSignature or nonRepudiation';
  throw new ChainError('WRONG_PURPOSE', certificate, reason);
}
