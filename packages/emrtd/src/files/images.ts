// The holder's portraits (DG2) and signatures (DG7). Images are found and handed over, and never decoded.
import { constructedTag, primitiveTag, Tag } from '@anycurve/der';
import type { Bytes } from '@anycurve/internal/bytes';
import { decodeUnsigned } from '@anycurve/spi/pace/internal';
import { malformed } from '../errors.ts';
import { checkLimit, EMRTD_LIMITS } from '../limits.ts';
import { findValue, readObjects, requireValue, valuesOf } from '../tlv.ts';
import { readingValue } from './names.ts';

/** The kind of an image. `image/j2c` is JPEG 2000 without its container. Few browsers show either form of that. */
export type ImageType = 'image/jpeg' | 'image/jp2' | 'image/j2c' | 'image/png' | 'application/octet-stream';

/** An image in a data group. */
export interface DocumentImage {
  /** The media type, which is taken from the first bytes, since what documents declare can be wrong. */
  type: ImageType;
  /** The image's own file. */
  bytes: Bytes;
}

/** An image of the holder's face. */
export interface Portrait extends DocumentImage {
  /** The width in pixels that the document declares, which can differ from that of the image. */
  width: number | undefined;
  /** The height in pixels that the document declares, which can differ from that of the image. */
  height: number | undefined;
}

const MAGIC_NUMBERS: readonly (readonly [ImageType, ...number[]])[] = [
  ['image/jpeg', 0xff, 0xd8, 0xff],
  ['image/jp2', 0x00, 0x00, 0x00, 0x0c, 0x6a, 0x50],
  ['image/j2c', 0xff, 0x4f, 0xff, 0x51],
  ['image/png', 0x89, 0x50, 0x4e, 0x47],
];

/** The tags of Doc 9303-10 §4.5.6, and of its tables 44 and 62. */
export const IMAGE_TAGS = {
  templateGroup: 0x7f61,
  template: 0x7f60,
  iso19794: 0x5f2e,
  iso39794: 0x7f2e,
  faceBlock: 0x65,
  signature: 0x5f43,
} as const;

/** The record of ISO/IEC 19794-5:2005: its first bytes, and the sizes of its parts. */
export const FACE_RECORD = { magic: [0x46, 0x41, 0x43, 0x00], header: 14, face: 20, feature: 8, image: 12 } as const;

function beginsWith(bytes: Uint8Array, start: readonly number[]): boolean {
  return start.every((byte, index) => bytes[index] === byte);
}

/** Gives bytes their media type. */
export function toImage(bytes: Uint8Array): DocumentImage {
  const [type = 'application/octet-stream'] = MAGIC_NUMBERS.find(([, ...start]) => beginsWith(bytes, start)) ?? [];
  return { type, bytes };
}

/** Issuers miscount the lengths of the record and of a face by a few bytes. So the last image runs to the end. */
function readIso19794(record: Uint8Array): Portrait[] {
  if (!beginsWith(record, FACE_RECORD.magic)) throw malformed('its biometric data is not a record of a face');
  const number = (offset: number, size: number): number => {
    if (offset + size > record.length) throw malformed('the record of a face is cut short');
    return decodeUnsigned(record.subarray(offset, offset + size));
  };
  const count = number(FACE_RECORD.header - 2, 2);
  checkLimit('the number of faces', count, EMRTD_LIMITS.dataObjects);
  const portraits: Portrait[] = [];
  for (let start: number = FACE_RECORD.header; portraits.length < count;) {
    const end = portraits.length === count - 1 ? record.length : start + number(start, 4);
    const information = start + FACE_RECORD.face + FACE_RECORD.feature * number(start + 4, 2);
    const [width, height] = [number(information + 2, 2), number(information + 4, 2)];
    const image = record.subarray(information + FACE_RECORD.image, end);
    if (image.length === 0) throw malformed('the record of a face has no image');
    portraits.push({ ...toImage(image), width: width || undefined, height: height || undefined });
    start = end;
  }
  return portraits;
}

function descend(value: Uint8Array, ...tags: number[]): Uint8Array {
  return tags.reduce((outer, tag) => requireValue(readObjects(outer), tag), value);
}

/** ICAO's profile of ISO/IEC 39794-5 has one representation, which is an image in two dimensions. */
function readIso39794(template: Uint8Array): Portrait[] {
  const face = descend(template, constructedTag(1), IMAGE_TAGS.faceBlock);
  const representation = descend(face, constructedTag(1), Tag.SEQUENCE);
  const block = descend(representation, constructedTag(1), constructedTag(0), constructedTag(0));
  const information = descend(block, constructedTag(1));
  const size = findValue(readObjects(information), constructedTag(7));
  const [width, height] = [0, 1].map((field) => size && decodeUnsigned(descend(size, primitiveTag(field))));
  return [{ ...toImage(descend(block, primitiveTag(0))), width, height }];
}

/** Reads DG2 (Doc 9303-10 §4.7.2). */
export function readDg2(file: Uint8Array): Portrait[] {
  return readingValue('DG2', file, (value) =>
    valuesOf(readObjects(descend(value, IMAGE_TAGS.templateGroup)), IMAGE_TAGS.template).flatMap((template) => {
      const objects = readObjects(template);
      const record = findValue(objects, IMAGE_TAGS.iso19794) ?? requireValue(objects, IMAGE_TAGS.iso39794);
      return record[0] === constructedTag(1) ? readIso39794(record) : readIso19794(record);
    }),
  );
}

/** Reads DG7 (Doc 9303-10 §4.7.7). */
export function readDg7(file: Uint8Array): DocumentImage[] {
  return readingValue('DG7', file, (value) => valuesOf(readObjects(value), IMAGE_TAGS.signature).map(toImage));
}
