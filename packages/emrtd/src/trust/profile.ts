// What Doc 9303-12 §7.1.1 asks of a signer's certificate, as far as real ones keep to it.
import { DerError, DerReader, LENIENT, Tag } from '@anycurve/der';
import { fromUtf8 } from '@anycurve/internal/bytes';
import type { Certificate } from '@anycurve/x509';
import { EmrtdError } from '../errors.ts';
import { describe, hint } from './path.ts';

/** What a signer signs. */
export type Role = 'documents' | 'master lists';

/** The extended key usage of a master list's signer (§7.1.1.3). */
const MASTER_LIST_SIGNING = '2.23.136.1.1.3';
/** The extended key usages of those who sign master lists, deviation lists, LDS2 records, SPOC messages and seals. */
const OTHER_SIGNING = /^2\.23\.136\.1\.1\.(3|8|9|10|11)(\.|$)/;
/** The extension that lists types of document (§7.1.1.6), and the OID that it had before. */
const DOCUMENT_TYPE_LISTS: readonly string[] = ['2.23.136.1.1.6.2', '2.23.136.1.1.4'];
/** The extension by which a link says that the CSCA has a new name (§7.1.1.5). */
const NAME_CHANGE = '2.23.136.1.1.6.1';
/** The key usage and the extended key usage, which must be readable even where they are not critical. */
const USAGES: readonly string[] = ['2.5.29.15', '2.5.29.37'];

/** The extensions that are acted on here, or that restrict nothing in this PKI. They may be critical. */
const UNDERSTOOD: readonly string[] = [
  'keyUsage',
  'extendedKeyUsage',
  'basicConstraints',
  'certificatePolicies',
  'privateKeyUsagePeriod',
  'subjectAltName',
  'issuerAltName',
  'subjectKeyIdentifier',
  'authorityKeyIdentifier',
  'crlDistributionPoints',
  ...DOCUMENT_TYPE_LISTS,
  NAME_CHANGE,
];

/** Writes the day of a time, for a message. */
export function formatDay(time: Date): string {
  const twoDigits = (value: number): string => String(value).padStart(2, '0');
  return `${time.getUTCFullYear()}-${twoDigits(time.getUTCMonth() + 1)}-${twoDigits(time.getUTCDate())}`;
}

function checkExtensions(certificate: Certificate): void {
  for (const { oid, name, critical, problem } of certificate.extensions) {
    if (problem && (critical || USAGES.includes(oid))) {
      throw new EmrtdError('BAD_CERTIFICATE', `${describe(certificate)} cannot be used: the extension ${problem}`);
    }
    if (critical && !UNDERSTOOD.includes(name ?? oid)) {
      throw new EmrtdError('BAD_CERTIFICATE', `${describe(certificate)} has the unknown critical extension ${oid}`);
    }
  }
}

/** Checks the extensions of all certificates below the anchor, and that the signer may sign what it did. */
export function checkProfile(path: readonly Certificate[], role: Role): void {
  const [signer] = path;
  for (const certificate of [signer, ...path.slice(1, -1)]) checkExtensions(certificate);
  const purposes = signer.extension('extendedKeyUsage') ?? [];
  const hasRole =
    role === 'documents' ? !purposes.some((oid) => OTHER_SIGNING.test(oid)) : purposes.includes(MASTER_LIST_SIGNING);
  const maySign = signer
    .extension('keyUsage')
    ?.some((usage) => usage === 'digitalSignature' || usage === 'nonRepudiation');
  if (!hasRole || maySign === false) throw new EmrtdError('WRONG_PURPOSE', `${describe(signer)} may not sign ${role}`);
}

/**
 * The signer must be valid, and the CSCA key that issued it must not have expired. Keys further up may have: they did
 * their work when they signed the next link.
 */
export function validityFault([signer, issuer = signer]: readonly Certificate[], time: Date): EmrtdError | undefined {
  if (time < signer.notBefore) {
    return new EmrtdError(
      'NOT_YET_VALID',
      `the signer's certificate is not valid before ${formatDay(signer.notBefore)}`,
    );
  }
  // The period includes the whole of its last second (RFC 5280 §4.1.2.5).
  const expired = [signer, issuer].find(({ notAfter }) => time.getTime() >= notAfter.getTime() + 1000);
  if (expired === undefined) return undefined;
  const whose = expired === signer ? "the signer's" : "the CSCA's";
  return new EmrtdError('EXPIRED', `${whose} certificate expired on ${formatDay(expired.notAfter)}`);
}

/** Gives the codes of the documents that a signer may sign, if it says. Some issuers put each in a SET of its own. */
export function documentTypesOf(signer: Certificate): string[] | undefined {
  const list = signer.extensions.find(({ oid }) => DOCUMENT_TYPE_LISTS.includes(oid));
  try {
    const fields = list && new DerReader(list.der, LENIENT).enter();
    fields?.skip(Tag.INTEGER);
    const types: string[] = [];
    while (fields?.has(Tag.SET)) types.push(...fields.sequenceOf((items) => fromUtf8(items.contents()), Tag.SET));
    return types.length > 0 ? types : undefined;
  } catch (error) {
    if (error instanceof DerError) return undefined;
    throw error;
  }
}

/** Gives the states of an MRZ that a CSCA claims in its alternative name (§7.1.1.2). */
export function statesOf(csca: Certificate): string[] {
  const names = hint(csca, 'subjectAltName') ?? [];
  return names.flatMap((name) =>
    name.type === 'directory' ? [...name.value.getAll('L'), ...name.value.getAll('ST')] : [],
  );
}
