// The two signed files: EF.SOD (Doc 9303-10 §4.6.2 and appendix D) and EF.CardSecurity (§3.11.4).
import { DerReader, LENIENT, Tag } from '@anycurve/der';
import type { Bytes } from '@anycurve/internal/bytes';
import { hashOids } from '@anycurve/internal/hashes';
import type { Certificate } from '@anycurve/x509';
import { malformed } from '../errors.ts';
import { DATA_GROUPS, type DataGroupName, FILES, readingFile } from './names.ts';
import { readSecurityInfos, type SecurityInfo } from './security-infos.ts';
import { readSigned, type Recall, type SignedFile } from './signed.ts';

/** What EF.SOD says. Reading it checks nothing. */
export interface SecurityObject {
  /** 0, or 1 since version 1.8 of the data structure. */
  version: number;
  /** The hash of the data groups, such as `SHA-256`; or its OID if it is not one that Doc 9303 allows. */
  hashAlgorithm: string;
  /** The hash of each data group that the document has, in the order of their numbers. */
  hashes: { [Name in DataGroupName]?: Bytes };
  /** The version of the data structure, such as `0108`. Version 0 does not give it. */
  ldsVersion: string | undefined;
  /** The version of Unicode, such as `040000`. Version 0 does not give it. */
  unicodeVersion: string | undefined;
  /** The certificates that it carries: as a rule, the signer's alone. */
  certificates: readonly Certificate[];
}

/** id-icao-mrtd-security-ldsSecurityObject. */
export const LDS_SECURITY_OBJECT = '2.23.136.1.1.1';
/** id-SecurityObject, the content of EF.CardSecurity. */
export const CARD_SECURITY_OBJECT = '0.4.0.127.0.7.3.2.1';

/** Real documents also have the OID from ICAO's former arc, that of a Dutch printer, and plain id-data. */
export const LDS_CONTENT_TYPES: readonly string[] = [
  LDS_SECURITY_OBJECT,
  '1.3.27.1.1.1',
  '1.2.528.1.1006.1.20.1',
  '1.2.840.113549.1.7.1',
];

/** The hashes of Doc 9303-12 §4.1.6, and SHA-1 from its earlier editions. */
export const GROUP_HASHES = /* @__PURE__ */ hashOids('SHA-1', 'SHA-224', 'SHA-256', 'SHA-384', 'SHA-512');

/** Some issuers list all sixteen groups, with an empty hash or one of zeros for those that the document lacks. */
function readHashes(fields: DerReader): SecurityObject['hashes'] {
  const byNumber = new Map<number, Uint8Array>();
  fields.sequenceOf((items) =>
    items.sequence((entry) => {
      const number = entry.smallInteger();
      if (number < 1 || number > DATA_GROUPS.length) throw malformed(`there is no data group ${number}`);
      if (byNumber.has(number)) throw malformed(`it lists data group ${number} twice`);
      byNumber.set(number, entry.octetString());
    }),
  );
  const hashes: SecurityObject['hashes'] = {};
  for (const [index, name] of DATA_GROUPS.entries()) {
    const hash = byNumber.get(index + 1);
    if (hash?.some((byte) => byte !== 0)) hashes[name] = hash;
  }
  return hashes;
}

/** The version and the presence of the last field should agree, but nothing rests on that. */
function readContent({ content, certificates }: SignedFile): SecurityObject {
  const read = (fields: DerReader): SecurityObject => {
    const version = fields.smallInteger();
    const oid = fields.enter().oid();
    const hashAlgorithm = Object.keys(GROUP_HASHES).find((name) => GROUP_HASHES[name] === oid) ?? oid;
    const hashes = readHashes(fields);
    const [ldsVersion, unicodeVersion] = fields.done ? [] : fields.sequenceOf((items) => items.stringIfValid());
    return { version, hashAlgorithm, hashes, ldsVersion, unicodeVersion, certificates };
  };
  return DerReader.parseSequence(content, read, LENIENT);
}

/** Reads EF.SOD, with the tag that it has on the chip or, as some programs save it, without. */
export function readSod(file: Uint8Array, recall?: Recall): { signed: SignedFile; securityObject: SecurityObject } {
  return readingFile('EF.SOD', file, (bytes) => {
    const reader = new DerReader(bytes, LENIENT);
    const { tag } = FILES['EF.SOD'];
    const signed = readSigned(
      (reader.has(tag) ? reader.enter(tag) : reader).element(Tag.SEQUENCE),
      LDS_CONTENT_TYPES,
      recall,
    );
    return { signed, securityObject: readContent(signed) };
  });
}

/** Reads EF.CardSecurity. */
export function readCardSecurity(file: Uint8Array, recall?: Recall): { signed: SignedFile; infos: SecurityInfo[] } {
  return readingFile('EF.CardSecurity', file, (bytes) => {
    const signed = readSigned(new DerReader(bytes, LENIENT).element(Tag.SEQUENCE), [CARD_SECURITY_OBJECT], recall);
    return { signed, infos: readSecurityInfos(signed.content) };
  });
}
