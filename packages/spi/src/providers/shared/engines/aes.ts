import { concat, EMPTY } from '@anycurve/internal/bytes';
import { type CipherMode, CipherSpi, ENCRYPT_MODE } from '../../../api/cipher-spi.ts';
import type { SecureRandom } from '../../../api/secure-random.ts';
import {
  BadPaddingError,
  IllegalBlockSizeError,
  InvalidAlgorithmParameterError,
  InvalidKeyError,
} from '../../../base/errors.ts';
import { randomBytes } from '../../../base/random.ts';
import type { SecretKey } from '../../../keys/key.ts';
import { type AlgorithmParameterSpec, IvParameterSpec } from '../../../parameters/specs.ts';
import { MessageBuffer } from '../message-buffer.ts';
import { initialised, withKeyBytes } from '../own-keys.ts';
import type { AesBlockPrimitives } from '../primitives.ts';

/** The length of an AES block. */
export const AES_BLOCK_BYTES = 16;

/** Returns the bytes if they can be an AES key. */
export function checkAesKey(key: Uint8Array): Uint8Array {
  if (key.length === 16 || key.length === 24 || key.length === 32) return key;
  throw new InvalidKeyError(`an AES key has 16, 24 or 32 bytes, not ${key.length}`);
}

function paddingLength(length: number): number {
  return AES_BLOCK_BYTES - (length % AES_BLOCK_BYTES);
}

/** Removes the padding of RFC 5652 §6.3. Timing shows whether it was good, but not where it was bad. */
function unpad(padded: Uint8Array): Uint8Array {
  const count = padded.at(-1) ?? 0;
  let faults = ((count - 1) | (AES_BLOCK_BYTES - count)) >> 31;
  for (let back = 0; back < AES_BLOCK_BYTES; back++) {
    faults |= ((back - count) >> 31) & (padded[padded.length - 1 - back] ^ count);
  }
  if (faults !== 0) throw new BadPaddingError('the padding is wrong: the key is wrong, or the data is damaged');
  return padded.subarray(0, padded.length - count);
}

/** AES in CBC or ECB mode, which authenticate nothing. They are here for key stores and PACE. */
export class AesBlockEngine extends CipherSpi {
  readonly #ciphers: AesBlockPrimitives;
  readonly #chained: boolean;
  readonly #padded: boolean;
  readonly #input = new MessageBuffer();
  #encrypt = false;
  #key: SecretKey | undefined;
  #iv: Uint8Array | null = null;

  constructor(ciphers: AesBlockPrimitives, mode: 'CBC' | 'ECB', padding: 'PKCS5Padding' | 'NoPadding') {
    super();
    this.#ciphers = ciphers;
    this.#chained = mode === 'CBC';
    this.#padded = padding === 'PKCS5Padding';
  }

  engineInit(mode: CipherMode, key: SecretKey, params: AlgorithmParameterSpec | null, random?: SecureRandom): void {
    withKeyBytes(key, checkAesKey);
    if (!this.#chained && params !== null) throw new InvalidAlgorithmParameterError('ECB takes no parameters');
    this.#encrypt = mode === ENCRYPT_MODE;
    this.#iv = this.#chained ? this.#chooseIv(params, random) : null;
    this.#key = key;
    this.#input.clear();
  }

  override engineGetBlockSize(): number {
    return AES_BLOCK_BYTES;
  }

  override engineGetIV(): Uint8Array | null {
    return this.#iv?.slice() ?? null;
  }

  engineGetOutputSize(inputLength: number): number {
    const length = this.#input.length + inputLength;
    return this.#encrypt && this.#padded ? length + paddingLength(length) : length;
  }

  engineUpdate(input: Uint8Array): Uint8Array {
    this.#input.update(input);
    return EMPTY;
  }

  override engineDoFinal(last: Uint8Array): Uint8Array {
    const input = this.#input.take(last);
    if (!this.#padded) return this.#transform(input);
    if (!this.#encrypt) return unpad(this.#transform(input));
    const count = paddingLength(input.length);
    return this.#transform(concat([input, new Uint8Array(count).fill(count)]));
  }

  #transform(blocks: Uint8Array): Uint8Array {
    if (blocks.length % AES_BLOCK_BYTES !== 0) {
      throw new IllegalBlockSizeError(`${blocks.length} bytes are not a whole number of AES blocks`);
    }
    return withKeyBytes(initialised(this.#key), (key) => this.#ciphers.aesBlocks(this.#encrypt, key, this.#iv, blocks));
  }

  #chooseIv(params: AlgorithmParameterSpec | null, random: SecureRandom | undefined): Uint8Array {
    if (params === null && this.#encrypt) return randomBytes(AES_BLOCK_BYTES, random);
    const iv = params instanceof IvParameterSpec ? params.getIV() : EMPTY;
    if (iv.length === AES_BLOCK_BYTES) return iv;
    throw new InvalidAlgorithmParameterError(`CBC needs an IvParameterSpec of ${AES_BLOCK_BYTES} bytes`);
  }
}
