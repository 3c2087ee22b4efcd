import { EMPTY } from '@anycurve/internal/bytes';
import { Cipher, type CipherMode, type SecretKey } from '@anycurve/spi';
import { BlockCutter, runCbc } from './blocks.ts';
import type { CipherSetting } from './table.ts';

/** CBC over a stream, with the padding of RFC 5652 §6.3. The last block of each run is the IV of the next. */
export class CbcStream {
  readonly #cipher: CipherSetting;
  readonly #mode: CipherMode;
  readonly #key: SecretKey;
  readonly #cutter: BlockCutter;
  #iv: Uint8Array;

  constructor(cipher: CipherSetting, mode: CipherMode, key: SecretKey) {
    this.#cipher = cipher;
    this.#mode = mode;
    this.#key = key;
    this.#iv = cipher.iv;
    // The last block of a ciphertext has the padding, so it waits for `finish`.
    this.#cutter = new BlockCutter(cipher.blockBytes, mode === Cipher.DECRYPT_MODE ? 1 : 0);
  }

  update(chunk: Uint8Array): Uint8Array<ArrayBuffer> {
    const input = this.#cutter.take(chunk);
    if (input.length === 0) return EMPTY;
    const output = runCbc(this.#cipher, this.#mode, this.#key, this.#iv, input);
    this.#iv = (this.#mode === Cipher.DECRYPT_MODE ? input : output).slice(-this.#cipher.blockBytes);
    return output;
  }

  /** Gives the end of the output. In decrypting it throws the provider's error for a bad length or padding. */
  finish(): Uint8Array<ArrayBuffer> {
    return runCbc(this.#cipher, this.#mode, this.#key, this.#iv, this.#cutter.rest, 'PKCS5Padding');
  }
}
