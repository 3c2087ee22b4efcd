import { DerReader, LENIENT, Tag } from '@anycurve/der';
import type { Bytes } from '@anycurve/internal/bytes';
import { is, type Rule } from '@anycurve/internal/options';
import { checkOptions } from '../errors.ts';
import type { Mrz } from '../mrz/fields.ts';
import {
  type CommonData,
  type DocumentDetails,
  type PersonalDetails,
  readCom,
  readDg1,
  readDg11,
  readDg12,
} from './details.ts';
import { type DocumentImage, type Portrait, readDg2, readDg7 } from './images.ts';
import { type DocumentFiles, FILE_NAMES, type FileName, readingValue } from './names.ts';
import { readCardAccess, readDg14, type SecurityInfo } from './security-infos.ts';
import { readCardSecurity, readSod, type SecurityObject } from './security-object.ts';

/** What the files of a document say. Each member is there if its file is. Bytes are views of the files. */
export interface DocumentContents {
  /** DG1: the machine-readable zone. */
  mrz?: Mrz;
  /** DG2: the holder's face, the most recent image first. */
  portraits?: Portrait[];
  /** DG7: the holder's written signature. */
  signatureImages?: DocumentImage[];
  /** DG11: more about the holder. */
  personalDetails?: PersonalDetails;
  /** DG12: more about the document. */
  documentDetails?: DocumentDetails;
  /** DG14: the chip's protocols, and its keys for chip authentication. */
  securityInfos?: SecurityInfo[];
  /** DG15: the key for active authentication, as a SubjectPublicKeyInfo. */
  activeAuthenticationKey?: Bytes;
  /** EF.COM: versions, and the list of data groups. */
  common?: CommonData;
  /** EF.SOD: the hashes of the data groups. */
  securityObject?: SecurityObject;
  /** EF.CardAccess: how the chip is opened. */
  cardAccess?: SecurityInfo[];
  /** EF.CardSecurity: the same, signed, with the keys for PACE-CAM. */
  cardSecurity?: SecurityInfo[];
}

/** Reads DG15 (Doc 9303-10 §4.7.15). The key is not decoded, since nobody has vouched for it yet. */
function readDg15(file: Uint8Array): Bytes {
  return readingValue('DG15', file, (value) => new DerReader(value, LENIENT).element(Tag.SEQUENCE));
}

const READERS: Partial<Record<FileName, (file: Uint8Array) => DocumentContents>> = {
  DG1: (file) => ({ mrz: readDg1(file) }),
  DG2: (file) => ({ portraits: readDg2(file) }),
  DG7: (file) => ({ signatureImages: readDg7(file) }),
  DG11: (file) => ({ personalDetails: readDg11(file) }),
  DG12: (file) => ({ documentDetails: readDg12(file) }),
  DG14: (file) => ({ securityInfos: readDg14(file) }),
  DG15: (file) => ({ activeAuthenticationKey: readDg15(file) }),
  'EF.COM': (file) => ({ common: readCom(file) }),
  'EF.SOD': (file) => ({ securityObject: readSod(file).securityObject }),
  'EF.CardAccess': (file) => ({ cardAccess: readCardAccess(file) }),
  'EF.CardSecurity': (file) => ({ cardSecurity: readCardSecurity(file).infos }),
};

const FILE_RULES: Record<string, Rule> = /* @__PURE__ */ Object.fromEntries(FILE_NAMES.map((name) => [name, is.bytes]));

/** Refuses a name that is no file's, so that a slip such as `dg2` never leaves a file unchecked. */
export function checkFiles(files: DocumentFiles): void {
  checkOptions<Record<string, unknown>>('the set of files', files, FILE_RULES);
}

/** Reads one file. One that has no reader gives nothing. */
export function parseFile(name: FileName, file: Uint8Array): DocumentContents {
  return READERS[name]?.(file) ?? {};
}

/**
 * Reads the files of a document, and checks nothing: `verifyDocument` gives the same for files that are authentic.
 * Data groups that have no member in the result are of use only as bytes.
 *
 * @throws An `EmrtdError`: `MALFORMED` or `LIMIT_EXCEEDED`, naming the file, or `INVALID_ARGUMENT` for a name that is
 *   no file's, or a file that is not bytes.
 * @example
 * ```ts
 * import { parseDocument } from '@anycurve/emrtd';
 * import { createSpecimen } from '@anycurve/emrtd/simulator';
 *
 * const { DG1, DG2 } = createSpecimen().files;
 * const { mrz, portraits } = parseDocument({ DG1, DG2 });
 * console.log(mrz?.givenNames, portraits?.[0].type); // ANNA MARIA image/jpeg
 * ```
 */
export function parseDocument(files: DocumentFiles): DocumentContents {
  checkFiles(files);
  return Object.assign({}, ...FILE_NAMES.map((name) => files[name] && parseFile(name, files[name])));
}
