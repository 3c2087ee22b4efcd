// EME-OAEP (RFC 8017 §7.1). An encoding is as wide as the modulus:
//
//     00 | seed | hash of the label | 00 ... 00 | 01 | message
//               '--------------- the block ------------------'
//
// The seed masks the block, and then the masked block masks the seed.
import { differenceOf } from '@anycurve/internal/bytes';
import { randomBytes } from '../base/random.ts';
import type { OAEPParameterSpec } from '../parameters/oaep.ts';
import { MessageDigest } from './message-digest.ts';
import type { SecureRandom } from './secure-random.ts';

const SEPARATOR = 0x01;

/** Gives 1 for a byte that is zero, and 0 for any other, without a branch. */
const isZero = (byte: number): number => (byte - 1) >>> 31;

/** The padding for one set of parameters and one size of key. */
export class OaepPadding {
  /** The length of the modulus, and so of an encoding. */
  readonly width: number;
  /** The length of the longest message. It is negative if the key is too short for the hash function. */
  readonly capacity: number;
  readonly #labelHash: Uint8Array;
  readonly #maskHash: MessageDigest;

  constructor(params: OAEPParameterSpec, width: number) {
    this.#labelHash = MessageDigest.getInstance(params.getDigestAlgorithm()).digest(params.getPSource().getValue());
    this.#maskHash = MessageDigest.getInstance(params.getMGFParameters().getDigestAlgorithm());
    this.width = width;
    this.capacity = width - 2 * this.#labelHash.length - 2;
  }

  /** §7.1.1, step 2. The message must fit. */
  encode(message: Uint8Array, random: SecureRandom | undefined): Uint8Array {
    const encoded = new Uint8Array(this.width);
    const [seed, block] = this.#split(encoded);
    seed.set(randomBytes(seed.length, random));
    block.set(this.#labelHash);
    block[block.length - message.length - 1] = SEPARATOR;
    block.set(message, block.length - message.length);
    this.#mask(block, seed);
    this.#mask(seed, block);
    return encoded;
  }

  /**
   * §7.1.2, step 3. It unmasks `encoded` in place, and returns a copy of the message, or undefined.
   *
   * Timing shows whether the encoding was good, and the length of a good message. It must not show which check failed:
   * whoever learns whether the first byte was zero can decrypt anything, with about one try for each bit of the
   * modulus (Manger, Crypto 2001).
   */
  decode(encoded: Uint8Array): Uint8Array<ArrayBuffer> | undefined {
    const [seed, block] = this.#split(encoded);
    this.#mask(seed, block);
    this.#mask(block, seed);
    let faults = encoded[0] | differenceOf(block.subarray(0, seed.length), this.#labelHash);
    let isInZeros = 1;
    let start = seed.length;
    for (let index = seed.length; index < block.length; index++) {
      const byte = block[index];
      // The first byte that is not zero must be the separator, and the message starts behind it.
      faults |= -isInZeros & byte & ~SEPARATOR;
      start += isInZeros;
      isInZeros &= isZero(byte);
    }
    return (faults | isInZeros) === 0 ? new Uint8Array(block.subarray(start)) : undefined;
  }

  #split(encoded: Uint8Array): [seed: Uint8Array, block: Uint8Array] {
    const blockStart = 1 + this.#labelHash.length;
    return [encoded.subarray(1, blockStart), encoded.subarray(blockStart)];
  }

  /** Adds the mask of MGF1 (§B.2.1) to `target`. Even the largest key needs only one byte of the counter. */
  #mask(target: Uint8Array, source: Uint8Array): void {
    for (let offset = 0, counter = 0; offset < target.length; counter++) {
      this.#maskHash.update(source);
      const mask = this.#maskHash.digest(Uint8Array.of(0, 0, 0, counter));
      for (let index = 0; index < mask.length && offset < target.length; index++) target[offset++] ^= mask[index];
      mask.fill(0);
    }
  }
}
