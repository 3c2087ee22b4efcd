import type { Certificate } from '@anycurve/x509';
import { CmsError, outcome, reading } from '../errors.ts';
import { checkLimit, CMS_LIMITS } from '../limits.ts';
import type { SignedData } from '../signed/signed-data.ts';
import { readSignerInfo, type SignerInfo } from '../signed/signer-info.ts';
import { singleValue, valuesOf } from '../syntax/attributes.ts';
import { identifies } from '../syntax/identifier.ts';
import { Timestamp } from '../timestamp/timestamp.ts';

/** What a signature says about itself. Anyone may have written it. */
export interface SignerClaims {
  /** The signature as it was read. */
  readonly info: SignerInfo;
  /** The certificate that it names, if the message carries that. */
  readonly certificate: Certificate | undefined;
  /** The time that the signer states. */
  readonly signingTime: Date | undefined;
  /** The time stamps on it. */
  readonly timestamps: readonly Timestamp[];
  /** The signatures on it. */
  readonly countersigners: readonly SignerClaims[];
  /** Why any of those could not be read. */
  readonly problems: readonly CmsError[];
}

/**
 * Reads who claims to have signed a message, and when, for showing it. It checks nothing: `verifySignedData` does.
 *
 * @throws A `CmsError` with the code `LIMIT_EXCEEDED` for too many signatures.
 */
export function readSignerClaims(message: SignedData): SignerClaims[] {
  let signatures = 0;
  const claimsOf = (info: SignerInfo): SignerClaims => {
    const [stamps, countersignatures] = (['timeStampToken', 'countersignature'] as const).map((name) =>
      valuesOf(info.unsignedAttributes, name),
    );
    checkLimit('the number of signatures', (signatures += 1 + stamps.length), CMS_LIMITS.signatures);
    const problems: CmsError[] = [];
    const attempt = <Value>(what: string, read: () => Value): Value[] => {
      const result = outcome(() => reading(what, read));
      if (!(result instanceof CmsError)) return [result];
      problems.push(result);
      return [];
    };
    const readTime = (): Date | undefined =>
      singleValue(info.signedAttributes ?? [], 'signingTime', (value) => value.time());
    return {
      info,
      certificate: message.certificates.find((each) => identifies(info.identifier, each)),
      signingTime: attempt('the signing time', readTime)[0],
      timestamps: stamps.flatMap((stamp) => attempt('a time stamp', () => Timestamp.parse(stamp))),
      countersigners: countersignatures.flatMap((each) =>
        attempt('a countersignature', () => claimsOf(readSignerInfo(each))),
      ),
      problems,
    };
  };
  return message.signers.map(claimsOf);
}
