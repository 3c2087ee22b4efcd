// The files that hold text: EF.COM, DG1, DG11 and DG12.
import { constructedTag } from '@anycurve/der';
import { EMPTY, fromUtf8, toHex } from '@anycurve/internal/bytes';
import { malformed } from '../errors.ts';
import { FILLER, layoutOf, type Mrz, readMrz, words } from '../mrz/fields.ts';
import { findValue, readObjects, requireValue, valuesOf } from '../tlv.ts';
import { type DocumentImage, toImage } from './images.ts';
import { DATA_GROUPS, type DataGroupName, FILES, readingValue } from './names.ts';

/** EF.COM. Nobody has signed it, so EF.SOD is the better list of what a document has. */
export interface CommonData {
  /** The version of the data structure, such as `0108`. */
  ldsVersion: string | undefined;
  /** The version of Unicode, such as `040000`. */
  unicodeVersion: string | undefined;
  /** The data groups that are said to be there. */
  dataGroups: DataGroupName[];
}

/** DG11. What the document leaves out is `undefined`, or an empty list. */
export interface PersonalDetails {
  /** The name in full and in national characters, as `SURNAME, GIVEN NAMES` where the document marks the two. */
  fullName: string | undefined;
  /** Other names of the holder, in the same form. */
  otherNames: string[];
  /** The number by which the state knows the holder. */
  personalNumber: string | undefined;
  /** YYYYMMDD, with zeros for what is unknown. */
  dateOfBirth: string | undefined;
  /** The parts of the place of birth. */
  placeOfBirth: string[];
  /** The parts of the permanent address. */
  address: string[];
  /** The telephone number. */
  telephone: string | undefined;
  /** The profession. */
  profession: string | undefined;
  /** The title. */
  title: string | undefined;
  /** Free text about the holder. */
  personalSummary: string | undefined;
  /** An image of a proof of citizenship. */
  proofOfCitizenship: DocumentImage | undefined;
  /** The numbers of the holder's other valid travel documents. */
  otherDocuments: string[];
  /** Free text about custody. */
  custody: string | undefined;
}

/** DG12. What the document leaves out is `undefined`, or an empty list. */
export interface DocumentDetails {
  /** Who issued the document. */
  issuingAuthority: string | undefined;
  /** YYYYMMDD. */
  dateOfIssue: string | undefined;
  /** The names of others whom the document covers. */
  otherPersons: string[];
  /** Endorsements and observations. */
  endorsements: string | undefined;
  /** Tax and exit requirements. */
  taxOrExitRequirements: string | undefined;
  /** An image of the front of the document. */
  frontImage: DocumentImage | undefined;
  /** An image of its rear. */
  rearImage: DocumentImage | undefined;
  /** When the chip was written, as YYYYMMDDhhmmss. */
  personalizationTime: string | undefined;
  /** The serial number of the system that wrote it. */
  personalizationSystem: string | undefined;
}

/** The tags of Doc 9303-10 tables 35 and 39. */
export const TEXT_TAGS = { ldsVersion: 0x5f01, unicodeVersion: 0x5f36, tagList: 0x5c, mrz: 0x5f1f } as const;

/** The data objects of a file, in whatever order they stand. Its list of tags is not relied on. */
class Fields {
  readonly #objects;

  /** A list stands in a template, but some issuers leave that out. So its members are taken as if they stood alone. */
  constructor(value: Uint8Array) {
    const objects = readObjects(value);
    this.#objects = [...objects, ...readObjects(findValue(objects, constructedTag(0)) ?? EMPTY)];
  }

  text(tag: number): string | undefined {
    const value = findValue(this.#objects, tag);
    return value && fromUtf8(value);
  }

  parts(tag: number): string[] {
    return this.text(tag)?.split(FILLER).filter(Boolean) ?? [];
  }

  names(tag: number): string[] {
    const toName = (value: Uint8Array): string[] => fromUtf8(value).split(FILLER + FILLER);
    return valuesOf(this.#objects, tag).map((value) => toName(value).map(words).filter(Boolean).join(', '));
  }

  /** Dates come as text, or with two digits in a byte (§4.7.12). */
  digits(tag: number, count: number): string | undefined {
    const value = findValue(this.#objects, tag);
    return value?.length === count / 2 ? toHex(value) : this.text(tag);
  }

  image(tag: number): DocumentImage | undefined {
    return valuesOf(this.#objects, tag).map(toImage).at(0);
  }
}

/** Reads EF.COM (Doc 9303-10 §4.6.1). A tag that is no data group's is passed over. */
export function readCom(file: Uint8Array): CommonData {
  return readingValue('EF.COM', file, (value) => {
    const fields = new Fields(value);
    const tags = requireValue(readObjects(value), TEXT_TAGS.tagList);
    return {
      ldsVersion: fields.text(TEXT_TAGS.ldsVersion),
      unicodeVersion: fields.text(TEXT_TAGS.unicodeVersion),
      dataGroups: DATA_GROUPS.filter((name) => tags.includes(FILES[name].tag)),
    };
  });
}

/** Reads DG1 (Doc 9303-10 §4.7.1). It holds what was printed, so wrong check digits are listed and not refused. */
export function readDg1(file: Uint8Array): Mrz {
  return readingValue('DG1', file, (value) => {
    const text = fromUtf8(requireValue(readObjects(value), TEXT_TAGS.mrz));
    if (layoutOf(text) === undefined || /[^ -~]/.test(text)) throw malformed('it holds no MRZ of a known size');
    return readMrz(text);
  });
}

/** Reads DG11 (Doc 9303-10 table 71). */
export function readDg11(file: Uint8Array): PersonalDetails {
  const fields = readingValue('DG11', file, (value) => new Fields(value));
  return {
    fullName: fields.names(0x5f0e).at(0),
    otherNames: fields.names(0x5f0f),
    personalNumber: fields.text(0x5f10),
    dateOfBirth: fields.digits(0x5f2b, 8),
    placeOfBirth: fields.parts(0x5f11),
    address: fields.parts(0x5f42),
    telephone: fields.text(0x5f12),
    profession: fields.text(0x5f13),
    title: fields.text(0x5f14),
    personalSummary: fields.text(0x5f15),
    proofOfCitizenship: fields.image(0x5f16),
    otherDocuments: fields.parts(0x5f17),
    custody: fields.text(0x5f18),
  };
}

/** Reads DG12 (Doc 9303-10 table 73). */
export function readDg12(file: Uint8Array): DocumentDetails {
  const fields = readingValue('DG12', file, (value) => new Fields(value));
  return {
    issuingAuthority: fields.text(0x5f19),
    dateOfIssue: fields.digits(0x5f26, 8),
    otherPersons: fields.names(0x5f1a),
    endorsements: fields.text(0x5f1b),
    taxOrExitRequirements: fields.text(0x5f1c),
    frontImage: fields.image(0x5f1d),
    rearImage: fields.image(0x5f1e),
    personalizationTime: fields.digits(0x5f55, 14),
    personalizationSystem: fields.text(0x5f56),
  };
}
