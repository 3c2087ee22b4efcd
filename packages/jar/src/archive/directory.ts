import { messageOf } from '@anycurve/internal/arguments';
import { printable } from '@anycurve/internal/text';
// zip.js offers its reader alone only to `import`. Code that Jest has turned into CommonJS gets the whole library.
import { type Entry as ZipEntry, ZipReader } from '#zip-reader';
import { entryError, JarError } from '../errors.ts';
import type { DirectoryPlace } from './end.ts';
import { DEFLATED, isFolder, type ListedEntry, STORED } from './entry.ts';
import { checkExtraFields } from './extra-fields.ts';
import { decodeName } from './names.ts';
import { zipSource } from './view.ts';

/** The fixed part of a central header (APPNOTE §4.3.12). */
const HEADER_LENGTH = 46;
/** The flags for encrypted, patched, strongly encrypted and masked entries (APPNOTE §4.4.4). */
const UNSUPPORTED_FLAGS = (1 << 0) | (1 << 5) | (1 << 6) | (1 << 13);

/** The strict mode of zip.js names no entry, and refuses ZIP64 records that were not needed. Our checks replace it. */
export const READER_OPTIONS = {
  strictness: 'balanced',
  filenameValidation: 'tolerant',
  filenameEncoding: 'utf-8',
  commentEncoding: 'utf-8',
} as const;

/** Names are decoded here, strictly, and comments not at all. */
const leaveUndecoded = (): string => '';

/** Has zip.js list the entries, and demands that their headers fill the place that the end record gives. */
export async function listEntries(bytes: Uint8Array, place: DirectoryPlace): Promise<ListedEntry[]> {
  const reader = new ZipReader(zipSource(bytes), { ...READER_OPTIONS, decodeText: leaveUndecoded });
  const entries: ListedEntry[] = [];
  let size = 0;
  try {
    for await (const entry of reader.getEntriesGenerator()) {
      size += HEADER_LENGTH + entry.rawFilename.length + entry.rawExtraField.length + entry.rawComment.length;
      if (entries.push(describe(entry)) > place.count) break;
    }
  } catch (cause) {
    if (cause instanceof JarError) throw cause;
    throw new JarError('MALFORMED', `the archive is damaged: ${printable(messageOf(cause))}`, { cause });
  }
  if (entries.length === place.count && size === place.size && reader.directoryOffset === place.offset) return entries;
  throw new JarError('AMBIGUOUS_ARCHIVE', "the archive's central directory is not what its end record says");
}

function describe(entry: ZipEntry): ListedEntry {
  const { rawFilename: rawName, offset, compressionMethod: method, compressedSize, uncompressedSize: size } = entry;
  const { rawBitFlag: flags = 0, crc32 = 0 } = entry;
  const name = decodeName(rawName);
  const listed = { name, rawName, offset, method, flags, crc32, compressedSize, size };
  checkExtraFields(listed, entry.rawExtraField);
  if ((flags & UNSUPPORTED_FLAGS) !== 0) throw entryError('UNSUPPORTED_FEATURE', name, 'is encrypted or patched');
  if (method !== STORED && method !== DEFLATED) {
    throw entryError('UNSUPPORTED_FEATURE', name, `is compressed by method ${method}, and not by deflate`);
  }
  if (entry.diskNumberStart !== 0) throw entryError('UNSUPPORTED_FEATURE', name, 'is in another part of the archive');
  // No signature covers attributes. The JDK ignores them, but unzip would make a link or a folder of a signed file.
  if (entry.symlink) throw entryError('AMBIGUOUS_ARCHIVE', name, 'is marked as a symbolic link');
  if (entry.directory && !isFolder(name)) throw entryError('AMBIGUOUS_ARCHIVE', name, 'is marked as a folder');
  if (isFolder(name) && size > 0) throw entryError('AMBIGUOUS_ARCHIVE', name, 'is a folder, yet has content');
  return listed;
}
