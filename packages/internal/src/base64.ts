/**
 * Base64 and base64url (RFC 4648 §4, §5). Private keys pass through here, so digits are computed with masks and not
 * looked up in a table.
 * @module
 */
import { fromUtf8, wiping } from './bytes.ts';

/** The codes of the digits 62 and 63, in which the two alphabets differ. */
type LastDigits = readonly [number, number];

const PLAIN: LastDigits = [0x2b, 0x2f];
const URL_SAFE: LastDigits = [0x2d, 0x5f];
const PADDING = 0x3d;

/** All ones if `low <= value <= high`, and otherwise zero. */
function within(value: number, low: number, high: number): number {
  return ((low - 1 - value) & (value - high - 1)) >> 31;
}

/** Gives the value of a digit, or -1. The plain alphabet always counts, and so do `last`. */
function digitValue(code: number, last: LastDigits): number {
  return (
    -1 +
    (within(code, 0x41, 0x5a) & (code - 0x41 + 1)) +
    (within(code, 0x61, 0x7a) & (code - 0x61 + 27)) +
    (within(code, 0x30, 0x39) & (code - 0x30 + 53)) +
    ((within(code, PLAIN[0], PLAIN[0]) | within(code, last[0], last[0])) & 63) +
    ((within(code, PLAIN[1], PLAIN[1]) | within(code, last[1], last[1])) & 64)
  );
}

function digitCode(value: number, last: LastDigits): number {
  return (
    (within(value, 0, 25) & (value + 0x41)) |
    (within(value, 26, 51) & (value - 26 + 0x61)) |
    (within(value, 52, 61) & (value - 52 + 0x30)) |
    (within(value, 62, 62) & last[0]) |
    (within(value, 63, 63) & last[1])
  );
}

/** Passes over ASCII white space, and up to two padding signs at the end. Every digit takes the same branches. */
function decode(text: string, last: LastDigits): Uint8Array<ArrayBuffer> | undefined {
  const bytes = new Uint8Array(Math.floor((text.length * 3) / 4));
  let [length, pending, pendingBits, padding] = [0, 0, 0, 0];
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code <= 0x20 && (code === 0x20 || (code >= 0x09 && code <= 0x0d))) continue;
    if (code === PADDING && ++padding <= 2) continue;
    const value = digitValue(code, last);
    if (value < 0 || padding > 0) return undefined;
    pending = (pending << 6) | value;
    pendingBits += 6;
    if (pendingBits >= 8) bytes[length++] = pending >> (pendingBits -= 8);
  }
  return pendingBits === 6 ? undefined : bytes.subarray(0, length);
}

/** Writes `length` characters: the digits, and then padding. */
function encode(bytes: Uint8Array, last: LastDigits, length: number): string {
  return wiping(new Uint8Array(length).fill(PADDING), (codes) => {
    for (let bit = 0, i = 0; bit < 8 * bytes.length; bit += 6, i++) {
      const pair = (bytes[bit >> 3] << 8) | (bytes[(bit >> 3) + 1] ?? 0);
      codes[i] = digitCode((pair >> (10 - (bit & 7))) & 63, last);
    }
    return fromUtf8(codes);
  });
}

/** Reads base64, with or without padding and ASCII white space. Gives `undefined` if there is anything else. */
export function decodeBase64(text: string): Uint8Array<ArrayBuffer> | undefined {
  return decode(text, PLAIN);
}

/** As `decodeBase64`, and takes the digits of base64url too. */
export function decodeBase64Url(text: string): Uint8Array<ArrayBuffer> | undefined {
  return decode(text, URL_SAFE);
}

/** Writes base64 with padding. */
export function encodeBase64(bytes: Uint8Array): string {
  return encode(bytes, PLAIN, 4 * Math.ceil(bytes.length / 3));
}

/** Writes base64url without padding. */
export function encodeBase64Url(bytes: Uint8Array): string {
  return encode(bytes, URL_SAFE, Math.ceil((bytes.length * 8) / 6));
}

/** Writes base64 as RFC 7468 has it: lines of 64 characters, each ended by a line feed. */
export function base64Lines(bytes: Uint8Array): string {
  return encodeBase64(bytes).replace(/.{1,64}/g, '$&\n');
}

/** Writes a block of PEM. The label is not checked. */
export function pemBlock(label: string, der: Uint8Array): string {
  return `-----BEGIN ${label}-----\n${base64Lines(der)}-----END ${label}-----\n`;
}
