// Writes the files of Doc 9303-10.
import { createSignedData } from '@anycurve/cms';
import { constructedTag, der, primitiveTag, Tag } from '@anycurve/der';
import { utf8 } from '@anycurve/internal/bytes';
import { MessageDigest } from '@anycurve/spi';
import { TEXT_TAGS } from '../files/details.ts';
import { FACE_RECORD, IMAGE_TAGS } from '../files/images.ts';
import { DATA_GROUPS, type DocumentFiles, FILES } from '../files/names.ts';
import { GROUP_HASHES, LDS_SECURITY_OBJECT } from '../files/security-object.ts';
import { tlv } from '../tlv.ts';
import type { SpecimenIssuer } from './issuer.ts';
import { bigEndian, drawSilhouette, PORTRAIT_SIZE } from './portrait.ts';

const [LDS_VERSION, UNICODE_VERSION] = ['0108', '040000'];
const HASH = 'SHA-256';

/** Writes DG1. */
export function encodeDg1(lines: readonly string[]): Uint8Array {
  return tlv(FILES.DG1.tag, tlv(TEXT_TAGS.mrz, utf8(lines.join(''))));
}

/** One face by ISO/IEC 19794-5, of which nothing is specified but that it is a frontal JPEG of a certain size. */
function encodeFaceRecord(image: Uint8Array): Uint8Array {
  const faceLength = FACE_RECORD.face + FACE_RECORD.image + image.length;
  const record = new Uint8Array(FACE_RECORD.header + faceLength);
  record.set([...FACE_RECORD.magic, ...utf8('010\0'), ...bigEndian(record.length, 4), ...bigEndian(1, 2)]);
  record.set(bigEndian(faceLength, 4), FACE_RECORD.header);
  const [fullFrontal, jpeg] = [1, 0];
  const size = [...bigEndian(PORTRAIT_SIZE.width, 2), ...bigEndian(PORTRAIT_SIZE.height, 2)];
  record.set([fullFrontal, jpeg, ...size], FACE_RECORD.header + FACE_RECORD.face);
  record.set(image, record.length - image.length);
  return record;
}

/** Writes DG2, with a silhouette. Its header names the owner of the format, SC 37, and the format (table 44). */
export function encodeDg2(): Uint8Array {
  const [owner, format] = [tlv(primitiveTag(7), Uint8Array.of(1, 1)), tlv(primitiveTag(8), Uint8Array.of(0, 8))];
  const record = tlv(IMAGE_TAGS.iso19794, encodeFaceRecord(drawSilhouette()));
  const template = tlv(IMAGE_TAGS.template, tlv(constructedTag(1), owner, format), record);
  return tlv(FILES.DG2.tag, tlv(IMAGE_TAGS.templateGroup, der.integer(1), template));
}

/** Writes EF.COM for the data groups among some files. */
export function encodeCom(files: DocumentFiles): Uint8Array {
  const tags = DATA_GROUPS.filter((name) => files[name]).map((name) => FILES[name].tag);
  return tlv(
    FILES['EF.COM'].tag,
    tlv(TEXT_TAGS.ldsVersion, utf8(LDS_VERSION)),
    tlv(TEXT_TAGS.unicodeVersion, utf8(UNICODE_VERSION)),
    tlv(TEXT_TAGS.tagList, Uint8Array.from(tags)),
  );
}

/** Writes what EF.SOD signs, in version 1, for the data groups among some files. */
export function encodeSecurityObject(files: DocumentFiles, hash: string = HASH): Uint8Array {
  const hashes = DATA_GROUPS.map((name, index) => {
    const digest = files[name] && MessageDigest.getInstance(hash).digest(files[name]);
    return digest && der.sequence(der.integer(index + 1), der.octetString(digest));
  });
  const versions = [LDS_VERSION, UNICODE_VERSION].map((version) => der.string(version, Tag.PRINTABLE_STRING));
  const algorithm = der.sequence(der.oid(GROUP_HASHES[hash]));
  return der.sequence(der.integer(1), algorithm, der.sequenceOf(hashes), der.sequenceOf(versions));
}

/** Has the document signer sign some content. */
export function signContent(content: Uint8Array, contentType: string, issuer: SpecimenIssuer): Uint8Array {
  return createSignedData(content, { certificate: issuer.signer, signingKey: issuer.signerKey }, { contentType }).der;
}

/** Writes EF.SOD for the data groups among some files. */
export function encodeSod(files: DocumentFiles, issuer: SpecimenIssuer): Uint8Array {
  return tlv(FILES['EF.SOD'].tag, signContent(encodeSecurityObject(files), LDS_SECURITY_OBJECT, issuer));
}
