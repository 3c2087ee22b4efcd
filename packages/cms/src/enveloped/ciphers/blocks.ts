import { concat, EMPTY } from '@anycurve/internal/bytes';
import { Cipher, type CipherMode, IvParameterSpec, type SecretKey } from '@anycurve/spi';
import { getLegacyProvider } from '@anycurve/spi/legacy';
import type { ContentCipher } from './table.ts';

/** Runs a block cipher over whole blocks, or with `PKCS5Padding` over the end of a message. */
export function runCbc(
  { algorithm }: ContentCipher,
  mode: CipherMode,
  key: SecretKey,
  iv: Uint8Array,
  input: Uint8Array,
  padding: 'NoPadding' | 'PKCS5Padding' = 'NoPadding',
): Uint8Array<ArrayBuffer> {
  const provider = algorithm === 'AES' ? undefined : getLegacyProvider();
  const cipher = Cipher.getInstance(`${algorithm}/CBC/${padding}`, provider);
  cipher.init(mode, key, new IvParameterSpec(iv));
  return cipher.doFinal(input);
}

/** Recuts a stream into runs of whole blocks, and keeps back at least `reserve` bytes for its end. */
export class BlockCutter {
  readonly #blockBytes: number;
  readonly reserve: number;
  #rest: Uint8Array = EMPTY;

  constructor(blockBytes: number, reserve: number) {
    this.#blockBytes = blockBytes;
    this.reserve = reserve;
  }

  /** What has been kept back. */
  get rest(): Uint8Array {
    return this.#rest;
  }

  /** Gives a copy, so that what is authenticated is what is decrypted, even if another thread can reach the chunk. */
  take(chunk: Uint8Array): Uint8Array {
    const bytes = concat([this.#rest, chunk]);
    const spare = Math.max(0, bytes.length - this.reserve);
    const length = spare - (spare % this.#blockBytes);
    this.#rest = bytes.slice(length);
    return bytes.subarray(0, length);
  }
}
