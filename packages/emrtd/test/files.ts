// Files that are written here byte by byte, and not by the code that issues specimens.
import { der } from '@anycurve/der';
import { fromHex, utf8 } from '@anycurve/testing';
import { tlv } from '../src/tlv.ts';

export const JPEG = fromHex('ffd8ffe000104a464946ffd9');

export const text = (tag: number, value: string) => tlv(tag, utf8(value));

const hex32 = (value: number) => value.toString(16).padStart(8, '0');
const join = (...parts: Uint8Array[]) => Uint8Array.from(Buffer.concat(parts));

/** A face of ISO/IEC 19794-5, which says that it is a JPEG of 240 by 320 pixels. */
export function face(image: Uint8Array, points = 0) {
  const header = `${hex32(32 + 8 * points + image.length)}000${points}${'00'.repeat(14)}${'11'.repeat(8 * points)}`;
  return join(fromHex(`${header}010000f00140${'00'.repeat(6)}`), image);
}

export function faceRecord(...faces: Uint8Array[]) {
  return join(fromHex(`4641430030313000${hex32(14 + join(...faces).length)}000${faces.length}`), ...faces);
}

const templates = (...blocks: Uint8Array[]) =>
  tlv(0x75, tlv(0x7f61, der.integer(blocks.length), ...blocks.map((block) => tlv(0x7f60, tlv(0xa1), block))));

export const dg2Of = (...records: Uint8Array[]) => templates(...records.map((record) => tlv(0x5f2e, record)));

const information = tlv(0xa1, tlv(0xa0, fromHex('800102')), tlv(0xa7, fromHex('8002019d81020213')));
const representation = tlv(0x30, fromHex('800100'), tlv(0xa1, tlv(0xa0, tlv(0xa0, tlv(0x80, JPEG), information))));

/** DG2 by ISO/IEC 39794-5. */
export const NEWER_DG2 = templates(
  tlv(0x7f2e, tlv(0xa1, tlv(0x65, tlv(0xa0, fromHex('800103810207e3')), tlv(0xa1, representation)))),
);
