// What the two signed files list. The reader only learns from them what to ask for, and checks no signature.
import { CmsError, SignedData } from '@anycurve/cms';
import { DerReader, LENIENT } from '@anycurve/der';
import { malformed } from '../errors.ts';
import { DATA_GROUPS, type DataGroupName, readingFile, readingValue } from '../files/names.ts';
import { readSecurityInfos, type SecurityInfo } from '../files/security-infos.ts';

function contentOf(message: Uint8Array): Uint8Array {
  try {
    return SignedData.parse(message, { allowWeak: true }).unverifiedContent ?? new Uint8Array();
  } catch (error) {
    throw error instanceof CmsError ? malformed(error.message) : error;
  }
}

/** The data groups that have a hash in EF.SOD. */
export function groupsInSod(file: Uint8Array): DataGroupName[] {
  return readingValue('EF.SOD', file, (value) => {
    const fields = new DerReader(contentOf(value), LENIENT).enter();
    fields.skip();
    fields.skip();
    return fields.sequenceOf((hashes) => DATA_GROUPS[hashes.enter().smallInteger() - 1]);
  });
}

/** The entries of EF.CardSecurity. */
export function cardSecurityInfos(file: Uint8Array): SecurityInfo[] {
  return readingFile('EF.CardSecurity', file, (bytes) => readSecurityInfos(contentOf(bytes)));
}
