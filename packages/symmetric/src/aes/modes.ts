import { EMPTY } from '@anycurve/internal/bytes';
import { requireBytes, requireLength, requireLive, requireRoom, wrongLength } from '../arguments.ts';
import type { Backend } from '../backend.ts';
import { type AesEngine, aesEngine, type Mode } from './engines.ts';
import { BLOCK_BYTES } from './layout.ts';

/**
 * An AES key for the modes of SP 800-38A. They authenticate nothing, and add no padding.
 *
 * Each method returns a new array. Given an `output`, which may overlap the input, it writes to the start of that and
 * returns it instead.
 */
export interface Aes {
  /** What does the work. */
  readonly backend: Backend;
  /**
   * Encrypts whole blocks, each on its own. Equal blocks stay equal, so this is for building other modes.
   * @throws A `SymmetricError`: `WRONG_LENGTH` for a partial block or too small an output, `INVALID_ARGUMENT` or
   * `DESTROYED`.
   */
  encryptEcb<Output extends Uint8Array = Uint8Array<ArrayBuffer>>(blocks: Uint8Array, output?: Output): Output;
  /**
   * Decrypts whole blocks, each on its own.
   * @throws What {@link encryptEcb} throws.
   */
  decryptEcb<Output extends Uint8Array = Uint8Array<ArrayBuffer>>(blocks: Uint8Array, output?: Output): Output;
  /**
   * Encrypts whole blocks in CBC mode. The IV has 16 bytes, and must be unpredictable.
   * @throws What {@link encryptEcb} throws, with `WRONG_LENGTH` also for the IV.
   */
  encryptCbc<Output extends Uint8Array = Uint8Array<ArrayBuffer>>(
    iv: Uint8Array,
    blocks: Uint8Array,
    output?: Output,
  ): Output;
  /**
   * Decrypts whole blocks in CBC mode.
   * @throws What {@link encryptCbc} throws.
   */
  decryptCbc<Output extends Uint8Array = Uint8Array<ArrayBuffer>>(
    iv: Uint8Array,
    blocks: Uint8Array,
    output?: Output,
  ): Output;
  /**
   * Encrypts or decrypts any length in CTR mode. All 16 bytes of `counter` count up, as a big-endian number.
   * @throws A `SymmetricError`: `WRONG_LENGTH` for the counter or too small an output, `INVALID_ARGUMENT` or
   * `DESTROYED`.
   */
  ctr<Output extends Uint8Array = Uint8Array<ArrayBuffer>>(
    counter: Uint8Array,
    data: Uint8Array,
    output?: Output,
  ): Output;
  /** Overwrites the key. Any later use throws. */
  destroy(): void;
}

/**
 * AES (FIPS 197) with a key of 16, 24 or 32 bytes, for formats that prescribe a plain mode. Else use {@link aesGcm}.
 * @throws A `SymmetricError`: `WRONG_LENGTH` for a key of another length, `INVALID_ARGUMENT`, or `BACKEND_UNAVAILABLE`
 * without WebAssembly after `forbidFallbacks`.
 * @example
 * ```ts
 * import { aes } from '@anycurve/symmetric';
 *
 * const cipher = aes(crypto.getRandomValues(new Uint8Array(32)));
 * const iv = crypto.getRandomValues(new Uint8Array(16));
 * const ciphertext = cipher.encryptCbc(iv, new TextEncoder().encode('exactly 16 bytes'));
 * console.log(new TextDecoder().decode(cipher.decryptCbc(iv, ciphertext))); // exactly 16 bytes
 * cipher.destroy();
 * ```
 */
export function aes(key: Uint8Array): Aes {
  let engine: AesEngine | undefined = aesEngine(key);

  function run<Output extends Uint8Array>(mode: Mode, iv: Uint8Array, data: Uint8Array, output?: Output): Output {
    const input = requireBytes(data, 'the input');
    const { length } = input;
    if (mode !== 'ctr' && length % BLOCK_BYTES !== 0) throw wrongLength('the input', 'a multiple of 16', length);
    const target = output ?? (new Uint8Array(length) as Output);
    requireLive(engine, 'the key').run(mode, iv, input, requireRoom(target, 0, length));
    return target;
  }

  const requireIv = (iv: Uint8Array): Uint8Array => requireLength(iv, 'the IV', [BLOCK_BYTES]);
  return {
    backend: engine.backend,
    encryptEcb: (blocks, output) => run('encryptEcb', EMPTY, blocks, output),
    decryptEcb: (blocks, output) => run('decryptEcb', EMPTY, blocks, output),
    encryptCbc: (iv, blocks, output) => run('encryptCbc', requireIv(iv), blocks, output),
    decryptCbc: (iv, blocks, output) => run('decryptCbc', requireIv(iv), blocks, output),
    ctr: (counter, data, output) => run('ctr', requireLength(counter, 'the counter', [BLOCK_BYTES]), data, output),
    destroy() {
      engine?.destroy();
      engine = undefined;
    },
  };
}
