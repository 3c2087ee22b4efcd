import { isOptions } from '@anycurve/internal/arguments';
import { is, type Rules } from '@anycurve/internal/options';
import { checkOptions, invalidArgument } from '../errors.ts';
import { readDg1 } from '../files/details.ts';
import { checkFiles, type DocumentContents } from '../files/document.ts';
import { DATA_GROUPS, type DocumentFiles } from '../files/names.ts';
import { readSod } from '../files/security-object.ts';
import type { DocumentReading } from '../read/result.ts';
import { trustIndexOf, type TrustStore } from '../trust/store.ts';
import { checkCardAccess, checkCardSecurity, flagWeakerAccess } from './card-files.ts';
import { checkChip } from './chip.ts';
import { checkCountry, checkDataGroups, compareCom, flagMrz } from './data.ts';
import { Report } from './report.ts';
import { checkSigners, type Context } from './signer.ts';
import { type CheckName, type Verdict, VerificationError, type VerifiedDocument } from './verdict.ts';

/** What a document is checked against. */
export interface VerifyDocumentOptions {
  /** The CSCAs that you trust. */
  trust: TrustStore;
  /** The moment at which the signer must be valid. By default, now. */
  time?: Date;
  /** The checks that must be made, such as `['DG1', 'DG2', 'chip']`. Any other may come out as `not-checked`. */
  require?: readonly CheckName[];
}

/** Files, with whatever else is known from reading their chip. */
export type DocumentEvidence = Pick<DocumentReading, 'files'> & Partial<Pick<DocumentReading, 'proofs' | 'access'>>;

const CHECK_NAMES: readonly CheckName[] = [
  'signature',
  'signer',
  'validity',
  'revocation',
  'country',
  ...DATA_GROUPS,
  'EF.CardSecurity',
  'EF.CardAccess',
  'chip',
];

const RULES: Rules<VerifyDocumentOptions> = {
  trust: is.checkedLater,
  time: is.date,
  require: [
    `an array with some of ${CHECK_NAMES.join(', ')}`,
    (value) => Array.isArray(value) && value.every((name) => CHECK_NAMES.includes(name)),
  ],
};

function toEvidence(document: DocumentFiles | DocumentEvidence): DocumentEvidence {
  const evidence = (isOptions(document) && 'files' in document ? document : { files: document }) as DocumentEvidence;
  checkFiles(evidence.files);
  if (evidence.proofs === undefined || Array.isArray(evidence.proofs)) return evidence;
  throw invalidArgument('proofs must be an array');
}

/** Passive authentication, and then the chip's proofs. A check that fails does not stop the others. */
function examine({ files, proofs = [], access }: DocumentEvidence, context: Context): [Verdict, DocumentContents] {
  const { report } = context;
  const { 'EF.SOD': sod, 'EF.COM': com, 'EF.CardSecurity': cardSecurity, 'EF.CardAccess': cardAccess } = files;
  if (sod === undefined)
    throw invalidArgument('there is no EF.SOD among the files, and nothing can be verified without it');
  const { signed, securityObject } = readSod(sod, context.trust.recall);

  const signers = checkSigners(signed, context);
  const [signer] = signers;
  const contents = checkDataGroups(files, securityObject, report);
  for (const each of signers)
    report.check('country', () => checkCountry(each, contents.mrz ?? (files.DG1 && readDg1(files.DG1))));
  if (contents.mrz) flagMrz(contents.mrz, signer, context);

  const hidden = com ? compareCom(com, securityObject, report) : [];
  const card = cardSecurity && checkCardSecurity(cardSecurity, signer, context);
  if (card) contents.cardSecurity = card.infos;
  if (cardAccess) report.check('EF.CardAccess', () => checkCardAccess(cardAccess, contents, report));
  flagWeakerAccess(access?.protocol, contents, report);

  const isAuthentic = report.failure === undefined;
  const coverage = {
    files,
    contents,
    listed: securityObject.hashes,
    hidden,
    hasOneSigner: card?.hasOneSigner ?? false,
  };
  const isGenuine = report.check('chip', () =>
    isAuthentic
      ? checkChip(proofs, coverage, report)
      : { notChecked: 'the data is not authentic, so no key of it can be trusted' },
  );
  const verdict: Verdict = {
    data: isAuthentic ? 'authentic' : 'refused',
    chip: isGenuine ? 'genuine' : isAuthentic && report.failure ? 'refused' : 'not-checked',
    checks: report.checks,
    warnings: report.warnings,
    signer: signer.certificate,
    path: signer.path,
  };
  return [verdict, contents];
}

