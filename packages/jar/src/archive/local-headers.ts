// A streaming reader, such as Java's JarInputStream, starts at the first byte and never sees the central directory.
// This walks the archive as it would, and demands that it meets the listed entries and nothing else.
import { sameBytes } from '@anycurve/internal/bytes';
import { quote } from '@anycurve/internal/text';
import { entryError, JarError } from '../errors.ts';
import { type Entry, type ListedEntry, STORED } from './entry.ts';
import { checkExtraFields } from './extra-fields.ts';
import { View } from './view.ts';

/** APPNOTE §4.3.7 */
const HEADER = { signature: 0x04034b50, length: 30 };
/** The offsets of a local header's fields. */
const AT = { flags: 6, method: 8, crc32: 14, compressedSize: 18, size: 22, nameLength: 26, extraLength: 28 };
/** APPNOTE §4.3.9 */
const DESCRIPTOR_SIGNATURE = 0x08074b50;
/** APPNOTE §4.4.4. Bits 1 and 2 only tell how hard the compressor tried, and may differ between the headers. */
const FLAGS = { effort: 0b110, hasDescriptor: 1 << 3 };
/** A size with this value is in the ZIP64 field. */
const SEE_ZIP64 = 0xffffffff;

/** Finds the data of each entry. Together, the entries must fill the file from its start to `directoryOffset`. */
export function locateEntries(view: View, listed: readonly ListedEntry[], directoryOffset: number): Entry[] {
  const inOrder = listed.toSorted((left, right) => left.offset - right.offset);
  const first = inOrder[0]?.offset ?? directoryOffset;
  if (first > 0) throw new JarError('AMBIGUOUS_ARCHIVE', `${first} bytes come before the archive's first entry`);
  return inOrder.map((entry, index) => {
    const next: ListedEntry | undefined = inOrder[index + 1];
    const limit = Math.min(next?.offset ?? Infinity, directoryOffset);
    const overlap = (): JarError => ambiguous(entry, `overlaps ${next ? quote(next.name) : 'the central directory'}`);
    if (entry.offset + HEADER.length > limit) throw overlap();
    const { start, isZip64 } = checkHeader(view, entry);
    const end = start + entry.compressedSize;
    if (end > limit) throw overlap();
    const data = view.part(start, entry.compressedSize);
    if (hasDescriptor(entry)) checkDescriptor(entry, data, new View(view.part(end, limit - end)), isZip64);
    else if (end < limit) throw ambiguous(entry, `is followed by ${limit - end} bytes that belong to no listed entry`);
    return Object.assign(entry, { data });
  });
}

/** Compares a local header with the central one. Tells where the data starts, and if the header has a ZIP64 field. */
function checkHeader(view: View, entry: ListedEntry): { start: number; isZip64: boolean } {
  const field = (offset: number, width: number): number => view.number(entry.offset + offset, width);
  const agree = (what: string, isSame: boolean): void => {
    if (!isSame) throw ambiguous(entry, `has a local header that disagrees with the central directory about ${what}`);
  };
  if (field(0, 4) !== HEADER.signature) throw entryError('MALFORMED', entry.name, 'has no local header');
  const nameStart = entry.offset + HEADER.length;
  const [nameLength, extraLength] = [field(AT.nameLength, 2), field(AT.extraLength, 2)];
  agree('its name', nameLength === entry.rawName.length && sameBytes(view.part(nameStart, nameLength), entry.rawName));
  agree('its flags', ((field(AT.flags, 2) ^ entry.flags) & ~FLAGS.effort) === 0);
  agree('its compression', field(AT.method, 2) === entry.method);

  const zip64 = checkExtraFields(entry, view.part(nameStart + nameLength, extraLength));
  let [compressedSize, size] = [field(AT.compressedSize, 4), field(AT.size, 4)];
  // A local ZIP64 field has both sizes (APPNOTE §4.5.3). Readers differ on what it means if the header defers only one.
  if (zip64?.length === 16 && compressedSize === SEE_ZIP64 && size === SEE_ZIP64) {
    [size, compressedSize] = [0, 8].map((offset) => new View(zip64).number(offset, 8));
  }
  const matches = (local: number, central: number): boolean =>
    local === central || (local === 0 && hasDescriptor(entry));
  agree('its size', matches(size, entry.size) && matches(compressedSize, entry.compressedSize));
  agree('its checksum', matches(field(AT.crc32, 4), entry.crc32));
  return { start: nameStart + nameLength + extraLength, isZip64: zip64 !== undefined };
}

function hasDescriptor({ flags }: ListedEntry): boolean {
  return (flags & FLAGS.hasDescriptor) !== 0;
}

/** A descriptor is a signature or none, a checksum, and two sizes. Java widens large sizes without a ZIP64 field. */
function checkDescriptor(entry: ListedEntry, data: Uint8Array, descriptor: View, isZip64: boolean): void {
  const { length } = descriptor.bytes;
  const width = isZip64 || Math.max(entry.size, entry.compressedSize) >= SEE_ZIP64 ? 8 : 4;
  const start = length - (4 + 2 * width);
  if (start !== 0 && start !== 4) {
    throw ambiguous(entry, `is followed by ${length} bytes that are not its data descriptor alone`);
  }
  const isSame =
    (start === 0 || descriptor.hasSignature(0, DESCRIPTOR_SIGNATURE)) &&
    descriptor.number(start, 4) === entry.crc32 &&
    descriptor.number(start + 4, width) === entry.compressedSize &&
    descriptor.number(start + 4 + width, width) === entry.size;
  if (!isSame) throw ambiguous(entry, 'has a data descriptor that disagrees with the central directory');
  // Stored data does not mark its own end, so a streaming reader takes the first signature of a descriptor for that.
  const endsElsewhere =
    entry.method === STORED && (start === 0 || new View(data).lastSignature(DESCRIPTOR_SIGNATURE) >= 0);
  // Java 17 reads narrow sizes for a small entry. If it is empty, they look right, and the rest looks like the end.
  const hidesTheRest = width === 8 && entry.size === 0;
  if (endsElsewhere || hidesTheRest) throw ambiguous(entry, 'has an end that a streaming reader would miss');
}

function ambiguous({ name }: ListedEntry, complaint: string): JarError {
  return entryError('AMBIGUOUS_ARCHIVE', name, complaint);
}
