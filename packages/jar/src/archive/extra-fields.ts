import { sameBytes } from '@anycurve/internal/bytes';
import { entryError } from '../errors.ts';
import type { ListedEntry } from './entry.ts';
import { View } from './view.ts';

/** APPNOTE §4.5.3 */
const ZIP64 = 0x0001;
/** APPNOTE §4.6.9: a version and a checksum, and then a name that some readers prefer to the header's. */
const UNICODE_PATH = { type: 0x7075, nameOffset: 5 };
/** libarchive's "xl" field, which overrides the kind of file that the central directory gives. */
const LOCAL_ATTRIBUTES = 0x6c78;
const FIELD_HEADER_LENGTH = 4;

/**
 * Refuses the extra fields, of either header, that would make an entry something else to some readers.
 * Returns the ZIP64 field, if there is one. Up to three bytes may be left over, as Android's aligner leaves them.
 */
export function checkExtraFields({ name, rawName }: ListedEntry, extra: Uint8Array): Uint8Array | undefined {
  const view = new View(extra);
  let zip64: Uint8Array | undefined;
  for (let offset = 0; offset + FIELD_HEADER_LENGTH <= extra.length;) {
    const [type, length] = [view.number(offset, 2), view.number(offset + 2, 2)];
    const start = offset + FIELD_HEADER_LENGTH;
    offset = start + length;
    if (offset > extra.length) throw entryError('MALFORMED', name, 'has an extra field that is cut short');
    if (type === ZIP64) {
      if (zip64) throw entryError('AMBIGUOUS_ARCHIVE', name, 'has two ZIP64 fields');
      zip64 = extra.subarray(start, offset);
    } else if (type === UNICODE_PATH.type) {
      const other = extra.subarray(start + UNICODE_PATH.nameOffset, offset);
      if (!sameBytes(other, rawName)) throw entryError('AMBIGUOUS_ARCHIVE', name, 'has another name in an extra field');
    } else if (type === LOCAL_ATTRIBUTES) {
      throw entryError('AMBIGUOUS_ARCHIVE', name, 'has a second set of attributes in an extra field');
    }
  }
  return zip64;
}