/**
 * Verifies a document, from its files alone or from what `readDocument` gave. It makes no request of any kind.
 *
 * It returns only if the data is authentic and no check failed. Only EF.SOD is needed, so look at `chip` and `checks`
 * for what could not be checked, or name what you rely on in `require`.
 *
 * @throws A {@link VerificationError} if the document is refused. Its `verdict` has all checks, and its code is:
 *   - `DATA_GROUP_CHANGED` or `DATA_GROUP_NOT_LISTED` for a data group that the issuer did not sign.
 *   - `BAD_SIGNATURE` or `SIGNER_NOT_FOUND` for the signature of EF.SOD or EF.CardSecurity.
 *   - `UNTRUSTED`, `BAD_CERTIFICATE`, `WRONG_PURPOSE`, `WRONG_COUNTRY`, `REVOKED`, `EXPIRED` or `NOT_YET_VALID` for
 *     the signer.
 *   - `CARD_ACCESS_CHANGED` or `CHIP_KEY_NOT_COVERED` if the chip used a protocol or a key that was not signed.
 *   - `NOT_CHECKED` if a check in `require` could not be made.
 *   - `UNSUPPORTED`, `MALFORMED` or `LIMIT_EXCEEDED` if a check met an unknown algorithm or a bad file.
 * @throws A plain `EmrtdError` if there can be no verdict: `MALFORMED` or `LIMIT_EXCEEDED` if EF.SOD cannot be read, or
 *   `INVALID_ARGUMENT` if it is missing, or if the name of a file or an option is unknown.
 * @example
 * ```ts
 * import { readDocument, TrustStore, verifyDocument } from '@anycurve/emrtd';
 * import { createSpecimen, SimulatedChip } from '@anycurve/emrtd/simulator';
 *
 * const { files, keys, mrz, issuer } = createSpecimen();
 * const trust = new TrustStore([issuer.csca]);
 * const reading = await readDocument(new SimulatedChip({ files, ...keys }).transmit, { mrz });
 *
 * const { data, chip, contents } = verifyDocument(reading, { trust, require: ['DG1', 'DG2'] });
 * console.log(contents.mrz?.surname, data, chip); // ERIKSSON authentic genuine
 * // Files alone cannot tell a chip from its copy.
 * console.log(verifyDocument(reading.files, { trust }).chip); // not-checked
 * ```
 */
export function verifyDocument(
  document: DocumentFiles | DocumentEvidence,
  options: VerifyDocumentOptions,
): VerifiedDocument {
  checkOptions('verifyDocument', options, RULES);
  const { time = new Date(), require: required = [] } = options;
  const report = new Report();
  const [verdict, contents] = examine(toEvidence(document), { trust: trustIndexOf(options.trust), time, report });
  const { failure } = report;
  if (failure) throw new VerificationError(failure.code, failure.message, verdict);
  for (const name of required) {
    const checks = report.checks.filter((check) => check.name === name);
    const gap =
      checks.length === 0 ? 'there is no such file' : checks.find(({ status }) => status !== 'passed')?.message;
    if (gap) throw new VerificationError('NOT_CHECKED', `${name} is required, and was not checked: ${gap}`, verdict);
  }
  return { ...verdict, data: 'authentic', chip: verdict.chip === 'genuine' ? 'genuine' : 'not-checked', contents };
}
