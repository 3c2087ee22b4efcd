import { concat, EMPTY } from '@anycurve/internal/bytes';
import { type CipherMode, CipherSpi, ENCRYPT_MODE } from '../../../api/cipher-spi.ts';
import type { SecureRandom } from '../../../api/secure-random.ts';
import {
  BadPaddingError,
  IllegalBlockSizeError,
  IllegalStateError,
  InvalidAlgorithmParameterError,
  UnsupportedOperationError,
} from '../../../base/errors.ts';
import { randomBytes } from '../../../base/random.ts';
import type { SecretKey } from '../../../keys/key.ts';
import { type AlgorithmParameterSpec, IvParameterSpec } from '../../../parameters/specs.ts';
import { MessageBuffer } from '../message-buffer.ts';
import { initialised, withKeyBytes } from '../own-keys.ts';
import type { BlockMessage, BlockMode } from '../primitives.ts';

/** A cipher that authenticates nothing. */
export interface BlockCipher {
  name: string;
  /** 0 for a stream cipher, which goes under ECB, as in Java. */
  blockBytes: number;
  canEncrypt: boolean;
  /** Throws an `InvalidKeyError` for bytes that cannot be its key. */
  checkKey(key: Uint8Array): unknown;
  run(message: BlockMessage, input: Uint8Array): Uint8Array;
}

/** Removes the padding of RFC 5652 §6.3. Timing shows whether it was good, but not where it was bad. */
function unpad(padded: Uint8Array, blockBytes: number): Uint8Array {
  const count = padded.at(-1) ?? 0;
  let faults = ((count - 1) | (blockBytes - count)) >> 31;
  for (let back = 0; back < blockBytes; back++) {
    faults |= ((back - count) >> 31) & (padded[padded.length - 1 - back] ^ count);
  }
  if (faults !== 0) throw new BadPaddingError('the padding is wrong: the key is wrong, or the data is damaged');
  return padded.subarray(0, padded.length - count);
}

/** CBC, ECB and CTR mode. They are here for formats that prescribe them, such as key stores and PACE. */
export class BlockEngine extends CipherSpi {
  readonly #cipher: BlockCipher;
  readonly #mode: BlockMode;
  readonly #padded: boolean;
  readonly #input = new MessageBuffer();
  #message: BlockMessage | undefined;
  #isSpent = false;

  constructor(cipher: BlockCipher, mode: BlockMode, padding: 'PKCS5Padding' | 'NoPadding') {
    super();
    this.#cipher = cipher;
    this.#mode = mode;
    this.#padded = padding === 'PKCS5Padding';
  }

  engineInit(mode: CipherMode, key: SecretKey, params: AlgorithmParameterSpec | null, random?: SecureRandom): void {
    const { name, canEncrypt, checkKey } = this.#cipher;
    const encrypt = mode === ENCRYPT_MODE;
    if (encrypt && !canEncrypt)
      throw new UnsupportedOperationError(`${name} is broken, and is offered only to decrypt`);
    withKeyBytes(key, checkKey);
    this.#message = { mode: this.#mode, encrypt, key, iv: this.#chooseIv(encrypt, params, random) };
    this.#isSpent = false;
    this.#input.clear();
  }

  override engineGetBlockSize(): number {
    return this.#cipher.blockBytes;
  }

  override engineGetIV(): Uint8Array | null {
    return this.#mode === 'ECB' ? null : (this.#message?.iv.slice() ?? null);
  }

  engineGetOutputSize(inputLength: number): number {
    const length = this.#input.length + inputLength;
    return this.#message?.encrypt && this.#padded ? length + this.#paddingLength(length) : length;
  }

  engineUpdate(input: Uint8Array): Uint8Array {
    this.#input.update(input);
    return EMPTY;
  }

  override engineDoFinal(last: Uint8Array): Uint8Array {
    const input = this.#input.take(last);
    const message = initialised(this.#message);
    if (!this.#padded) return this.#transform(message, input);
    if (!message.encrypt) return unpad(this.#transform(message, input), this.#cipher.blockBytes);
    const count = this.#paddingLength(input.length);
    return this.#transform(message, concat([input, new Uint8Array(count).fill(count)]));
  }

  #paddingLength(length: number): number {
    return this.#cipher.blockBytes - (length % this.#cipher.blockBytes);
  }

  #transform(message: BlockMessage, input: Uint8Array): Uint8Array {
    const { name, blockBytes, run } = this.#cipher;
    if (this.#mode === 'CTR') {
      // A second message would get the same key stream, and so give both away.
      if (this.#isSpent) throw new IllegalStateError('each encryption needs a new counter: call init again');
      this.#isSpent = message.encrypt;
    } else if (blockBytes > 0 && input.length % blockBytes !== 0) {
      throw new IllegalBlockSizeError(`${input.length} bytes are not a whole number of ${name} blocks`);
    }
    return run(message, input);
  }

  #chooseIv(encrypt: boolean, params: AlgorithmParameterSpec | null, random: SecureRandom | undefined): Uint8Array {
    const { name, blockBytes } = this.#cipher;
    if (this.#mode === 'ECB') {
      if (params === null) return EMPTY;
      throw new InvalidAlgorithmParameterError(`${blockBytes > 0 ? 'ECB' : name} takes no parameters`);
    }
    if (params === null && encrypt) return randomBytes(blockBytes, random);
    const iv = params instanceof IvParameterSpec ? params.getIV() : EMPTY;
    if (iv.length === blockBytes) return iv;
    throw new InvalidAlgorithmParameterError(`${this.#mode} needs an IvParameterSpec of ${blockBytes} bytes`);
  }
}
