import { concat, differenceOf, EMPTY, wiping } from '@anycurve/internal/bytes';
import { type CipherMode, CipherSpi, ENCRYPT_MODE } from '../../../api/cipher-spi.ts';
import { BadPaddingError, IllegalBlockSizeError, InvalidAlgorithmParameterError } from '../../../base/errors.ts';
import type { SecretKey } from '../../../keys/key.ts';
import { type AlgorithmParameterSpec, IvParameterSpec } from '../../../parameters/specs.ts';
import { MessageBuffer } from '../message-buffer.ts';
import { initialised, withKeyBytes } from '../own-keys.ts';
import type { AesBlockPrimitives, BlockMessage } from '../primitives.ts';
import { AES_BLOCK_BYTES, checkAesKey } from './aes.ts';

/** Key wrap works on halves of an AES block. The first of them holds the check value. */
const HALF = 8;
/** How often each half is encrypted (RFC 3394 §2.2.1). */
const PASSES = 6;
/** The most bytes to wrap, which is also the limit of an encoded key. Every 8 of them cost 6 calls of AES, one by one. */
const MAX_BYTES = 65_536;

/** The check values of RFC 3394 §2.2.3.1 and RFC 5649 §3. The second is followed by the length of the key. */
const DEFAULT_CHECK = { KW: [0xa6, 0xa6, 0xa6, 0xa6, 0xa6, 0xa6, 0xa6, 0xa6], KWP: [0xa6, 0x59, 0x59, 0xa6] };

const roundedUp = (length: number): number => HALF * Math.ceil(length / HALF);
const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** W or its inverse (SP 800-38F §6.1), in place. A single block is just encrypted or decrypted (RFC 5649 §4.1). */
function transform(ciphers: AesBlockPrimitives, message: BlockMessage, data: Uint8Array): void {
  const crypt = (block: Uint8Array): void => wiping(ciphers.aes(message, block), (result) => block.set(result));
  if (data.length === AES_BLOCK_BYTES) return crypt(data);
  const halves = data.length / HALF - 1;
  const steps = PASSES * halves;
  // The running check value stays in the first half of this block, and each half of the data visits the second.
  const block = data.slice(0, AES_BLOCK_BYTES);
  const view = viewOf(block);
  const addStep = (step: number): void => view.setUint32(4, view.getUint32(4) ^ step);
  for (let done = 0; done < steps; done++) {
    const step = message.encrypt ? done + 1 : steps - done;
    const offset = HALF * (1 + ((step - 1) % halves));
    block.set(data.subarray(offset, offset + HALF), HALF);
    if (!message.encrypt) addStep(step);
    crypt(block);
    if (message.encrypt) addStep(step);
    data.set(block.subarray(HALF), offset);
  }
  data.set(block.subarray(0, HALF));
  block.fill(0);
}

/** Gives 0 if `length` ends within the last half of the data, and only zeros follow (RFC 5649 §3). It has no branch. */
function paddingFaults(data: Uint8Array, length: number): number {
  const count = (data.length - HALF - length) | 0;
  let faults = count & ~(HALF - 1);
  for (let back = 0; back < HALF; back++) faults |= ((back - count) >> 31) & data[data.length - 1 - back];
  return faults;
}

/** AES key wrap: KW (RFC 3394), and KWP (RFC 5649), which takes any length. */
export class KeyWrapEngine extends CipherSpi {
  readonly #ciphers: AesBlockPrimitives;
  readonly #mode: 'KW' | 'KWP';
  readonly #input = new MessageBuffer();
  #message: BlockMessage | undefined;
  #check: Uint8Array = EMPTY;

  constructor(ciphers: AesBlockPrimitives, mode: 'KW' | 'KWP') {
    super();
    this.#ciphers = ciphers;
    this.#mode = mode;
  }

  /** As in Java, an IV takes the place of the standard's check value. */
  engineInit(mode: CipherMode, key: SecretKey, params: AlgorithmParameterSpec | null): void {
    withKeyBytes(key, checkAesKey);
    const standard = Uint8Array.from(DEFAULT_CHECK[this.#mode]);
    const check = params === null ? standard : params instanceof IvParameterSpec ? params.getIV() : EMPTY;
    if (check.length !== standard.length) {
      const message = `${this.#mode} takes no parameters, or an IvParameterSpec of ${standard.length} bytes`;
      throw new InvalidAlgorithmParameterError(message);
    }
    this.#check = check;
    this.#message = { mode: 'ECB', encrypt: mode === ENCRYPT_MODE, key, iv: EMPTY };
    this.#input.clear();
  }

  override engineGetBlockSize(): number {
    return HALF;
  }

  override engineGetIV(): Uint8Array {
    return this.#check.slice();
  }

  engineGetOutputSize(inputLength: number): number {
    const length = this.#input.length + inputLength;
    return this.#message?.encrypt ? roundedUp(length) + HALF : Math.max(0, length - HALF);
  }

  engineUpdate(input: Uint8Array): Uint8Array {
    this.#input.update(input);
    return EMPTY;
  }

  override engineDoFinal(last: Uint8Array): Uint8Array {
    const message = initialised(this.#message);
    const input = this.#input.take(last);
    return message.encrypt ? this.#wrap(message, input) : this.#unwrap(message, input);
  }

  #wrap(message: BlockMessage, key: Uint8Array): Uint8Array {
    if (!this.#canWrap(key.length)) {
      const lengths = this.#mode === 'KW' ? `a multiple of ${HALF} from ${2 * HALF}` : 'from 1';
      throw new IllegalBlockSizeError(`${this.#mode} wraps ${lengths} to ${MAX_BYTES} bytes, not ${key.length}`);
    }
    const data = new Uint8Array(HALF + roundedUp(key.length));
    data.set(this.#check);
    if (this.#mode === 'KWP') viewOf(data).setUint32(4, key.length);
    data.set(key, HALF);
    transform(this.#ciphers, message, data);
    return data;
  }

  #unwrap(message: BlockMessage, wrapped: Uint8Array): Uint8Array {
    if (wrapped.length % HALF !== 0 || !this.#canWrap(wrapped.length - HALF)) {
      throw new IllegalBlockSizeError(`no key that ${this.#mode} has wrapped has ${wrapped.length} bytes`);
    }
    return wiping(concat([wrapped]), (data) => {
      transform(this.#ciphers, message, data);
      const length = this.#mode === 'KWP' ? viewOf(data).getInt32(4) : data.length - HALF;
      const faults = differenceOf(data.subarray(0, this.#check.length), this.#check) | paddingFaults(data, length);
      if (faults === 0) return data.slice(HALF, HALF + length);
      throw new BadPaddingError('the check of the wrapped key failed: the key is wrong, or the data is damaged');
    });
  }

  #canWrap(length: number): boolean {
    return length <= MAX_BYTES && (this.#mode === 'KWP' ? length > 0 : length >= 2 * HALF && length % HALF === 0);
  }
}
