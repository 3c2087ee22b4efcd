// Tells files by their content, since every program has its own names for them.
import { constructedTag, DerError, DerReader, LENIENT, Tag } from '@anycurve/der';
import { attempt, EmrtdError, requireBytes } from '../errors.ts';
import { isFilling, readTlvHeader } from '../tlv.ts';
import { FILE_NAMES, type FileName, FILES } from './names.ts';
import { CARD_SECURITY_OBJECT, LDS_CONTENT_TYPES } from './security-object.ts';

/** The first byte inside each file that begins with an application's tag, where the standard fixes it. */
const FIRST_INSIDE: Partial<Record<FileName, number>> = {
  'EF.COM': 0x5f,
  'EF.SOD': Tag.SEQUENCE,
  DG1: 0x5f,
  DG2: 0x7f,
  DG3: 0x7f,
  DG4: 0x7f,
  DG5: Tag.INTEGER,
  DG7: Tag.INTEGER,
  DG11: 0x5c,
  DG12: 0x5c,
  DG14: Tag.SET,
  DG15: Tag.SEQUENCE,
  DG16: Tag.INTEGER,
};

/** EF.DIR begins as DG1 does, but goes on with an application's identifier (Doc 9303-10 table 31). */
const APPLICATION_IDENTIFIER = 0x4f;

function isText(bytes: Uint8Array): boolean {
  return /^[\t\n\r -~]*$/.test(String.fromCharCode(...bytes.subarray(0, 64)));
}

/** A file that is cut short or has grown is still known by its start, so that it fails its check and is not passed over. */
function isTagged(name: FileName, bytes: Uint8Array): boolean {
  if (name === 'EF.SOD' && bytes[1] === 0x80) return bytes[2] === Tag.SEQUENCE;
  const header = attempt(() => readTlvHeader(bytes));
  if (header instanceof EmrtdError || isText(bytes)) return false;
  const { headerLength, length } = header;
  if (bytes[headerLength] === FIRST_INSIDE[name]) return true;
  if (name === 'DG1' && bytes[headerLength] === APPLICATION_IDENTIFIER) return false;
  return headerLength + length <= bytes.length && bytes.subarray(headerLength + length).every(isFilling);
}

/** EF.CardAccess is a SET of entries that begin with an OID. The signed files say what they hold. */
function identifyAsn1(reader: DerReader): FileName | undefined {
  if (reader.has(Tag.SET)) return reader.enter(Tag.SET).enter().has(Tag.OID) ? 'EF.CardAccess' : undefined;
  const contentInfo = reader.enter();
  contentInfo.skip(Tag.OID);
  const signedData = contentInfo.enter(constructedTag(0)).enter();
  signedData.skip(Tag.INTEGER);
  signedData.skip(Tag.SET);
  const encapsulated = signedData.enter();
  const type = encapsulated.oid();
  if (type === CARD_SECURITY_OBJECT) return 'EF.CardSecurity';
  if (!LDS_CONTENT_TYPES.includes(type)) return undefined;
  // Any signed message may have id-data, so the content must begin as a security object does.
  const content = new DerReader(encapsulated.enter(constructedTag(0)).octetString(), LENIENT).enter();
  content.skip(Tag.INTEGER);
  content.skip(Tag.SEQUENCE);
  return content.enter().enter().has(Tag.INTEGER) ? 'EF.SOD' : undefined;
}

/**
 * Tells which file of a document some bytes are, or gives `undefined` if they are none. It checks nothing.
 *
 * @throws An `EmrtdError` `INVALID_ARGUMENT` if it is not given bytes.
 * @example
 * ```ts
 * import { type DocumentFiles, identifyFile } from '@anycurve/emrtd';
 * import { createSpecimen } from '@anycurve/emrtd/simulator';
 *
 * const specimen = createSpecimen();
 * const uploads = [specimen.files['EF.SOD'], specimen.files.DG1, new TextEncoder().encode('a letter')];
 *
 * const files: DocumentFiles = {};
 * for (const bytes of uploads) {
 *   const name = identifyFile(bytes);
 *   if (name) files[name] = bytes;
 * }
 * console.log(Object.keys(files)); // [ 'EF.SOD', 'DG1' ]
 * ```
 */
export function identifyFile(file: Uint8Array): FileName | undefined {
  const bytes = requireBytes(file, 'a file');
  if (bytes[0] !== Tag.SEQUENCE && bytes[0] !== Tag.SET) {
    return FILE_NAMES.find((name) => FILES[name].tag === bytes[0] && isTagged(name, bytes));
  }
  try {
    return identifyAsn1(new DerReader(bytes, LENIENT));
  } catch (error) {
    if (error instanceof DerError) return undefined;
    throw error;
  }
}
