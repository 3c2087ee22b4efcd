// The verdict on a signer, with the time stamps and countersignatures that hang on its signature.
import { type Certificate, ChainError, type ChainErrorCode, type KeyOptions } from '@anycurve/x509';
import type { Subject } from '../checks/coverage.ts';
import { checksRevocation, type Demands } from '../checks/demands.ts';
import { type Authentic, checkSignature } from '../checks/signature.ts';
import type { Trust } from '../checks/trust.ts';
import { CmsError, type CmsErrorCode, outcome, reading } from '../errors.ts';
import { checkLimit, CMS_LIMITS } from '../limits.ts';
import { Content } from '../signed/content.ts';
import { readSignerInfo, type SignerInfo } from '../signed/signer-info.ts';
import { singleValue, valuesOf } from '../syntax/attributes.ts';
import { Timestamp } from '../timestamp/timestamp.ts';
import { checkTimestamp, type VerifiedTimestamp } from '../timestamp/verify.ts';
import type { SignerResult, ValidSigner } from './results.ts';

/**
 * The refusals that show damage, and not just that a stamp or a countersignature cannot be judged here.
 * Damage refuses the signer too: a message in which any signed byte was changed never verifies.
 */
const DAMAGE: readonly CmsErrorCode[] = [
  'MALFORMED',
  'CONTENT_MISMATCH',
  'BAD_ATTRIBUTE',
  'BAD_SIGNATURE',
  'BAD_TIMESTAMP',
];

/** What the signers of one message are held to. */
export interface Standards extends KeyOptions {
  readonly signers: Demands;
  readonly authorities: Demands;
  /** The present, or the moment that the caller puts in its place. */
  readonly now: Date;
  readonly trust: Trust;
}

/** Judges the signers of one message. */
export class SignerJudge {
  readonly #standards: Standards;
  #signatures = 0;

  constructor(standards: Standards) {
    this.#standards = standards;
  }

  /** Gives the verdict on a signer or a countersigner. */
  judge(info: SignerInfo, subject: Subject): SignerResult {
    const result = outcome(() => this.#check(info, subject));
    return result instanceof CmsError ? { valid: false, info, error: result } : result;
  }

  #check(info: SignerInfo, subject: Subject): ValidSigner {
    this.#countSignature();
    const signature = new Content(info.signature);
    const stamps = valuesOf(info.unsignedAttributes, 'timeStampToken').map((token) =>
      this.#judgeStamp(token, signature),
    );
    const timestamp = earliest(stamps);
    const authentic = this.#checkAtStampedTime(info, subject, timestamp);
    const attributes = info.signedAttributes ?? [];
    const countersignatures = valuesOf(info.unsignedAttributes, 'countersignature');
    return {
      valid: true,
      info,
      ...authentic,
      attributes,
      signingTime: reading('the signing time', () => singleValue(attributes, 'signingTime', (value) => value.time())),
      timestamp,
      timestampError: timestamp ? undefined : stamps.find((stamp) => stamp instanceof CmsError),
      countersigners: countersignatures.map((encoded) => this.#judgeCountersigner(encoded, signature)),
    };
  }

  /** Only a stamp whose own path holds moves the time, and never into the future. */
  #checkAtStampedTime(
    info: SignerInfo,
    subject: Subject,
    stamp: VerifiedTimestamp | undefined,
  ): Authentic & { time: Date } {
    const { signers, now, trust } = this.#standards;
    const checkAt = (time: Date): Authentic & { time: Date } => ({
      ...checkSignature(info, subject, { ...signers, time }, trust),
      time,
    });
    if (!stamp?.path || stamp.time >= now) return checkAt(now);
    const result = outcome(() => checkAt(stamp.time));
    // Today's CRLs and responses were not valid at the stamped time. They can still show how the path stands today.
    if (hasChainFault(result, 'REVOCATION_UNKNOWN')) return checkAt(now);
    if (result instanceof CmsError) throw result;
    if (checksRevocation(signers)) this.#checkNotRevokedSince(result.certificate, stamp.time);
    return result;
  }

  /**
   * A stolen key is often revoked only after it was used, so no stamp excuses a revocation that is known. A CRL may drop
   * a certificate that has expired, so its last day is asked about as well as today.
   */
  #checkNotRevokedSince(certificate: Certificate, time: Date): void {
    const { signers, now, trust } = this.#standards;
    for (const statusTime of certificate.notAfter < now ? [certificate.notAfter, now] : [now]) {
      trust.keyOf(certificate, { ...signers, time, statusTime, requireStatus: 'none' });
    }
  }

  /** Whoever has stolen an authority's key can stamp any time, so its revocation is never judged at a stamped one. */
  #judgeStamp(token: Uint8Array, signature: Content): VerifiedTimestamp | CmsError {
    this.#countSignature();
    const { authorities, now, trust, allowWeak } = this.#standards;
    const result = outcome(() => {
      const stamp = Timestamp.parse(token, { allowWeak });
      const time = checksRevocation(authorities) ? now : stamp.time;
      return checkTimestamp(stamp, signature, { ...authorities, time }, trust);
    });
    if (result instanceof CmsError && (DAMAGE.includes(result.code) || result.code === 'UNSUPPORTED_FORMAT')) {
      throw new CmsError('BAD_TIMESTAMP', `the time stamp on the signature is bad: ${result.message}`, {
        cause: result,
      });
    }
    return result;
  }

  #judgeCountersigner(encoded: Uint8Array, signature: Content): SignerResult {
    const info = reading('a countersignature', () => readSignerInfo(encoded));
    const result = this.judge(info, { content: signature, contentType: undefined });
    if (result.valid || !DAMAGE.includes(result.error.code)) return result;
    throw new CmsError('BAD_SIGNATURE', `a countersignature is bad: ${result.error.message}`, { cause: result.error });
  }

  /** Countersignatures nest, so this also bounds the depth. */
  #countSignature(): void {
    checkLimit('the number of signatures', ++this.#signatures, CMS_LIMITS.signatures);
  }
}

function hasChainFault(result: unknown, code: ChainErrorCode): boolean {
  return result instanceof CmsError && result.cause instanceof ChainError && result.cause.code === code;
}

function earliest(stamps: readonly (VerifiedTimestamp | CmsError)[]): VerifiedTimestamp | undefined {
  const good = stamps.flatMap((stamp) => (stamp instanceof CmsError ? [] : [stamp]));
  return good.sort((a, b) => a.time.getTime() - b.time.getTime()).at(0);
}
