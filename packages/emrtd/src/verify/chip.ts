// A chip's proofs, against the keys that its issuer signed (Doc 9303-11 §6).
import { sameBytes } from '@anycurve/internal/bytes';
import { type ChipProof, type ChipProofMethod, isProof } from '../chip/proof.ts';
import { EmrtdError } from '../errors.ts';
import type { DocumentContents } from '../files/document.ts';
import type { DataGroupName, DocumentFiles } from '../files/names.ts';
import { ID_PACE, infosOfKind } from '../files/security-infos.ts';
import type { SecurityObject } from '../files/security-object.ts';
import { paceEntries } from './card-files.ts';
import type { NotChecked, Report } from './report.ts';
import { flagWeakChipKey } from './weak.ts';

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
export function checkChip(claims: readonly unknown[], coverage: Coverage, report: Report): string | NotChecked {
  const proofs = claims.filter(isProof);
  for (const { method, file, publicKey } of proofs) {
    if (hasKey(file, publicKey, coverage.contents)) continue;
    throw new EmrtdError(
      'CHIP_KEY_NOT_COVERED',
      `${METHOD_NAMES[method]} used a key that is not in the authentic ${file}`,
    );
  }
  for (const proof of proofs) flagWeakChipKey(proof, report);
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
