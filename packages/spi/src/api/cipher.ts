import { EMPTY } from '@anycurve/internal/bytes';
import { forgetOnSnapshot, isBuildingSnapshot } from '@anycurve/internal/snapshot';
import { byteRange, requireBytes, requireInteger, requireRoom } from '../base/bytes.ts';
import { IllegalArgumentError, IllegalStateError } from '../base/errors.ts';
import { optionalRandom } from '../base/random.ts';
import { SecretKey } from '../keys/key.ts';
import { requireKey } from '../keys/requirements.ts';
import type { AlgorithmParameterSpec } from '../parameters/specs.ts';
import type { Provider } from '../registry/provider.ts';
import { type CipherMode, type CipherSpi, DECRYPT_MODE, ENCRYPT_MODE } from './cipher-spi.ts';
import { EngineChoice } from './engine-choice.ts';
import { Facade } from './facade.ts';
import { NonceGuard } from './nonce-guard.ts';
import { SecureRandom } from './secure-random.ts';

/** Encrypts and decrypts messages that fit in memory. An authenticated ciphertext ends with its tag. */
export class Cipher extends Facade {
  /** The mode in which `init` prepares to encrypt. */
  static readonly ENCRYPT_MODE = ENCRYPT_MODE;
  /** The mode in which `init` prepares to decrypt. */
  static readonly DECRYPT_MODE = DECRYPT_MODE;

  readonly #choice: EngineChoice<'Cipher'>;
  readonly #guard = new NonceGuard();
  #key: SecretKey | undefined;

  private constructor(choice: EngineChoice<'Cipher'>) {
    super(choice);
    this.#choice = choice;
  }

  /** Finds an algorithm, such as `AES/GCM/NoPadding` or `ChaCha20-Poly1305`, in any provider or in the given one. */
  static getInstance(algorithm: string, provider?: Provider | string): Cipher {
    return new Cipher(new EngineChoice('Cipher', algorithm, provider));
  }

  /**
   * Starts a message, and chooses the provider. To encrypt without parameters, a random IV is drawn: see `getIV`.
   * An AEAD refuses the key and nonce of this object's previous encryption, with the code `NONCE_REUSED`.
   */
  init(mode: CipherMode, key: SecretKey, params?: AlgorithmParameterSpec | null, random?: SecureRandom): void {
    if (params instanceof SecureRandom) return this.init(mode, key, null, params);
    this.#key = undefined;
    this.#guard.reset();
    if (mode !== ENCRYPT_MODE && mode !== DECRYPT_MODE) {
      throw new IllegalArgumentError('the mode must be Cipher.ENCRYPT_MODE or Cipher.DECRYPT_MODE');
    }
    requireKey(key, SecretKey, 'a secret key');
    this.#choice.choose(key, (engine) => engine.engineInit(mode, key, params ?? null, optionalRandom(random)));
    if (mode === ENCRYPT_MODE) this.#guard.prepare(this.#choice.engine, key, params ?? null);
    this.#key = key;
    // Every process that started from the snapshot would encrypt a message of its own under this one nonce.
    if (mode === ENCRYPT_MODE && isBuildingSnapshot()) forgetOnSnapshot(() => (this.#key = undefined));
  }

  /** The length of a block in bytes, or 0 for a stream cipher. */
  getBlockSize(): number {
    return this.#choice.engine.engineGetBlockSize();
  }

  /** The IV or nonce in use, if there is one. */
  getIV(): Uint8Array<ArrayBuffer> | null {
    return this.#key === undefined ? null : this.#choice.engine.engineGetIV();
  }

  /** The most bytes that `doFinal` can give for that much more input. */
  getOutputSize(inputLength: number): number {
    return this.#engine().engineGetOutputSize(requireInteger(inputLength, 'the length', 0, Number.MAX_SAFE_INTEGER));
  }

  /** Adds associated data, which must all come before the input. */
  updateAAD(data: Uint8Array, offset?: number, length?: number): void {
    this.#unspentEngine().engineUpdateAAD(byteRange(data, 'the associated data', offset, length));
  }

  /** Adds input, and returns what output is ready. The built-in providers keep it all for `doFinal`. */
  update(input: Uint8Array, offset?: number, length?: number): Uint8Array<ArrayBuffer>;
  /** As above, but writes to `output` and returns the length. There must be room for `getOutputSize(length)` bytes. */
  update(input: Uint8Array, offset: number, length: number, output: Uint8Array, outputOffset?: number): number;
  update(
    input: Uint8Array,
    offset?: number,
    length?: number,
    output?: Uint8Array,
    outputOffset = 0,
  ): Uint8Array<ArrayBuffer> | number {
    const engine = this.#unspentEngine();
    const part = byteRange(input, 'the input', offset, length);
    if (output === undefined) return this.#guard.release(engine.engineUpdate(part));
    requireRoom(output, outputOffset, engine.engineGetOutputSize(part.length));
    const ready = this.#guard.release(engine.engineUpdate(part));
    output.set(ready, outputOffset);
    return ready.length;
  }

  /** Adds any last input, and returns the rest of the output. To encrypt again, an AEAD needs a new `init`. */
  doFinal(input?: Uint8Array): Uint8Array<ArrayBuffer>;
  /** As above, for a part of an array. */
  doFinal(input: Uint8Array, offset: number, length: number): Uint8Array<ArrayBuffer>;
  /** Adds the last input, writes the rest of the output to `output`, which may overlap it, and returns the length. */
  doFinal(input: Uint8Array, output: Uint8Array, outputOffset?: number): number;
  /** As above, for a part of an array. */
  doFinal(input: Uint8Array, offset: number, length: number, output: Uint8Array, outputOffset?: number): number;
  /** As above, with no more input. */
  doFinal(output: Uint8Array, outputOffset: number): number;
  doFinal(
    bytes: Uint8Array = EMPTY,
    second?: Uint8Array | number,
    third?: number,
    output?: Uint8Array,
    outputOffset = 0,
  ): Uint8Array<ArrayBuffer> | number {
    if (second === undefined) return this.#finish(requireBytes(bytes, 'the input'));
    if (typeof second !== 'number') return this.#finishInto(requireBytes(bytes, 'the input'), second, third ?? 0);
    if (third === undefined) return this.#finishInto(EMPTY, bytes, second);
    const part = byteRange(bytes, 'the input', second, third);
    return output === undefined ? this.#finish(part) : this.#finishInto(part, output, outputOffset);
  }

  /** The async twin of `doFinal`. */
  async doFinalAsync(input: Uint8Array = EMPTY): Promise<Uint8Array<ArrayBuffer>> {
    const engine = this.#engine();
    requireBytes(input, 'the input');
    return this.#guard.finishAsync(() => engine.engineDoFinalAsync(input));
  }

  #finish(input: Uint8Array): Uint8Array<ArrayBuffer> {
    const engine = this.#engine();
    return this.#guard.finish(() => engine.engineDoFinal(input));
  }

  #finishInto(input: Uint8Array, output: Uint8Array, offset: number): number {
    const engine = this.#engine();
    return this.#guard.finish(() => engine.engineDoFinalInto(input, output, offset));
  }

  #unspentEngine(): CipherSpi {
    const engine = this.#engine();
    this.#guard.assertUnspent();
    return engine;
  }

  #engine(): CipherSpi {
    if (this.#key === undefined) throw new IllegalStateError('the cipher has no key: call init first');
    this.#key.assertUsable();
    return this.#choice.engine;
  }
}
