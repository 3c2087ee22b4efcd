// AES-GCM (SP 800-38D §7) over a stream. A provider's GCM wants a whole message, with the associated data first. In CMS
// the content may not fit in memory, and the associated data comes after it (RFC 5083 §2.1). So the provider runs
// GCM's two halves on one chunk at a time, and the chunks are joined here. The result is plain GCM, bit for bit.
//
// The text is AES-CTR, from the counter block J₀ + 1. For the tag, write P(X) = X₁·Hᵐ⁺¹ + … + Xₘ·H² for a string X of m
// blocks, the last filled with zeros, and L(A, C) for the block that holds the lengths of A and C. Then
//
//     tag(nonce, A, C) = E(J₀) + P(A ‖ C) + L(A, C)·H                                            (1)
//     P(X ‖ Y)         = P(X)·Hᵐ + P(Y),   where Y has m blocks                                  (2)
//
// By (1), the provider's tag for an empty text, with a chunk as its associated data, gives P of that chunk. By (2) the
// values of P add up to that of the whole, in any order. The tags of chunks are secret, and never leave this file.
import { concat, EMPTY } from '@anycurve/internal/bytes';
import { Cipher, type CipherMode, GCMParameterSpec, IvParameterSpec, type SecretKey } from '@anycurve/spi';
import { checkLimit } from '../../limits.ts';
import { BlockCutter } from './blocks.ts';
import { add, blockOf, type Element, elementOf, multiply, multiplyByPower } from './hash-field.ts';

const BLOCK_BYTES = 16;
/** Only the last 32 bits of a counter block count, and they wrap around (§6.2). */
const COUNTER_AT = 12;
const COUNTER_VALUES = 2 ** 32;

/** The most bytes that one key and nonce may encrypt (§5.2.1.1): 32 bytes short of 64 GiB. */
const MOST_BYTES = (COUNTER_VALUES - 2) * BLOCK_BYTES;

/** Encrypts or decrypts one message. What it decrypts is not authentic until `finish` has given the expected tag. */
export class GcmStream {
  readonly #mode: CipherMode;
  readonly #key: SecretKey;
  readonly #cutter: BlockCutter;
  readonly #gcm = Cipher.getInstance('AES/GCM/NoPadding');
  readonly #ctr = Cipher.getInstance('AES/CTR/NoPadding');
  readonly #ecb = Cipher.getInstance('AES/ECB/NoPadding');
  /** H */
  readonly #hashKey: Element;
  /** E(J₀) */
  readonly #mask: Element;
  /** J₀ */
  readonly #firstCounter: Uint8Array;
  /** P of the ciphertext so far. */
  #hash: Element = elementOf(new Uint8Array(BLOCK_BYTES));
  #length = 0;
  #chunksHashed = 0;

  /** `reserve` is the length of a tag that is at the end of the input, and not beside it. */
  constructor(nonce: Uint8Array, mode: CipherMode, key: SecretKey, reserve = 0) {
    this.#mode = mode;
    this.#key = key;
    this.#cutter = new BlockCutter(BLOCK_BYTES, reserve);
    this.#hashKey = elementOf(this.#runBlock(Cipher.ENCRYPT_MODE, new Uint8Array(BLOCK_BYTES)));
    // By (1) the tag of nothing is E(J₀), whatever the length of the nonce.
    const mask = this.#tagOf(Cipher.getInstance('AES/GCM/NoPadding'), nonce, EMPTY);
    this.#mask = elementOf(mask);
    this.#firstCounter = this.#runBlock(Cipher.DECRYPT_MODE, mask);
  }

  update(chunk: Uint8Array): Uint8Array<ArrayBuffer> {
    return this.#transform(this.#cutter.take(chunk));
  }

