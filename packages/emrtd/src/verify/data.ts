// The data groups against EF.SOD, and the document against its signer (Doc 9303-11 §5.1).
import { sameBytes } from '@anycurve/internal/bytes';
import { quote } from '@anycurve/internal/text';
import { MessageDigest } from '@anycurve/spi';
import { attempt, EmrtdError } from '../errors.ts';
import { readCom } from '../files/details.ts';
import { type DocumentContents, parseFile } from '../files/document.ts';
import { DATA_GROUPS, type DataGroupName, type DocumentFiles, readingFile, SENSITIVE_GROUPS } from '../files/names.ts';
import { GROUP_HASHES, type SecurityObject } from '../files/security-object.ts';
import type { Mrz } from '../mrz/fields.ts';
import { isFilling, readTlv } from '../tlv.ts';
import { countriesOf, countryOf } from '../trust/countries.ts';
import { documentTypesOf, formatDay, statesOf } from '../trust/profile.ts';
import type { NotChecked, Report } from './report.ts';
import type { Context, Signer } from './signer.ts';
import { flagWeakHash } from './weak.ts';

/** A program that saves all that a chip gives also saves the filling after the data, which the issuer did not hash. */
function hasHash(file: Uint8Array, algorithm: string, hash: Uint8Array): boolean {
  const matches = (bytes: Uint8Array): boolean => sameBytes(MessageDigest.getInstance(algorithm).digest(bytes), hash);
  if (matches(file)) return true;
  const object = attempt(() => readTlv(file).encoded);
  return !(object instanceof EmrtdError) && file.subarray(object.length).every(isFilling) && matches(object);
}

function checkHash(name: DataGroupName, file: Uint8Array | undefined, sod: SecurityObject): string | NotChecked {
  const { hashAlgorithm, hashes } = sod;
  const hash = hashes[name];
  if (hash === undefined)
    throw new EmrtdError('DATA_GROUP_NOT_LISTED', `EF.SOD does not list ${name}, so nobody has signed it`);
  if (file === undefined) {
    const why = SENSITIVE_GROUPS.includes(name) ? '; reading it takes terminal authentication' : '';
    return { notChecked: `EF.SOD lists ${name}, but it was not given${why}` };
  }
  if (!Object.hasOwn(GROUP_HASHES, hashAlgorithm)) {
    throw new EmrtdError('UNSUPPORTED', `EF.SOD hashes with the unknown algorithm ${hashAlgorithm}`);
  }
  if (readingFile(name, file, (bytes) => hasHash(bytes, hashAlgorithm, hash)))
    return `its ${hashAlgorithm} hash is the one in EF.SOD`;
  throw new EmrtdError('DATA_GROUP_CHANGED', `${name} was changed: its hash is not the one in EF.SOD`);
}

/** Checks each data group that is given or listed, and reads those that match. */
export function checkDataGroups(files: DocumentFiles, sod: SecurityObject, report: Report): DocumentContents {
  const contents: DocumentContents = { securityObject: sod };
  flagWeakHash(sod.hashAlgorithm, 'the data groups are hashed', report);
  for (const name of DATA_GROUPS) {
    const file = files[name];
    if (file === undefined && sod.hashes[name] === undefined) continue;
    if (!report.check(name, () => checkHash(name, file, sod)) || file === undefined) continue;
    const read = attempt(() => parseFile(name, file));
    if (read instanceof EmrtdError) report.warn('UNREADABLE_FILE', read.message);
    else Object.assign(contents, read);
  }
  return contents;
}

/** Compares EF.COM, which anyone can rewrite, with EF.SOD. Gives the data groups that it leaves out. */
export function compareCom(file: Uint8Array, { hashes }: SecurityObject, report: Report): DataGroupName[] {
  const common = attempt(() => readCom(file));
  if (common instanceof EmrtdError) {
    report.warn('UNREADABLE_FILE', common.message);
    return [];
  }
  const isSigned = (name: DataGroupName): boolean => name in hashes;
  const differing = DATA_GROUPS.filter((name) => common.dataGroups.includes(name) !== isSigned(name));
  if (differing.length > 0) {
    report.warn('COM_DIFFERS', `EF.COM and EF.SOD differ on whether there is ${differing.join(', ')}`);
  }
  return differing.filter(isSigned);
}

/** The CSCA's country decides, since a CSCA can write any country into a signer's name. */
export function checkCountry({ certificate, path }: Signer, mrz: Mrz | undefined): string | NotChecked {
  if (certificate === undefined) return { notChecked: 'the signer is not known' };
  const csca = path.at(1);
  const [own, issuers] = [countryOf(certificate.subject), countryOf(csca?.subject ?? certificate.issuer)];
  const refuse = (message: string): EmrtdError => new EmrtdError('WRONG_COUNTRY', message);
  if (own !== issuers) throw refuse(`the signer's country is ${quote(own)}, but its CSCA's is ${quote(issuers)}`);
  if (mrz === undefined) return { notChecked: `the signer's country is ${quote(own)}, but the document's needs DG1` };
  const state = mrz.issuingState;
  const countries = countriesOf(state);
  // Only for a code that has no country, such as an organization's, is a CSCA's own claim believed.
  const matches = countries.length > 0 ? countries.includes(own) : csca !== undefined && statesOf(csca).includes(state);
  if (matches) return `the signer's country, ${own}, is the document's`;
  throw refuse(`the document is of ${quote(state)}, but its signer is of another country, ${quote(own)}`);
}

/** Warns of what an authentic MRZ may have. No chip is older than this century, so neither is a date of expiry. */
export function flagMrz(mrz: Mrz, { certificate }: Signer, { time, report }: Context): void {
  if (/^\d{6}$/.test(mrz.dateOfExpiry) && `20${mrz.dateOfExpiry}` < formatDay(time).replaceAll('-', '')) {
    report.warn('DOCUMENT_EXPIRED', 'the document is past its date of expiry');
  }
  if (mrz.wrongCheckDigits.length > 0) {
    report.warn('WRONG_CHECK_DIGIT', `DG1 has a wrong check digit: ${mrz.wrongCheckDigits.join(', ')}`);
  }
  // One letter stands for every code that begins with it (Doc 9303-12 §7.1.1.6).
  const types = certificate && documentTypesOf(certificate);
  if (types && !types.some((type) => mrz.documentCode.startsWith(type.replace('<', '')))) {
    report.warn('DOCUMENT_TYPE', `the signer is certified only for documents of type ${quote(types.join(', '))}`);
  }
}
