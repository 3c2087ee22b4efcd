// What a lenient reader takes beyond DER. Each form has one meaning, and OpenSSL or the JDK reads it.
import { utf8 } from '@anycurve/internal/bytes';
import { berToDer } from './ber.ts';
import { DerError } from './errors.ts';
import { checkCount, checkDepth, type Header, INDEFINITE, readHeader } from './header.ts';
import { checkLimit, DER_LIMITS } from './limits.ts';
import { isStringTag } from './strings.ts';
import { CONSTRUCTED, Tag } from './tags.ts';

/** How a `DerReader` reads. */
export interface DerOptions {
  /**
   * Also take what other software writes in place of DER:
   *
   * - lengths that are padded or indefinite, and strings in pieces;
   * - any byte but 00 as a true BOOLEAN;
   * - a padded INTEGER, and an unsigned one that lacks its sign byte;
   * - unused bits that are set, which are read as zero;
   * - a time without seconds, with a fraction of a second, or with an offset from UTC;
   * - padding or a line end after the data.
   *
   * A value then has many encodings, so never read a signature value in this way.
   */
  readonly lenient?: boolean;
}

/** The options of a lenient reader. */
export const LENIENT: DerOptions = { lenient: true };

/** The two zero bytes that close an element of indefinite length (X.690 §8.1.5). */
export const END_MARKER_BYTES = 2;

/** Finds the end marker of an element of indefinite length, whose contents begin at `start`. */
export function findEndMarker(bytes: Uint8Array, start: number, limit: number): number {
  let open = 1;
  for (let offset = start, count = 1; ; count++) {
    checkCount(count);
    const header = readHeader(bytes, offset, limit, true);
    if (header.tag === 0) {
      if (header.end !== offset + END_MARKER_BYTES)
        throw new DerError('DER_INVALID_VALUE', 'an end marker has contents');
      if (--open === 0) return offset;
    }
    if (header.end === INDEFINITE) checkDepth(++open);
    offset = header.end === INDEFINITE ? header.start : header.end;
  }
}

/** Tells whether a tag is that of a universal string or time that comes in pieces (X.690 §8.6.3, §8.7.3, §8.23). */
export function isStringInPieces(tag: number): boolean {
  if (tag >> 5 !== CONSTRUCTED >> 5) return false;
  const type = tag - CONSTRUCTED;
  const isTime = type === Tag.UTC_TIME || type === Tag.GENERALIZED_TIME;
  return type === Tag.OCTET_STRING || type === Tag.BIT_STRING || isTime || isStringTag(type);
}

/** Joins the pieces of a string of the universal `type`, and gives the contents that it would have in one piece. */
export function joinPieces(pieces: Uint8Array, type: number): Uint8Array {
  const joined = new Uint8Array(pieces.length + 1);
  // Each piece of a BIT STRING begins with a count of unused bits, and so does the whole.
  const prefix = type === Tag.BIT_STRING ? 1 : 0;
  let length = prefix;
  let count = 0;
  const append = (offset: number, limit: number, depth: number): void => {
    while (offset < limit) {
      checkCount(++count);
      const header = readHeader(pieces, offset, limit, true);
      const { start } = header;
      const end = header.end === INDEFINITE ? findEndMarker(pieces, start, limit) : header.end;
      offset = header.end === INDEFINITE ? end + END_MARKER_BYTES : end;
      checkPiece(header, type, depth);
      if (header.tag & CONSTRUCTED) {
        append(start, end, depth + 1);
        continue;
      }
      if (prefix > 0) {
        if (start === end || joined[0] !== 0) throw new DerError('DER_INVALID_VALUE', 'a BIT STRING has a gap');
        joined[0] = pieces[start];
      }
      joined.set(pieces.subarray(start + prefix, end), length);
      length += end - start - prefix;
    }
  };
  append(0, pieces.length, 1);
  return joined.subarray(0, length);
}

function checkPiece({ tag }: Header, type: number, depth: number): void {
  const primitive = tag & ~CONSTRUCTED;
  if (primitive !== type && (primitive !== Tag.OCTET_STRING || type === Tag.BIT_STRING)) {
    throw new DerError('DER_UNEXPECTED_TAG', 'a piece of a string is of another type');
  }
  checkLimit('the depth of nested pieces', depth, DER_LIMITS.pieceDepth);
}

/** Gives an element with its lengths and strings as DER has them. One that needs no change is given back as it is. */
export function reframe(element: Uint8Array): Uint8Array {
  try {
    return hasBerFraming(element) ? berToDer(element) : element;
  } catch (error) {
    // What is damaged inside may be a value that nobody reads. Whoever does read it will meet the fault.
    if (error instanceof DerError && error.code !== 'DER_LIMIT_EXCEEDED') return element;
    throw error;
  }
}

function hasBerFraming(element: Uint8Array): boolean {
  for (let offset = 0, count = 1; offset < element.length; count++) {
    checkCount(count);
    const { tag, start, end, isShortest } = readHeader(element, offset, element.length, true);
    if (!isShortest || isStringInPieces(tag)) return true;
    offset = element[offset] & CONSTRUCTED ? start : end;
  }
  return false;
}

/** Drops the bytes at the start of an INTEGER that only repeat its sign. Timing shows how many there are. */
export function unpadInteger(contents: Uint8Array): Uint8Array {
  let start = 0;
  while (start + 1 < contents.length && contents[start] === (contents[start + 1] < 0x80 ? 0 : 0xff)) start++;
  return start === 0 ? contents : contents.subarray(start);
}

/** Tells whether a byte is the filling of a chip's file (00, FF), white space, or the end-of-file mark of DOS. */
export function isPadding(byte: number): boolean {
  return (
    byte === 0 || byte === 0xff || byte === 0x0a || byte === 0x0d || byte === 0x20 || byte === 0x09 || byte === 0x1a
  );
}

/** The date, hour and minute; seconds and their fraction; and the zone. Without a zone a time has no one meaning. */
const UTC_TIME = /^(\d{10})(?:(\d\d)())?(?:Z|([+-])([01]\d|2[0-3])([0-5]\d))$/;
const GENERALIZED_TIME = /^(\d{12})(?:(\d\d)(?:[.,](\d+))?)?(?:Z|([+-])([01]\d|2[0-3])([0-5]\d)?)$/;
/** No writer comes near this, and it keeps a stranger's bytes from becoming the arguments of one call. */
const LONGEST_TIME = 64;

/**
 * Splits a time in any spelling of X.680 §46 and §47 that has minutes and a zone: into the spelling of RFC 5280, and
 * the milliseconds to add to that. Gives `undefined` for anything else.
 */
export function respellTime(contents: Uint8Array, type: number): { spelling: Uint8Array; shift: number } | undefined {
  if (contents.length > LONGEST_TIME) return undefined;
  const match = (type === Tag.UTC_TIME ? UTC_TIME : GENERALIZED_TIME).exec(String.fromCharCode(...contents));
  if (!match) return undefined;
  const [, upToMinutes, seconds = '00', fraction = '', sign, zoneHours = '0', zoneMinutes = '0'] = match;
  const zone = (sign === '-' ? -1 : 1) * (60 * Number(zoneHours) + Number(zoneMinutes));
  const milliseconds = Number(fraction.padEnd(3, '0').slice(0, 3));
  return { spelling: utf8(`${upToMinutes}${seconds}Z`), shift: milliseconds - 60_000 * zone };
}
