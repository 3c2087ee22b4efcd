import { fromUtf8, sameBytes, utf8 } from '@anycurve/internal/bytes';
import { DerError } from './errors.ts';
import { checkLimit, DER_LIMITS } from './limits.ts';
import { describeTag, Tag } from './tags.ts';

const ALPHABETS: Record<number, RegExp | undefined> = {
  [Tag.NUMERIC_STRING]: /^[0-9 ]*$/,
  [Tag.PRINTABLE_STRING]: /^[A-Za-z0-9 '()+,\-./:=?]*$/,
  [Tag.VISIBLE_STRING]: /^[ -~]*$/,
  [Tag.IA5_STRING]: /^\p{ASCII}*$/u,
  [Tag.T61_STRING]: /^[^\u0100-\uffff]*$/,
  [Tag.UTF8_STRING]: /^\P{Surrogate}*$/u,
  [Tag.BMP_STRING]: /^\P{Surrogate}*$/u,
  [Tag.UNIVERSAL_STRING]: /^\P{Surrogate}*$/u,
};

/** Short ASCII, which most names are, is read without a call into the decoder. */
const SHORT_BYTES = 256;

/** Tells whether `DerReader.string` reads elements with this tag. */
export function isStringTag(tag: number): boolean {
  return ALPHABETS[tag] !== undefined;
}

/**
 * Tells whether every character of the text is in the alphabet of a string type.
 * @param type - The tag of a string type, such as `Tag.PRINTABLE_STRING`.
 * @throws Nothing. Any other tag gives false.
 * @example
 * ```ts
 * import { fitsStringType, Tag } from '@anycurve/der';
 *
 * console.log(fitsStringType('alice@example.com', Tag.PRINTABLE_STRING)); // false
 * console.log(fitsStringType('alice@example.com', Tag.IA5_STRING)); // true
 * ```
 */
export function fitsStringType(text: string, type: number): boolean {
  return typeof text === 'string' && ALPHABETS[type]?.test(text) === true;
}

/**
 * Reads the contents of a string. The ASCII types are held to ASCII and no further, because
 * certificates in use carry `*`, `@`, `_` and `&` in a PrintableString. Invalid text gives `undefined`.
 */
export function decodeString(contents: Uint8Array, type: number): string | undefined {
  checkLimit('the size of a string', contents.length, DER_LIMITS.stringBytes);
  if (type === Tag.BMP_STRING) return decodeWide(contents, type, 2);
  if (type === Tag.UNIVERSAL_STRING) return decodeWide(contents, type, 4);
  let allBits = 0;
  for (let i = 0; i < contents.length; i++) allBits |= contents[i];
  const isAscii = allBits < 0x80;
  if (isAscii && contents.length <= SHORT_BYTES)
    return String.fromCharCode.apply(null, contents as unknown as number[]);
  if (type === Tag.T61_STRING) return decodeWide(contents, type, 1);
  return isAscii || type === Tag.UTF8_STRING ? decodeUtf8(contents) : undefined;
}

/** The decoder puts U+FFFD for what is invalid, and such text does not encode back as it was. */
function decodeUtf8(contents: Uint8Array): string | undefined {
  const text = fromUtf8(contents);
  return !text.includes('\ufffd') || sameBytes(utf8(text), contents) ? text : undefined;
}

function decodeWide(contents: Uint8Array, type: number, width: number): string | undefined {
  if (contents.length % width !== 0) return undefined;
  let text = '';
  for (let offset = 0; offset < contents.length;) {
    let unit = 0;
    for (let i = 0; i < width; i++) unit = unit * 256 + contents[offset++];
    if (unit > 0x10ffff) return undefined;
    text += String.fromCodePoint(unit);
  }
  return fitsStringType(text, type) ? text : undefined;
}

/** Gives the contents of a string, which must fit its type's alphabet. */
export function encodeString(text: string, type: number): Uint8Array {
  if (!fitsStringType(text, type)) throw invalidString(type);
  if (type === Tag.UTF8_STRING) return utf8(text);
  const characters = type === Tag.UNIVERSAL_STRING ? [...text] : text.split('');
  const shifts = type === Tag.UNIVERSAL_STRING ? [24, 16, 8, 0] : type === Tag.BMP_STRING ? [8, 0] : [0];
  return Uint8Array.from(characters.flatMap((each) => shifts.map((shift) => (each.codePointAt(0) ?? 0) >> shift)));
}

/** Makes the error for text that its type cannot hold. */
export function invalidString(type: number): DerError {
  return new DerError('DER_INVALID_VALUE', `the text is not a valid ${describeTag(type)}`);
}
