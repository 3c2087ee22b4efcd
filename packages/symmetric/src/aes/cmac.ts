// CMAC (SP 800-38B §6, and RFC 4493), on CBC encryption by either engine.
import { type Absorber, CheckedMacKey, type MacKey } from '../digests.ts';
import { type AesEngine, aesEngine } from './engines.ts';
import { BLOCK_BYTES } from './layout.ts';

/** CBC's output is of no use here but for its last block, so a long message goes through a buffer of this size. */
const BUFFER_BYTES = 16 * 1024;

/** Multiplies by x, modulo x¹²⁸ + x⁷ + x² + x + 1 (§6.1). The block is secret, so the reduction is masked. */
function double(block: Uint8Array): Uint8Array {
  const doubled = block.map((byte, index) => (byte << 1) | ((block[index + 1] ?? 0) >> 7));
  // Unary minus would make a float of 0, on a slower path.
  doubled[BLOCK_BYTES - 1] ^= 0x87 & ((block[0] << 24) >> 31);
  return doubled;
}

class CmacKey {
  readonly engine: AesEngine;
  /** K1, for a last block that is whole, and K2, for one that is padded. */
  readonly whole: Uint8Array;
  readonly padded: Uint8Array;

  constructor(key: Uint8Array) {
    this.engine = aesEngine(key);
    const block = new Uint8Array(BLOCK_BYTES);
    this.engine.run('encryptCbc', block, block, block);
    this.whole = double(block);
    this.padded = double(this.whole);
    block.fill(0);
  }

  destroy(): void {
    this.engine.destroy();
    this.whole.fill(0);
    this.padded.fill(0);
  }
}

class CmacState implements Absorber {
  readonly #key: CmacKey;
  readonly #chain = new Uint8Array(BLOCK_BYTES);
  /** The latest bytes, and then zeros. Even a whole block waits here, until it is known whether it is the last. */
  readonly #pending = new Uint8Array(BLOCK_BYTES);
  #pendingLength = 0;

  constructor(key: CmacKey) {
    this.#key = key;
  }

  update(data: Uint8Array): void {
    const { length } = data;
    let done = 0;
    while (this.#pendingLength + length - done > BLOCK_BYTES) {
      const ready = BLOCK_BYTES * Math.floor((this.#pendingLength + length - done - 1) / BLOCK_BYTES);
      const blocks = new Uint8Array(Math.min(ready, BUFFER_BYTES));
      const count = blocks.length - this.#pendingLength;
      blocks.set(this.#pending);
      blocks.set(data.subarray(done, done + count), this.#pendingLength);
      this.#key.engine.run('encryptCbc', this.#chain, blocks, blocks);
      for (let index = 0; index < BLOCK_BYTES; index++)
        this.#chain[index] = blocks[blocks.length - BLOCK_BYTES + index];
      blocks.fill(0);
      this.#pending.fill(0);
      this.#pendingLength = 0;
      done += count;
    }
    while (done < length) this.#pending[this.#pendingLength++] = data[done++];
  }

  digestAfter(parts: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
    const state = this.clone();
    for (const part of parts) state.update(part);
    const isWhole = state.#pendingLength === BLOCK_BYTES;
    if (!isWhole) state.#pending[state.#pendingLength] = 0x80;
    const subkey = isWhole ? this.#key.whole : this.#key.padded;
    const tag = state.#pending.map((byte, index) => byte ^ subkey[index]);
    this.#key.engine.run('encryptCbc', state.#chain, tag, tag);
    state.destroy();
    return tag;
  }

  clone(): CmacState {
    const copy = new CmacState(this.#key);
    copy.#chain.set(this.#chain);
    copy.#pending.set(this.#pending);
    copy.#pendingLength = this.#pendingLength;
    return copy;
  }

  destroy(): void {
    this.#chain.fill(0);
    this.#pending.fill(0);
  }
}

/**
 * AES-CMAC (SP 800-38B) with a key of 16, 24 or 32 bytes.
 * @throws A `SymmetricError`: `WRONG_LENGTH` for a key of another length, `INVALID_ARGUMENT`, or `BACKEND_UNAVAILABLE`
 * without WebAssembly after `forbidFallbacks`.
 * @example
 * ```ts
 * import { aesCmac } from '@anycurve/symmetric';
 *
 * // The first example of RFC 4493 §4.
 * const mac = aesCmac(Buffer.from('2b7e151628aed2a6abf7158809cf4f3c', 'hex'));
 * console.log(Buffer.from(mac.digest(new Uint8Array(0))).toString('hex')); // bb1d6929e95937287fa37d129b756746
 * mac.destroy();
 * ```
 */
export function aesCmac(key: Uint8Array): MacKey {
  const expanded = new CmacKey(key);
  return new CheckedMacKey(BLOCK_BYTES, new CmacState(expanded), expanded);
}
