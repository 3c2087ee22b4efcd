import { sameBytes } from '@anycurve/internal/bytes';
import type { Certificate, Purpose } from '@anycurve/x509';
import { CHAIN_RULES, SharedSearches } from '@anycurve/x509/internal';
import { toPool, demandsOf, Trust, TRUST_RULES, type TrustOptions } from '../checks/trust.ts';
import { CmsError, invalidArgument, outcome } from '../errors.ts';
import { checkOptions, is, type Rules } from '../options.ts';
import { COMPARING_HASH, Content, type ContentDigest } from '../signed/content.ts';
import { type SignedData, toSignedData } from '../signed/signed-data.ts';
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

/** The rules for `VerifySignedOptions`. */
export const VERIFY_RULES: Rules<VerifySignedOptions> = {
  ...TRUST_RULES,
  time: is.date,
  purpose: CHAIN_RULES.purpose,
  timestampRoots: is.iterable,
  content: is.checkedLater,
};

/**
 * Checks a signed message, and gives its content only if it has signers and every one of them is valid.
 *
 * @example
 * ```ts
 * const { content, signers } = verifySignedData(await readFile('contract.p7m'), { roots });
 * console.log(`signed by ${signers[0].certificate.subject}`);
 * ```
 * @throws A `SignerError` with the verdict on each signer, or a `CmsError` such as `NO_SIGNERS` or `MALFORMED`.
 */
export function verifySignedData(
  signed: SignedData | Uint8Array | string,
  options: VerifySignedOptions,
): VerifiedMessage {
  checkOptions('verifySignedData', options, VERIFY_RULES);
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

/** No signers is not "all signers are good". */
export function checkHasSigners({ signers }: SignedData): void {
  if (signers.length === 0) throw new CmsError('NO_SIGNERS', 'the message has no signers');
}

/** A caller who gives content is asking about that content, so a message must not put its own in that place. */
export function chooseContent(attached: Content | undefined, given: Content | undefined): Content {
  const content = attached ?? given;
  if (!content) throw new CmsError('CONTENT_REQUIRED', 'the signature is detached, so its content must be given');
  if (!attached || !given) return content;
  const hash = given.onlyHash ?? COMPARING_HASH;
  if (sameBytes(attached.digest(hash), given.digest(hash))) return attached;
  throw new CmsError('CONTENT_MISMATCH', 'the message holds other content than what was given');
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
