// What the chip said about itself, against what its issuer signed (Doc 9303-11 §4.2 and §6).
import { sameBytes } from '@anycurve/internal/bytes';
import { type ChipProof, type ChipProofMethod, isProof } from '../chip/proof.ts';
import { attempt, EmrtdError } from '../errors.ts';
import { readCom } from '../files/details.ts';
import type { DocumentContents } from '../files/document.ts';
import { DATA_GROUPS, type DataGroupName, type DocumentFiles } from '../files/names.ts';
import { ID_PACE, infosOfKind, readCardAccess, type SecurityInfo } from '../files/security-infos.ts';
import { readCardSecurity, type SecurityObject } from '../files/security-object.ts';
import { countryOf } from '../trust/countries.ts';
import { checkSigners, type Context, type Signer } from './signer.ts';
import { type NotChecked, Report } from './verdict.ts';

/** What passive authentication has found, for the proofs of a chip to be held against. */
export interface Coverage {
  files: DocumentFiles;
  /** What the files that it covers say. */
  contents: DocumentContents;
  /** The data groups that EF.SOD lists. */
  listed: SecurityObject['hashes'];
  /** Those of them that EF.COM leaves out. */
  hidden: readonly DataGroupName[];
  /** Whether EF.CardSecurity has the signer of EF.SOD. */
  hasOneSigner: boolean;
}

const METHOD_NAMES: Record<ChipProofMethod, string> = {
  'active-authentication': 'active authentication',
  'chip-authentication': 'chip authentication',
  'pace-cam': 'PACE-CAM',
};

/** How the OIDs of PACE-CAM begin (Doc 9303-11 §9.2.3). */
const PACE_CAM = `${ID_PACE}.6.`;

/** The data groups that hold a chip's keys, and the check that each makes possible. */
const KEY_GROUPS = [
  ['DG14', METHOD_NAMES['chip-authentication']],
  ['DG15', METHOD_NAMES['active-authentication']],
] as const;

/** Compares EF.COM, which anyone can rewrite, with EF.SOD. Gives the data groups that it leaves out. */
export function compareCom(file: Uint8Array, { hashes }: SecurityObject, report: Report): DataGroupName[] {
  const common = attempt(() => readCom(file));
  if (common instanceof EmrtdError) {
    report.warn('UNREADABLE_FILE', common.message);
    return [];
  }
  const differing = DATA_GROUPS.filter((name) => common.dataGroups.includes(name) !== name in hashes);
  if (differing.length > 0)
    report.warn('COM_DIFFERS', `EF.COM and EF.SOD differ on whether there is ${differing.join(', ')}`);
  return differing.filter((name) => name in hashes);
}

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
function paceEntries(infos: readonly SecurityInfo[] = []): SecurityInfo[] {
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

/** The keys that passive authentication covered in a file. */
function keysIn(file: ChipProof['file'], contents: DocumentContents): Uint8Array[] {
  if (file === 'DG15') return contents.activeAuthenticationKey ? [contents.activeAuthenticationKey] : [];
  const infos = (file === 'DG14' ? contents.securityInfos : contents.cardSecurity) ?? [];
  return infosOfKind(infos, 'chipAuthenticationPublicKey').map(({ publicKey }) => publicKey);
}

function hasKey(file: ChipProof['file'], publicKey: Uint8Array, contents: DocumentContents): boolean {
  return keysIn(file, contents).some((key) => sameBytes(key, publicKey));
}

/**
 * EF.CardSecurity names no holder, so a copy could bring that of another document. A key that stands only there counts
 * if the signer is the same, and the data groups announce PACE-CAM and have no key that could be shown instead.
 */
function isOfThisDocument({ file, publicKey }: ChipProof, { contents, hasOneSigner }: Coverage): boolean {
  if (file !== 'EF.CardSecurity' || hasKey('DG14', publicKey, contents)) return true;
  const isAnnounced = paceEntries(contents.securityInfos).some(({ protocol }) => protocol.startsWith(PACE_CAM));
  return hasOneSigner && isAnnounced && KEY_GROUPS.every(([name]) => keysIn(name, contents).length === 0);
}

/** A copy has no private key, so it hides the files that would ask for one. */
function findOmissions({ files, listed, hidden }: Coverage): string[] {
  return KEY_GROUPS.flatMap(([name, check]) => {
    if (!(name in listed)) return [];
    if (files[name] === undefined) return [`${check} is missing: EF.SOD lists ${name}, but it was left out`];
    return hidden.includes(name) ? [`EF.COM hides ${check}: it leaves out ${name}, which EF.SOD lists`] : [];
  });
}

function whyNoProof({ contents }: Coverage): string {
  const hasAny = (['DG14', 'DG15', 'EF.CardSecurity'] as const).some((file) => keysIn(file, contents).length > 0);
  return hasAny
    ? 'files alone cannot tell a chip from a copy: that takes active authentication, chip authentication or PACE-CAM'
    : 'the files have no key with which the chip could show that it is no copy';
}

/** Ties each proof to a key that the issuer signed. It is called only for data that is authentic. */
export function checkChip(claims: readonly unknown[], coverage: Coverage): string | NotChecked {
  const proofs = claims.filter(isProof);
  for (const { method, file, publicKey } of proofs) {
    if (hasKey(file, publicKey, coverage.contents)) continue;
    throw new EmrtdError(
      'CHIP_KEY_NOT_COVERED',
      `${METHOD_NAMES[method]} used a key that is not in the authentic ${file}`,
    );
  }
  const omissions = findOmissions(coverage);
  if (omissions.length > 0) return { notChecked: omissions.join('; ') };
  if (proofs.some((proof) => isOfThisDocument(proof, coverage))) {
    const ways = proofs.map(({ method, file }) => `${METHOD_NAMES[method]} with the key in ${file}`);
    return `the chip holds its private key: ${ways.join(', and ')}`;
  }
  if (proofs.length > 0) return { notChecked: 'the key is in an EF.CardSecurity that may be of another document' };
  if (claims.length > 0) return { notChecked: 'a proof that was copied or stored is only a claim' };
  return { notChecked: whyNoProof(coverage) };
}
