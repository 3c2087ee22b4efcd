// The little DER that lies between PKCS#11's raw values and everybody else's.
import { concat, padStart, sameBytesVartime } from './bytes.ts';

const INTEGER = 0x02;
const OCTET_STRING = 0x04;
const SEQUENCE = 0x30;

/** The size of an element with that many bytes of contents, which are never 65,536 or more here. */
function sizeOf(length: number): number {
  return length + (length < 0x80 ? 2 : length < 0x100 ? 3 : 4);
}

/** Writes a tag and a length, and returns the offset of the contents. */
function writeHeader(target: Uint8Array, offset: number, tag: number, length: number): number {
  target[offset++] = tag;
  if (length >= 0x80) target[offset++] = length < 0x100 ? 0x81 : 0x82;
  if (length >= 0x100) target[offset++] = length >> 8;
  target[offset++] = length & 0xff;
  return offset;
}

function element(tag: number, contents: Uint8Array): Uint8Array {
  const encoded = new Uint8Array(sizeOf(contents.length));
  encoded.set(contents, writeHeader(encoded, 0, tag, contents.length));
  return encoded;
}

/** Cuts off the first element without checking it. Callers encode the result again, and compare. */
function split(bytes: Uint8Array): [contents: Uint8Array, rest: Uint8Array] {
  const start = bytes[1] > 0x80 ? 2 + bytes[1] - 0x80 : 2;
  const length = start === 2 ? bytes[1] : bytes.subarray(2, start).reduce((sum, byte) => 256 * sum + byte, 0);
  return [bytes.subarray(start, start + length), bytes.subarray(start + length)];
}

/** Where a public, unsigned, big-endian number lies in an array, and the length of its INTEGER's contents. */
interface Digits {
  start: number;
  end: number;
  length: number;
}

function findDigits(bytes: Uint8Array, start: number, end: number): Digits {
  while (start < end - 1 && bytes[start] === 0) start++;
  return { start, end, length: end - start + (bytes[start] >> 7) };
}

function writeInteger(target: Uint8Array, offset: number, bytes: Uint8Array, { start, end, length }: Digits): number {
  const next = writeHeader(target, offset, INTEGER, length) + length;
  for (let index = start; index < end; index++) target[next - end + index] = bytes[index];
  return next;
}

/** Writes a serial number, which old certificates may have negative. */
export function integer(value: bigint): Uint8Array {
  let length = 1;
  while (BigInt.asIntN(8 * length, value) !== value) length++;
  const byteAt = (_: unknown, index: number): number => Number((value >> BigInt(8 * (length - 1 - index))) & 0xffn);
  return element(INTEGER, Uint8Array.from({ length }, byteAt));
}

/** Wraps bytes in an OCTET STRING. */
export function octetString(contents: Uint8Array): Uint8Array {
  return element(OCTET_STRING, contents);
}

/** Returns the contents of an OCTET STRING, or undefined if the bytes are not exactly one. */
export function readOctetString(bytes: Uint8Array): Uint8Array | undefined {
  const [contents] = split(bytes);
  return sameBytesVartime(octetString(contents), bytes) ? contents : undefined;
}

/** Writes the DigestInfo of RFC 8017 §9.2, given the contents of the hash function's OID. */
export function digestInfo(oid: Uint8Array, digest: Uint8Array): Uint8Array {
  const algorithm = element(SEQUENCE, concat([element(0x06, oid), Uint8Array.of(0x05, 0x00)]));
  return element(SEQUENCE, concat([algorithm, octetString(digest)]));
}

/** Turns r and s, side by side and equally wide, into an ECDSA-Sig-Value. */
export function encodeEcdsa(pair: Uint8Array): Uint8Array {
  // In place, because every array made here shows in the time of a fast token's signature.
  const r = findDigits(pair, 0, pair.length / 2);
  const s = findDigits(pair, pair.length / 2, pair.length);
  const length = sizeOf(r.length) + sizeOf(s.length);
  const encoded = new Uint8Array(sizeOf(length));
  const afterR = writeInteger(encoded, writeHeader(encoded, 0, SEQUENCE, length), pair, r);
  writeInteger(encoded, afterR, pair, s);
  return encoded;
}

/** Turns an ECDSA-Sig-Value into r and s of `width` bytes each. Gives undefined for anything but strict DER. */
export function decodeEcdsa(signature: Uint8Array, width: number): Uint8Array | undefined {
  const [r, rest] = split(split(signature)[0]);
  const numbers = [r, split(rest)[0]].map((each) => each.subarray(findDigits(each, 0, each.length).start));
  if (numbers.some(({ length }) => length > width)) return undefined;
  const pair = concat(numbers.map((each) => padStart(each, width)));
  return sameBytesVartime(encodeEcdsa(pair), signature) ? pair : undefined;
}
