// The text in which ICAO's Public Key Directory is downloaded (RFC 2849).
import { Tag } from '@anycurve/der';
import { decodeBase64 } from '@anycurve/internal/base64';
import { fromUtf8 } from '@anycurve/internal/bytes';
import { checkLimit, EMRTD_LIMITS } from '../limits.ts';

/** The kinds of thing that the directory holds. */
export type DirectoryKind = 'masterList' | 'signer' | 'crl';

/** One value of the directory, still encoded. */
export interface DirectoryValue {
  kind: DirectoryKind;
  /** The line on which it begins, from 1. */
  line: number;
  /** It is `undefined` if its base64 is damaged. */
  bytes: Uint8Array | undefined;
}

/** The attributes, in lower case. Older downloads have the second name for a master list. */
const KINDS = new Map<string, DirectoryKind>([
  ['pkdmasterlistcontent', 'masterList'],
  ['cscamasterlistdata', 'masterList'],
  ['usercertificate', 'signer'],
  ['certificaterevocationlist', 'crl'],
]);

/** An attribute's name, its options such as `;binary`, and the two colons before base64. */
const BINARY_ATTRIBUTE = /^([a-z]{1,40})(?:;[a-z0-9;-]{1,80})?::/i;

/** Whether a file is text with an entry near its start. */
export function isLdif(file: Uint8Array): boolean {
  return file[0] !== Tag.SEQUENCE && /^\uFEFF?dn:/im.test(fromUtf8(file.subarray(0, 4096)));
}

/** Gives each line together with the lines that continue it, which begin with a space. */
function* logicalLines(text: string): Generator<[content: string, number: number]> {
  for (let start = 0, number = 1; start < text.length;) {
    let [end, count] = [start - 1, 0];
    do {
      end = text.indexOf('\n', end + 1);
      count++;
    } while (end >= 0 && text[end + 1] === ' ');
    if (end < 0) end = text.length;
    yield [text.slice(start, end), number];
    [start, number] = [end + 1, number + count];
  }
}

/** Finds the master lists, signers' certificates and CRLs. Everything else, such as deviation lists, is passed over. */
export function readLdif(file: Uint8Array): DirectoryValue[] {
  checkLimit('the size of the file', file.length, EMRTD_LIMITS.directoryBytes);
  const values: DirectoryValue[] = [];
  for (const [content, line] of logicalLines(fromUtf8(file))) {
    const [prefix = '', name = ''] = BINARY_ATTRIBUTE.exec(content) ?? [];
    const kind = KINDS.get(name.toLowerCase());
    if (kind === undefined) continue;
    // The decoder passes over white space, which unfolds the lines.
    values.push({ kind, line, bytes: decodeBase64(content.slice(prefix.length)) });
    checkLimit('the number of values', values.length, EMRTD_LIMITS.directoryValues);
  }
  return values;
}
