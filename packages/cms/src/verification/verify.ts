import type { Certificate, Purpose } from '@anycurve/x509';
import { CHAIN_RULES, SharedSearches } from '@anycurve/x509/internal';
import { demandsOf, toPool, TRUST_RULES, type TrustOptions } from '../checks/demands.ts';
import { Trust } from '../checks/trust.ts';
import { CmsError, invalidArgument, outcome } from '../errors.ts';
import { checkOptions, is, type Rules } from '../options.ts';
import { chooseContent, Content, type ContentDigest } from '../signed/content.ts';
import { checkHasSigners, type SignedData, toSignedData } from '../signed/signed-data.ts';
import { SignerError, type VerifiedMessage } from './results.ts';
import { SignerJudge } from './signers.ts';

/** What the signers of a message are held to. */
export interface SignerTrustOptions extends TrustOptions {
  /** The moment at which a signer's path must be valid, unless a time stamp proves an earlier one. By default, now. */
  time?: Date;
  /** What a signer's path must be usable for, such as `emailProtection` or `codeSigning`. By default, anything. */
  purpose?: Purpose;
  /** The trust anchors for time stamps. By default, `roots`. With an empty list, no stamp counts. */
  timestampRoots?: Iterable<Certificate>;
}

/** What a signed message is checked against. */
export interface VerifySignedOptions extends SignerTrustOptions {
  /** The content of a detached signature, or its digest. If the message holds content, the two must be the same. */
  content?: Uint8Array | ContentDigest;
}

/** The rules for `SignerTrustOptions`. */
export const SIGNER_TRUST_RULES: Rules<SignerTrustOptions> = {
  ...TRUST_RULES,
  time: is.date,
  purpose: CHAIN_RULES.purpose,
  timestampRoots: is.iterable,
};

/**
 * Checks a signed message, and gives its content only if it has signers and every one of them is valid.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { verifySignedData } from '@anycurve/cms';
 * import { readRoots } from '@anycurve/x509';
 *
 * const roots = readRoots(readFileSync('ca.pem'));
 * const { content, signers } = verifySignedData(readFileSync('signed.p7m'), { roots });
 *
 * // Anyone under your roots is a valid signer, so look at who it is.
 * console.log(`${signers[0].certificate.subject}`); // CN=Alice
 * console.log(new TextDecoder().decode(content).trim()); // Hello
 * ```
 * @throws A `SignerError`, with the verdict on each signer, if one is refused: `CONTENT_MISMATCH`, `SIGNER_NOT_FOUND`,
 * `BAD_SIGNATURE`, `BAD_ATTRIBUTE`, `BAD_CHAIN`, `BAD_TIMESTAMP`, `LEGACY_ALGORITHM` or `UNSUPPORTED_ALGORITHM`, among
 * others. For the message as a whole, a plain `CmsError`: `NO_SIGNERS`; `CONTENT_REQUIRED` if it is detached and
 * `content` is missing; `CONTENT_MISMATCH` if it holds other content than that; `MALFORMED`; `UNSUPPORTED_FORMAT`;
 * `LIMIT_EXCEEDED`; or `INVALID_ARGUMENT`, as without `roots`.
 */
export function verifySignedData(
  signed: SignedData | Uint8Array | string,
  options: VerifySignedOptions,
): VerifiedMessage {
  checkOptions('verifySignedData', options, { ...SIGNER_TRUST_RULES, content: is.checkedLater });
  const checkSigners = prepareCheck('verifySignedData', options);
  const message = toSignedData(signed, options);
  checkHasSigners(message);
  const given = options.content === undefined ? undefined : Content.from(options.content);
  return checkReadings(message, given, checkSigners);
}

/** Checks a message with the content that it holds, or else with that which is given. */
export function checkReadings(message: SignedData, given: Content | undefined, check: SignersCheck): VerifiedMessage {
  const [likelier, other] = message.readings;
  const checkWith = (reading: Uint8Array | undefined): VerifiedMessage => {
    const content = chooseContent(reading && new Content(reading), given);
    return { ...check(message, content), content: content.bytes };
  };
  if (!other) return checkWith(likelier);
  const result = outcome(() => checkWith(likelier));
  if (!(result instanceof CmsError)) return result;
  if (result.code === 'CONTENT_MISMATCH' || result.code === 'BAD_SIGNATURE') return checkWith(other);
  throw result;
}

/** Checks the signers of a message that has some. */
export type SignersCheck = (message: SignedData, content: Content) => Omit<VerifiedMessage, 'content'>;

/** Refuses bad options at once, before any message is read. */
export function prepareCheck(what: string, options: SignerTrustOptions): SignersCheck {
  const { purpose, timestampRoots, allowWeak, time: now = new Date() } = options;
  const demands = demandsOf(what, options);
  if (purpose && !demands.roots) throw invalidArgument('allowUntrustedSigner checks no path, so it takes no purpose');
  const authorityRoots = timestampRoots ? toPool('timestampRoots', timestampRoots) : demands.roots;
  const searches = new SharedSearches();
  return (message, content) => {
    const trust = new Trust(searches);
    const common = trust.withCarried(demands, message);
    const judge = new SignerJudge({
      signers: { ...common, purpose },
      authorities: { ...common, roots: authorityRoots, policy: undefined },
      now,
      allowWeak,
      trust,
    });
    const { contentType } = message;
    const results = message.signers.map((info) => judge.judge(info, { content, contentType }));
    const refused = results.find((result) => !result.valid);
    if (refused) throw new SignerError(results, refused);
    return { contentType, signers: results.filter((result) => result.valid), message };
  };
}
