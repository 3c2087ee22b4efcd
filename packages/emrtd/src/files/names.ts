// The elementary files of a document (Doc 9303-10 §3.11 and table 38).
import type { Bytes } from '@anycurve/internal/bytes';
import { malformed, reading, requireBytes } from '../errors.ts';
import { checkLimit, EMRTD_LIMITS } from '../limits.ts';
import { readTlv, tagName } from '../tlv.ts';

/** A data group: one of the files whose hashes EF.SOD lists. */
export type DataGroupName = `DG${1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9 | 10 | 11 | 12 | 13 | 14 | 15 | 16}`;

/** A file of a document. */
export type FileName = 'EF.CardAccess' | 'EF.CardSecurity' | 'EF.COM' | 'EF.SOD' | DataGroupName;

/** Files of a document, each with the bytes that the chip holds. */
export type DocumentFiles = { [Name in FileName]?: Bytes };

/** Where a chip keeps a file, and how the file begins. */
export interface FileLocation {
  /** Whether it is in the master file, and not in the eMRTD application. */
  readonly inMasterFile: boolean;
  /** The file identifier, for SELECT. */
  readonly id: number;
  /** The short identifier, with which READ BINARY selects it. */
  readonly shortId: number;
  /** Its first byte. */
  readonly tag: number;
}

/** The name by which the eMRTD application is selected (§4.1). */
export const APPLICATION_ID: Uint8Array = /* @__PURE__ */ Uint8Array.of(0xa0, 0x00, 0x00, 0x02, 0x47, 0x10, 0x01);

function at(shortId: number, tag: number, inMasterFile = false): FileLocation {
  return { inMasterFile, id: 0x0100 | shortId, shortId, tag };
}

/** Each file's place. */
export const FILES: Readonly<Record<FileName, FileLocation>> = {
  'EF.CardAccess': at(0x1c, 0x31, true),
  'EF.CardSecurity': at(0x1d, 0x30, true),
  'EF.COM': at(0x1e, 0x60),
  'EF.SOD': at(0x1d, 0x77),
  DG1: at(1, 0x61),
  DG2: at(2, 0x75),
  DG3: at(3, 0x63),
  DG4: at(4, 0x76),
  DG5: at(5, 0x65),
  DG6: at(6, 0x66),
  DG7: at(7, 0x67),
  DG8: at(8, 0x68),
  DG9: at(9, 0x69),
  DG10: at(10, 0x6a),
  DG11: at(11, 0x6b),
  DG12: at(12, 0x6c),
  DG13: at(13, 0x6d),
  DG14: at(14, 0x6e),
  DG15: at(15, 0x6f),
  DG16: at(16, 0x70),
};

/** The names of all files. */
export const FILE_NAMES = Object.keys(FILES) as readonly FileName[];

/** The data groups in their order: number n is at index n - 1. */
export const DATA_GROUPS = FILE_NAMES.filter((name) => name.startsWith('DG')) as readonly DataGroupName[];

/** Fingerprints and irises, which chips give only after terminal authentication (Doc 9303-11 §7). */
export const SENSITIVE_GROUPS: readonly DataGroupName[] = ['DG3', 'DG4'];

/** Checks a file's type and size, and runs a parser over it. A fault names the file. */
export function readingFile<Value>(name: FileName, file: Uint8Array, parse: (file: Uint8Array) => Value): Value {
  const bytes = requireBytes(file, name);
  return reading(name, () => {
    checkLimit('the size of the file', bytes.length, EMRTD_LIMITS.fileBytes);
    return parse(bytes);
  });
}

/** As `readingFile`, over the value of the one data object that the file is. Chips pad files, so more may follow it. */
export function readingValue<Value>(name: FileName, file: Uint8Array, parse: (value: Uint8Array) => Value): Value {
  return readingFile(name, file, (bytes) => {
    if (bytes[0] !== FILES[name].tag) throw malformed(`it does not begin with tag ${tagName(FILES[name].tag)}`);
    return parse(readTlv(bytes).value);
  });
}
