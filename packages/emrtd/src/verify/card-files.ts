// EF.CardSecurity and EF.CardAccess, which EF.SOD does not cover (Doc 9303-11 §4.2).
import { sameBytes } from '@anycurve/internal/bytes';
import { EmrtdError } from '../errors.ts';
import type { DocumentContents } from '../files/document.ts';
import { readCardAccess, type SecurityInfo } from '../files/security-infos.ts';
import { readCardSecurity } from '../files/security-object.ts';
import { countryOf } from '../trust/countries.ts';
import { type NotChecked, Report } from './report.ts';
import { checkSigners, type Context, type Signer } from './signer.ts';

/** Holds EF.CardSecurity to all that EF.SOD is held to, as one check. Gives its entries and its signer if it passes. */
export function checkCardSecurity(
  file: Uint8Array,
  documentSigner: Signer,
  context: Context,
): { infos: SecurityInfo[]; hasOneSigner: boolean } | undefined {
  let result;
  context.report.check('EF.CardSecurity', () => {
    const { signed, infos } = readCardSecurity(file, context.trust.recall);
    const report = new Report();
    const signers = checkSigners(signed, { ...context, report });
    for (const { code, message } of report.warnings) context.report.warn(code, message);
    const { certificate: expected } = documentSigner;
    if (expected && signers.some(({ path: [own] }) => own && countryOf(own.issuer) !== countryOf(expected.issuer))) {
      throw new EmrtdError('WRONG_COUNTRY', 'EF.CardSecurity and EF.SOD are signed by different countries');
    }
    const { failure } = report;
    if (failure) throw new EmrtdError(failure.code, `EF.CardSecurity: ${failure.message}`);
    result = { infos, hasOneSigner: signers.some(({ path }) => expected?.equals(path[0])) };
    return `validly signed by ${result.hasOneSigner ? 'the same signer as EF.SOD' : 'another signer than EF.SOD'}`;
  });
  return result;
}

/** The entries about PACE. Real cards have others in EF.CardAccess that no signed file repeats. */
export function paceEntries(infos: readonly SecurityInfo[] = []): SecurityInfo[] {
  return infos.filter(({ kind }) => kind === 'pace' || kind === 'paceDomainParameters');
}

function isSubset(some: readonly SecurityInfo[], all: readonly SecurityInfo[]): boolean {
  return some.every((entry) => all.some(({ encoded }) => sameBytes(encoded, entry.encoded)));
}

/** EF.CardAccess is read before there is any protection. Whoever changed it chose the protocol and its parameters. */
export function checkCardAccess(file: Uint8Array, contents: DocumentContents, report: Report): string | NotChecked {
  const offered = paceEntries(readCardAccess(file));
  const signed = [...paceEntries(contents.securityInfos), ...paceEntries(contents.cardSecurity)];
  if (signed.length === 0) return { notChecked: 'there is no authentic DG14 or EF.CardSecurity that lists PACE' };
  if (!isSubset(offered, signed)) {
    throw new EmrtdError(
      'CARD_ACCESS_CHANGED',
      'EF.CardAccess was changed: it offers a PACE that the issuer did not sign',
    );
  }
  if (!isSubset(signed, offered)) report.warn('PACE_HIDDEN', 'EF.CardAccess leaves out a PACE that the issuer signed');
  return 'each PACE that it offers is one that the issuer signed';
}

/** Warns if a chip that should have offered PACE was opened in a weaker way. */
export function flagWeakerAccess(protocol: string | undefined, contents: DocumentContents, report: Report): void {
  if (protocol === undefined || protocol === 'PACE' || paceEntries(contents.securityInfos).length === 0) return;
  report.warn('PACE_HIDDEN', 'DG14 lists PACE, but the chip was opened without it');
}
