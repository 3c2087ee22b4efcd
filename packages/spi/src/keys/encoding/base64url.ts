// The members of a JWK are secrets, so characters are computed with masks rather than looked up in a table.
import { InvalidKeySpecError } from '../../base/errors.ts';

/** The runs of the alphabet (RFC 4648 §5): the first character, its value, and how many there are. */
const RUNS = [
  [0x41, 0, 26],
  [0x61, 26, 26],
  [0x30, 52, 10],
  [0x2d, 62, 1],
  [0x5f, 63, 1],
];

/** What plain base64 (RFC 4648 §4) has for the last two values. It is read, and never written. */
const READ_RUNS = /* @__PURE__ */ RUNS.concat([
  [0x2b, 62, 1],
  [0x2f, 63, 1],
]);

/** All ones if `0 <= offset < count`, and otherwise zero. */
function within(offset: number, count: number): number {
  return (~offset & (offset - count)) >> 31;
}

function toCharacter(value: number): number {
  let code = 0;
  for (const [character, first, count] of RUNS) code |= within(value - first, count) & (value - first + character);
  return code;
}

/** Gives -1 for a character outside the alphabet. */
function toValue(code: number): number {
  let value = -1;
  for (const [character, first, count] of READ_RUNS)
    value += within(code - character, count) & (code - character + first + 1);
  return value;
}

/** Writes base64url without padding. */
export function toBase64Url(bytes: Uint8Array): string {
  const codes = new Uint8Array(Math.ceil((bytes.length * 8) / 6));
  for (let index = 0; index < codes.length; index++) {
    const bit = index * 6;
    const pair = (bytes[bit >> 3] << 8) | (bytes[(bit >> 3) + 1] ?? 0);
    codes[index] = toCharacter((pair >> (10 - (bit & 7))) & 63);
  }
  return String.fromCharCode(...codes);
}

/** Reads the member of a JWK that has the given name. It may be padded, broken into lines, or in plain base64. */
export function fromBase64Url(given: unknown, member: string): Uint8Array {
  if (typeof given !== 'string') throw new InvalidKeySpecError(`the JWK has no "${member}"`);
  // Every digit takes the same way through these patterns: only the layout shows.
  const text = given.replaceAll('\n', '').replaceAll('\r', '').replace(/==?$/, '');
  const bytes = new Uint8Array(Math.floor((text.length * 6) / 8));
  let faults = text.length % 4 === 1 ? -1 : 0;
  let buffer = 0;
  let bits = 0;
  let written = 0;
  for (let index = 0; index < text.length; index++) {
    const value = toValue(text.charCodeAt(index));
    faults |= value;
    buffer = (buffer << 6) | (value & 63);
    bits += 6;
    if (bits >= 8) bytes[written++] = buffer >> (bits -= 8);
  }
  if (faults < 0) throw new InvalidKeySpecError(`the "${member}" of the JWK is not base64url`);
  return bytes;
}
