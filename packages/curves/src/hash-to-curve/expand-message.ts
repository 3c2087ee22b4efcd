// RFC 9380 §5.3. Timing depends on the lengths alone, given a hash of which that is true.
import { concat, utf8, wiping } from '@anycurve/internal/bytes';
import { sha256 } from '@noble/hashes/sha2.js';
import { shake256 } from '@noble/hashes/sha3.js';
import type { CHash } from '@noble/hashes/utils.js';
import { requireArgument, requireBytes, requireOptions } from '../inputs/arguments.ts';

/** Options of {@link hashToCurve}, {@link hashToScalar} and {@link expandMessageXmd}. */
export interface HashingOptions {
  /**
   * The domain separation tag: text, which is taken as UTF-8, or bytes. Name your protocol, its version and the suite
   * in it, and give each use its own. It may have any length but 0.
   */
  dst: string | Uint8Array;
  /** A function from `@noble/hashes`, if your protocol prescribes another than the default. */
  hash?: CHash;
}

/** Options of {@link expandMessageXof}. */
export interface ExpandXofOptions extends HashingOptions {
  /** The RFC's k, which matters only for a tag of more than 255 bytes. By default 128 for SHAKE128, 256 for SHAKE256. */
  securityBits?: number;
}

/** A tag's length and a block's number are written in one byte, and the output's length in two (§5.3.1). */
const MAX_TAG_BYTES = 255;
const MAX_BLOCKS = 255;
const MAX_LENGTH = 65_535;

/** Hashes parts in one call, which is much quicker than a stream for short ones. The length is that of an extendable output. */
function digestOf(hash: CHash, parts: Uint8Array[], dkLen?: number): Uint8Array<ArrayBuffer> {
  const options = dkLen === undefined ? undefined : { dkLen };
  return wiping(concat(parts), (input) => (hash as typeof shake256)(input, options));
}

/** DST_prime: the tag, or the hash of a long one (§5.3.3), followed by its length. */
function tagWithLength(dst: string | Uint8Array, hash: CHash, shortLength?: number): Uint8Array {
  const given = typeof dst === 'string' ? utf8(dst) : requireBytes(dst, 'the dst option, unless it is a string,');
  requireArgument(given.length > 0, 'the dst option', 'at least one byte long');
  const tag = given.length > MAX_TAG_BYTES ? digestOf(hash, [utf8('H2C-OVERSIZE-DST-'), given], shortLength) : given;
  return concat([tag, Uint8Array.of(tag.length)]);
}

function requireWhole(value: number, what: string, most: number): void {
  requireArgument(Number.isInteger(value) && value >= 1 && value <= most, what, `a whole number from 1 to ${most}`);
}

function requireHash(hash: CHash, isXof: boolean): void {
  requireArgument(typeof hash?.create === 'function', 'the hash', 'a function from @noble/hashes');
  // BLAKE3 can serve as either kind, so only the extendable kind is insisted on.
  requireArgument(hash.canXOF || !isXof, 'the hash', 'one with extendable output, such as shake256');
}

/**
 * Stretches a message to `length` uniform bytes with a hash of fixed length, SHA-256 by default (RFC 9380 §5.3.1).
 * The length is at most 255 digests.
 * @throws A `CurveError` with `INVALID_ARGUMENT` for a wrong type, an unknown option, an empty `dst`, or a length out
 * of range.
 * @example
 * ```ts
 * import { expandMessageXmd } from '@anycurve/curves';
 *
 * const bytes = expandMessageXmd(new TextEncoder().encode('Hello'), 96, { dst: 'EXAMPLE-V01-expander' });
 * console.log(bytes.length); // 96
 * ```
 */
export function expandMessageXmd(
  message: Uint8Array,
  length: number,
  options: HashingOptions,
): Uint8Array<ArrayBuffer> {
  requireOptions(options);
  const { dst, hash = sha256 } = options;
  requireHash(hash, false);
  const { outputLen, blockLen } = hash;
  requireWhole(length, 'the length', Math.min(MAX_BLOCKS * outputLen, MAX_LENGTH));
  const tag = tagWithLength(dst, hash);
  const lengthAndZero = Uint8Array.of(length >> 8, length, 0);
  const first = digestOf(hash, [new Uint8Array(blockLen), requireBytes(message, 'the message'), lengthAndZero, tag]);

  // b_i = H((b_0 xor b_(i−1)) ‖ i ‖ tag), where b_1 takes b_0 as it is.
  const output = new Uint8Array(length);
  const input = concat([first, Uint8Array.of(0), tag]);
  for (let offset = 0; offset < length; offset += outputLen) {
    input[outputLen]++;
    wiping(hash(input), (block) => {
      for (let index = 0; index < outputLen; index++) {
        input[index] = first[index] ^ block[index];
        if (offset + index < length) output[offset + index] = block[index];
      }
    });
  }
  first.fill(0);
  input.fill(0);
  return output;
}

/**
 * Stretches a message to `length` uniform bytes with an extendable-output function, SHAKE256 by default
 * (RFC 9380 §5.3.2). The length is at most 65,535.
 * @throws A `CurveError` with `INVALID_ARGUMENT` for a wrong type, an unknown option, an empty `dst`, a length out of
 * range, or a hash of fixed length.
 * @example
 * ```ts
 * import { expandMessageXof } from '@anycurve/curves';
 *
 * const bytes = expandMessageXof(new TextEncoder().encode('Hello'), 96, { dst: 'EXAMPLE-V01-expander' });
 * console.log(bytes.length); // 96
 * ```
 */
export function expandMessageXof(
  message: Uint8Array,
  length: number,
  options: ExpandXofOptions,
): Uint8Array<ArrayBuffer> {
  requireOptions(options);
  const { dst, hash = shake256 } = options;
  requireHash(hash, true);
  requireWhole(length, 'the length', MAX_LENGTH);
  const { securityBits = 8 * hash.outputLen } = options;
  requireWhole(securityBits, 'the securityBits option', 4 * MAX_TAG_BYTES);
  const tag = tagWithLength(dst, hash, Math.ceil((2 * securityBits) / 8));
  return digestOf(hash, [requireBytes(message, 'the message'), Uint8Array.of(length >> 8, length), tag], length);
}