  /** Gives the end of the output, the whole tag of the message, and the last `reserve` bytes of the input. */
  finish(associatedData: Uint8Array): { last: Uint8Array<ArrayBuffer>; tag: Uint8Array; reserved: Uint8Array } {
    const { rest, reserve } = this.#cutter;
    const end = Math.max(0, rest.length - reserve);
    const last = this.#transform(rest.subarray(0, end));
    const front = multiplyByPower(this.#hashOf(associatedData), this.#hashKey, blocksIn(this.#length));
    const tag = add(this.#mask, front, this.#hash, this.#lengthTerm(associatedData.length, this.#length));
    return { last, tag: blockOf(tag), reserved: rest.subarray(end) };
  }

  /** Overwrites what would let someone forge a tag. */
  wipe(): void {
    for (const secret of [this.#hashKey, this.#mask, this.#hash]) secret.fill(0);
  }

  /** Takes whole blocks, or the end of the text. */
  #transform(input: Uint8Array): Uint8Array<ArrayBuffer> {
    if (input.length === 0) return EMPTY;
    checkLimit('the size in bytes of content under AES-GCM', this.#length + input.length, MOST_BYTES);
    const output = this.#addKeyStream(input, this.#length / BLOCK_BYTES + 1);
    const ciphertext = this.#mode === Cipher.ENCRYPT_MODE ? output : input;
    this.#hash = add(multiplyByPower(this.#hash, this.#hashKey, blocksIn(input.length)), this.#hashOf(ciphertext));
    this.#length += input.length;
    return output;
  }

  /**
   * AES-CTR would carry into the upper bits of the counter block, so the input is cut where GCM's counter wraps.
   * With a nonce of 12 bytes that never happens. With another, timing shows it, as it does in OpenSSL.
   */
  #addKeyStream(input: Uint8Array, blockNumber: number): Uint8Array<ArrayBuffer> {
    const counter = this.#firstCounter.slice();
    const view = new DataView(counter.buffer);
    const count = (view.getUint32(COUNTER_AT) + blockNumber) % COUNTER_VALUES;
    view.setUint32(COUNTER_AT, count);
    const blocksToWrap = COUNTER_VALUES - count;
    this.#ctr.init(Cipher.ENCRYPT_MODE, this.#key, new IvParameterSpec(counter));
    const output = this.#ctr.doFinal(input.subarray(0, blocksToWrap * BLOCK_BYTES));
    if (output.length === input.length) return output;
    return concat([output, this.#addKeyStream(input.subarray(output.length), blockNumber + blocksToWrap)]);
  }

  /** P(data), by (1). Each call has a nonce of its own, of 12 bytes, whose J₀ is the nonce and then a count of 1. */
  #hashOf(data: Uint8Array): Element {
    const firstCounter = blockOfNumbers(++this.#chunksHashed, 1);
    const tag = this.#tagOf(this.#gcm, firstCounter.subarray(0, COUNTER_AT), data);
    const mask = this.#runBlock(Cipher.ENCRYPT_MODE, firstCounter);
    return add(elementOf(tag), elementOf(mask), this.#lengthTerm(data.length, 0));
  }

  /** L(A, C)·H */
  #lengthTerm(associatedBytes: number, textBytes: number): Element {
    return multiply(elementOf(blockOfNumbers(8 * associatedBytes, 8 * textBytes)), this.#hashKey);
  }

  #tagOf(gcm: Cipher, nonce: Uint8Array, associatedData: Uint8Array): Uint8Array {
    gcm.init(Cipher.ENCRYPT_MODE, this.#key, new GCMParameterSpec(8 * BLOCK_BYTES, nonce));
    gcm.updateAAD(associatedData);
    return gcm.doFinal();
  }

  #runBlock(mode: CipherMode, block: Uint8Array): Uint8Array {
    this.#ecb.init(mode, this.#key);
    return this.#ecb.doFinal(block);
  }
}

function blocksIn(length: number): number {
  return Math.ceil(length / BLOCK_BYTES);
}

/** Two numbers of 64 bits, big-endian. */
function blockOfNumbers(first: number, second: number): Uint8Array {
  const view = new DataView(new ArrayBuffer(BLOCK_BYTES));
  view.setBigUint64(0, BigInt(first));
  view.setBigUint64(BLOCK_BYTES / 2, BigInt(second));
  return new Uint8Array(view.buffer);
}
