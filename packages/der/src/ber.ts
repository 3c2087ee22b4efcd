import { requireBytes } from './arguments.ts';
import { DerError } from './errors.ts';
import { checkCount, checkDepth, encodeHeader, INDEFINITE, readHeader } from './header.ts';
import { isStringTag } from './strings.ts';
import { CONSTRUCTED, Tag } from './tags.ts';

/**
 * Rewrites one BER element so that a strict `DerReader` takes it: lengths become definite and minimal, and text or an
 * OCTET STRING that was sent in pieces is joined. Values stay as they are. So do the pieces of a BIT STRING or a time,
 * those of a string under an IMPLICIT tag, which only the schema can tell from a SEQUENCE, and BER inside an OCTET
 * STRING, which needs a call of its own.
 * @throws A `DerError`: `DER_TRUNCATED`, `DER_TRAILING_DATA`, `DER_UNEXPECTED_TAG`, `DER_NOT_CANONICAL` or
 * `DER_INVALID_VALUE` unless the bytes are exactly one element of BER, or `DER_LIMIT_EXCEEDED`.
 * @example
 * ```ts
 * import { berToDer } from '@anycurve/der';
 *
 * // A SEQUENCE of indefinite length that holds the INTEGER 5.
 * const ber = Buffer.from('30800201050000', 'hex');
 * console.log(Buffer.from(berToDer(ber)).toString('hex')); // 3003020105
 * ```
 */
export function berToDer(bytes: Uint8Array): Uint8Array<ArrayBuffer> {
  return new Transcoder(requireBytes(bytes, 'the input')).run();
}

/** Walks the input twice, to measure and then to write, so that time and memory are linear in its size. */
class Transcoder {
  readonly #input: Uint8Array;
  /** The DER length of each constructed element's contents, in the order in which they begin. */
  readonly #lengths: number[] = [];
  #output: Uint8Array<ArrayBuffer> | undefined;
  #read = 0;
  #written = 0;
  #constructedSeen = 0;
  #measured = 0;

  constructor(input: Uint8Array) {
    this.#input = input;
  }

  run(): Uint8Array<ArrayBuffer> {
    this.#element(this.#input.length, 1);
    if (this.#read !== this.#input.length) throw new DerError('DER_TRAILING_DATA', 'there is data after the element');
    this.#output = new Uint8Array(this.#written);
    this.#read = this.#written = this.#constructedSeen = 0;
    this.#element(this.#input.length, 1);
    return this.#output;
  }

  /** Transcodes an element. One that is a piece of a string of type `pieceOf` gives only its contents. */
  #element(limit: number, depth: number, pieceOf?: number): void {
    checkDepth(depth);
    if (!this.#output) checkCount(++this.#measured);
    const isConstructed = (this.#input[this.#read] & CONSTRUCTED) !== 0;
    const { tag, start, end } = readHeader(this.#input, this.#read, limit, true);
    const primitive = tag & ~CONSTRUCTED;
    if (tag === 0 || (pieceOf !== undefined && primitive !== pieceOf && primitive !== Tag.OCTET_STRING)) {
      throw new DerError('DER_UNEXPECTED_TAG', 'an end marker or a piece of a string is out of place');
    }
    this.#read = start;
    if (!isConstructed) return this.#primitive(pieceOf === undefined ? tag : undefined, end);
    if (pieceOf !== undefined) return this.#children(end, limit, depth, pieceOf);
    const isString = primitive === Tag.OCTET_STRING || isStringTag(primitive);
    const index = this.#constructedSeen++;
    if (this.#output) this.#header(isString ? primitive : tag, this.#lengths[index]);
    else this.#lengths.push(0);
    const before = this.#written;
    this.#children(end, limit, depth, isString ? primitive : undefined);
    if (!this.#output) this.#header(tag, (this.#lengths[index] = this.#written - before));
  }

  #primitive(tag: number | undefined, end: number): void {
    if (tag !== undefined) this.#header(tag, end - this.#read);
    this.#output?.set(this.#input.subarray(this.#read, end), this.#written);
    this.#written += end - this.#read;
    this.#read = end;
  }

  #children(end: number, limit: number, depth: number, pieceOf: number | undefined): void {
    if (end !== INDEFINITE) {
      while (this.#read < end) this.#element(end, depth + 1, pieceOf);
      return;
    }
    while (!this.#atEndMarker(limit)) this.#element(limit, depth + 1, pieceOf);
    this.#read += 2;
  }

  #atEndMarker(limit: number): boolean {
    return this.#read + 2 <= limit && this.#input[this.#read] === 0 && this.#input[this.#read + 1] === 0;
  }

  #header(tag: number, length: number): void {
    const header = encodeHeader(tag, length);
    this.#output?.set(header, this.#written);
    this.#written += header.length;
  }
}
