// The little DER that lies between PKCS#11's raw values and everybody else's.
import { concat, padStart, sameBytesVartime } from './bytes.ts';

const INTEGER = 0x02;
const OCTET_STRING = 0x04;
const SEQUENCE = 0x30;

function element(tag: number, contents: Uint8Array): Uint8Array {
  const { length } = contents;
  const size = length < 0x80 ? [length] : length < 0x100 ? [0x81, length] : [0x82, length >> 8, length & 0xff];
  const encoded = new Uint8Array(1 + size.length + length);
  encoded[0] = tag;
  encoded.set(size, 1);
  encoded.set(contents, 1 + size.length);
  return encoded;
}

/** Cuts off the first element without checking it. Callers encode the result again, and compare. */
function split(bytes: Uint8Array): [contents: Uint8Array, rest: Uint8Array] {
  const start = bytes[1] > 0x80 ? 2 + bytes[1] - 0x80 : 2;
  const length = start === 2 ? bytes[1] : bytes.subarray(2, start).reduce((sum, byte) => 256 * sum + byte, 0);
  return [bytes.subarray(start, start + length), bytes.subarray(start + length)];
}

function withoutLeadingZeros(bytes: Uint8Array): Uint8Array {
  let start = 0;
  while (start < bytes.length - 1 && bytes[start] === 0) start++;
  return bytes.subarray(start);
}

/** Writes an INTEGER from a public, unsigned, big-endian number. */
function unsignedInteger(bytes: Uint8Array): Uint8Array {
  const digits = withoutLeadingZeros(bytes);
  return element(INTEGER, digits[0] < 0x80 ? digits : padStart(digits, digits.length + 1));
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
  const width = pair.length / 2;
  return element(SEQUENCE, concat([unsignedInteger(pair.subarray(0, width)), unsignedInteger(pair.subarray(width))]));
}

/** Turns an ECDSA-Sig-Value into r and s of `width` bytes each. Gives undefined for anything but strict DER. */
export function decodeEcdsa(signature: Uint8Array, width: number): Uint8Array | undefined {
  const [r, rest] = split(split(signature)[0]);
  const numbers = [r, split(rest)[0]].map(withoutLeadingZeros);
  if (numbers.some(({ length }) => length > width)) return undefined;
  const pair = concat(numbers.map((each) => padStart(each, width)));
  return sameBytesVartime(encodeEcdsa(pair), signature) ? pair : undefined;
}
