import type { PublicKey } from '@anycurve/spi';
import {
  type Certificate,
  type CertificatePath,
  CertificatePool,
  ChainError,
  hasCostlyKey,
  type VerifiedPath,
  X509Error,
} from '@anycurve/x509';
import { SharedSearches, verificationCost } from '@anycurve/x509/internal';
import { CmsError, reading } from '../errors.ts';
import { checkLimit, CMS_LIMITS } from '../limits.ts';
import type { SignedData } from '../signed/signed-data.ts';
import { checksRevocation, type Demands } from './demands.ts';

/** A key that may be used, and the path that vouches for it, unless that was waived. */
export interface Vouched {
  readonly key: PublicKey;
  readonly path: CertificatePath | undefined;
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
