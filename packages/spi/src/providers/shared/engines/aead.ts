import { EMPTY } from '@anycurve/internal/bytes';
import { type CipherMode, CipherSpi, ENCRYPT_MODE } from '../../../api/cipher-spi.ts';
import type { SecureRandom } from '../../../api/secure-random.ts';
import { requireRoom } from '../../../base/bytes.ts';
import {
  AEADBadTagError,
  IllegalStateError,
  InvalidAlgorithmParameterError,
  InvalidKeyError,
} from '../../../base/errors.ts';
import { randomBytes } from '../../../base/random.ts';
import type { SecretKey } from '../../../keys/key.ts';
import { type AlgorithmParameterSpec, GCMParameterSpec, IvParameterSpec } from '../../../parameters/specs.ts';
import { MessageBuffer } from '../message-buffer.ts';
import { initialised, withKeyBytes } from '../own-keys.ts';
import type { AeadName, AeadPrimitives, Target } from '../primitives.ts';
import { AES_BLOCK_BYTES, checkAesKey } from './aes.ts';

/** What RFC 8439 §2.8 prescribes for ChaCha20-Poly1305, and what GCM uses by default. */
const NONCE_BYTES = 12;
const TAG_BYTES = 16;
const CHACHA_KEY_BYTES = 32;
/** The tag lengths of SP 800-38D §5.2.1.2 that need no further precautions. */
const GCM_TAG_BITS = [128, 120, 112, 104, 96];
/** GCM is defined for any length. Shorter nonces repeat too soon, and OpenSSL takes no longer ones. */
const GCM_NONCE_BYTES = { least: 8, most: 128 };

interface Setup {
  key: SecretKey;
  nonce: Uint8Array;
  tagLength: number;
}

function gcmSetup(key: SecretKey, params: AlgorithmParameterSpec): Setup {
  if (!(params instanceof GCMParameterSpec)) throw new InvalidAlgorithmParameterError('GCM needs a GCMParameterSpec');
  const nonce = params.getIV();
  const { least, most } = GCM_NONCE_BYTES;
  if (nonce.length < least || nonce.length > most) {
    throw new InvalidAlgorithmParameterError(`a GCM nonce has ${least} to ${most} bytes, not ${nonce.length}`);
  }
  if (!GCM_TAG_BITS.includes(params.getTLen())) {
    throw new InvalidAlgorithmParameterError(`a GCM tag has one of ${GCM_TAG_BITS.join(', ')} bits`);
  }
  return { key, nonce, tagLength: params.getTLen() / 8 };
}

function chachaSetup(key: SecretKey, params: AlgorithmParameterSpec): Setup {
  const nonce = params instanceof IvParameterSpec ? params.getIV() : EMPTY;
  if (params instanceof GCMParameterSpec && params.getTLen() !== 8 * TAG_BYTES) {
    throw new InvalidAlgorithmParameterError(`the tag of ChaCha20-Poly1305 has ${8 * TAG_BYTES} bits`);
  }
  if (nonce.length === NONCE_BYTES) return { key, nonce, tagLength: TAG_BYTES };
  throw new InvalidAlgorithmParameterError(`ChaCha20-Poly1305 needs an IvParameterSpec of ${NONCE_BYTES} bytes`);
}

function checkChachaKey(key: Uint8Array): void {
  if (key.length !== CHACHA_KEY_BYTES) throw new InvalidKeyError(`a ChaCha20 key has 32 bytes, not ${key.length}`);
}

/** AES-GCM and ChaCha20-Poly1305. No plaintext is released before its tag has been checked. */
export class AeadEngine extends CipherSpi {
  readonly #ciphers: AeadPrimitives;
  readonly #name: AeadName;
  readonly #associatedData = new MessageBuffer();
  readonly #input = new MessageBuffer();
  #encrypt = false;
  #setup: Setup | undefined;

  constructor(ciphers: AeadPrimitives, name: AeadName) {
    super();
    this.#ciphers = ciphers;
    this.#name = name;
  }

  engineInit(mode: CipherMode, key: SecretKey, params: AlgorithmParameterSpec | null, random?: SecureRandom): void {
    const isGcm = this.#name === 'AES-GCM';
    if (key !== this.#setup?.key) withKeyBytes(key, isGcm ? checkAesKey : checkChachaKey);
    this.#encrypt = mode === ENCRYPT_MODE;
    if (params === null && !this.#encrypt) throw new InvalidAlgorithmParameterError('decryption needs the nonce');
    params ??= new GCMParameterSpec(8 * TAG_BYTES, randomBytes(NONCE_BYTES, random));
    this.#setup = (isGcm ? gcmSetup : chachaSetup)(key, params);
    this.#associatedData.clear();
    this.#input.clear();
  }

  override engineGetBlockSize(): number {
    return this.#name === 'AES-GCM' ? AES_BLOCK_BYTES : 0;
  }

  override engineGetIV(): Uint8Array | null {
    return this.#setup?.nonce.slice() ?? null;
  }

  override engineGetCheckValue(key: SecretKey, nonce: Uint8Array): Uint8Array {
    return this.#ciphers.seal({ name: this.#name, key, nonce, associatedData: EMPTY, tagLength: TAG_BYTES }, EMPTY);
  }

  engineGetOutputSize(inputLength: number): number {
    const tagLength = this.#setup?.tagLength ?? TAG_BYTES;
    return Math.max(0, this.#input.length + inputLength + (this.#encrypt ? tagLength : -tagLength));
  }

  override engineUpdateAAD(data: Uint8Array): void {
    if (this.#input.length > 0) throw new IllegalStateError('associated data must come before the input');
    this.#associatedData.update(data);
  }

  engineUpdate(input: Uint8Array): Uint8Array {
    this.#input.update(input);
    return EMPTY;
  }

  override engineDoFinal(input: Uint8Array): Uint8Array {
    return this.#finish(input);
  }

  override engineDoFinalInto(input: Uint8Array, output: Uint8Array, offset: number): number {
    const length = this.engineGetOutputSize(input.length);
    requireRoom(output, offset, length);
    // An empty result fits anywhere, even past the end.
    this.#finish(input, length === 0 ? undefined : { output, offset });
    return length;
  }

  #finish(last: Uint8Array, target?: Target): Uint8Array {
    const { key, nonce, tagLength } = initialised(this.#setup);
    const message = { name: this.#name, key, nonce, associatedData: this.#associatedData.take(), tagLength };
    const input = this.#input.take(last);
    if (this.#encrypt) return this.#ciphers.seal(message, input, target);
    if (input.length < tagLength) throw new AEADBadTagError('the input is too short to hold a tag');
    const plaintext = this.#ciphers.open(message, input, target);
    if (plaintext === undefined) throw new AEADBadTagError();
    return plaintext;
  }
}
