// ZIP libraries search for the central directory, and each repairs wrong offsets in its own way. An archive passes
// here only if there is nothing to search for or to repair.
import { JarError } from '../errors.ts';
import type { View } from './view.ts';

/** Where the central directory lies, how many entries it lists, and the comment behind it. */
export interface DirectoryPlace {
  readonly offset: number;
  readonly size: number;
  readonly count: number;
  readonly comment: Uint8Array;
}

// APPNOTE §4.3.14 to §4.3.16
const END = { signature: 0x06054b50, length: 22, commentLengthAt: 20 };
const LOCATOR = { signature: 0x07064b50, length: 20, diskAt: 4, offsetAt: 8, disksAt: 16 };
/** The size that it states leaves out its signature and that field itself. */
const END_64 = { signature: 0x06064b50, length: 56, sizeAt: 4, uncounted: 12 };
const LONGEST_COMMENT = 0xffff;

/** The fields that both end records have: their offset and width in the classic one, and then in that of ZIP64. */
const FIELDS = {
  disk: [4, 2, 16, 4],
  directoryDisk: [6, 2, 20, 4],
  countOnDisk: [8, 2, 24, 8],
  count: [10, 2, 32, 8],
  size: [12, 4, 40, 8],
  offset: [16, 4, 48, 8],
} as const;

/** Reads the end records, and demands that they, and the directory before them, fill the end of the file exactly. */
export function locateDirectory(view: View): DirectoryPlace {
  const end = findEnd(view);
  const end64 = findEnd64(view, end);
  const field = (name: keyof typeof FIELDS): number => {
    const [offset, width, offset64, width64] = FIELDS[name];
    const classic = view.number(end + offset, width);
    if (end64 === undefined) return classic;
    const wide = view.number(end64 + offset64, width64);
    if (classic === wide || classic === 256 ** width - 1) return wide;
    throw ambiguous("the archive's two end records disagree");
  };
  const comment = view.bytes.subarray(end + END.length);
  const place = { offset: field('offset'), size: field('size'), count: field('count'), comment };
  if (field('disk') !== 0 || field('directoryDisk') !== 0 || field('countOnDisk') !== place.count) {
    throw new JarError('UNSUPPORTED_FEATURE', 'the archive is one part of several');
  }
  const surplus = (end64 ?? end) - (place.offset + place.size);
  if (surplus > 0) throw ambiguous(`${surplus} bytes were put before the archive, or behind its central directory`);
  if (surplus < 0) throw new JarError('MALFORMED', 'the archive is damaged: its central directory is out of place');
  return place;
}

/** Only the last signature counts, so a comment cannot hold an end record of its own. */
function findEnd(view: View): number {
  const { length } = view.bytes;
  const end = view.lastSignature(END.signature, length - END.length - LONGEST_COMMENT);
  if (end < 0 || end + END.length > length) {
    throw new JarError('NOT_AN_ARCHIVE', 'it is not a ZIP archive, or its end is missing');
  }
  const surplus = length - (end + END.length + view.number(end + END.commentLengthAt, 2));
  if (surplus > 0) throw ambiguous(`${surplus} bytes follow the end of the archive`);
  if (surplus < 0) throw new JarError('MALFORMED', 'the archive is damaged: its comment is cut short');
  return end;
}

/** Some readers follow the locator, and others look just before it. Both must find the same record. */
function findEnd64(view: View, end: number): number | undefined {
  const locator = end - LOCATOR.length;
  if (!view.hasSignature(locator, LOCATOR.signature)) return undefined;
  const end64 = locator - END_64.length;
  const isInPlace =
    view.hasSignature(end64, END_64.signature) &&
    view.number(end64 + END_64.sizeAt, 8) === END_64.length - END_64.uncounted &&
    view.number(locator + LOCATOR.diskAt, 4) === 0 &&
    view.number(locator + LOCATOR.offsetAt, 8) === end64 &&
    view.number(locator + LOCATOR.disksAt, 4) <= 1;
  if (isInPlace) return end64;
  throw ambiguous("the archive's ZIP64 end record is not where its locator says, or bytes were put before the archive");
}

function ambiguous(message: string): JarError {
  return new JarError('AMBIGUOUS_ARCHIVE', message);
}
