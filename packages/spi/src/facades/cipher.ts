import { EMPTY, inputRange, requireBytes } from '../bytes.ts';
import { type CipherMode, type CipherSpi, DECRYPT_MODE, ENCRYPT_MODE } from '../engines/cipher-spi.ts';
import { IllegalArgumentError, IllegalStateError } from '../errors.ts';
import { SecretKey } from '../keys/key.ts';
import type { AlgorithmParameterSpec } from '../specs/parameters.ts';
import { SecureRandom } from './secure-random.ts';
import { EngineChoice, requireKey } from '../registry/engine-choice.ts';
import type { Provider } from '../registry/provider.ts';
import { Facade } from './facade.ts';

/** Encrypts and decrypts messages that fit in memory. An authenticated ciphertext ends with its tag. */
export class Cipher extends Facade {
  /** The mode in which `init` prepares to encrypt. */
  static readonly ENCRYPT_MODE = ENCRYPT_MODE;
  /** The mode in which `init` prepares to decrypt. */
  static readonly DECRYPT_MODE = DECRYPT_MODE;

  readonly #choice: EngineChoice<'Cipher'>;
  #key: SecretKey | undefined;

  private constructor(choice: EngineChoice<'Cipher'>) {
    super(choice);
    this.#choice = choice;
  }

  /** Finds an algorithm, such as `AES/GCM/NoPadding` or `ChaCha20-Poly1305`, in any provider or in the given one. */
  static getInstance(algorithm: string, provider?: Provider | string): Cipher {
    return new Cipher(new EngineChoice('Cipher', algorithm, provider));
  }

  /** Starts a message, and chooses the provider. To encrypt without parameters, a random IV is drawn: see `getIV`. */
  init(mode: CipherMode, key: SecretKey, params?: AlgorithmParameterSpec | null, random?: SecureRandom): void {
    if (params instanceof SecureRandom) return this.init(mode, key, null, params);
    this.#key = undefined;
    if (mode !== ENCRYPT_MODE && mode !== DECRYPT_MODE) {
      throw new IllegalArgumentError('the mode must be Cipher.ENCRYPT_MODE or Cipher.DECRYPT_MODE');
    }
    requireKey(key, SecretKey, 'a secret key');
    this.#choice.choose(key, (engine) => engine.engineInit(mode, key, params ?? null, random));
    this.#key = key;
  }

  /** The length of a block in bytes, or 0 for a stream cipher. */
  getBlockSize(): number {
    return this.#choice.engine.engineGetBlockSize();
  }

  /** The IV or nonce in use, if there is one. */
  getIV(): Uint8Array | null {
    return this.#key === undefined ? null : this.#choice.engine.engineGetIV();
  }

  /** The most bytes that `doFinal` can give for that much more input. */
  getOutputSize(inputLength: number): number {
    return this.#engine().engineGetOutputSize(inputLength);
  }

  /** Adds associated data, which must all come before the input. */
  updateAAD(data: Uint8Array, offset?: number, length?: number): void {
    this.#engine().engineUpdateAAD(inputRange(data, offset, length));
  }

  /** Adds input, and returns what output is ready. The built-in providers keep it all for `doFinal`. */
  update(input: Uint8Array, offset?: number, length?: number): Uint8Array {
    return this.#engine().engineUpdate(inputRange(input, offset, length));
  }

  /** Adds any last input, and returns the rest of the output. To encrypt again, an AEAD needs a new `init`. */
  doFinal(input?: Uint8Array): Uint8Array;
  /** As above, but writes to `output`, which may overlap the input, and returns the length. */
  doFinal(input: Uint8Array, output: Uint8Array, outputOffset?: number): number;
  doFinal(input: Uint8Array = EMPTY, output?: Uint8Array, outputOffset = 0): Uint8Array | number {
    const engine = this.#engine();
    requireBytes(input, 'the input');
    return output === undefined ? engine.engineDoFinal(input) : engine.engineDoFinalInto(input, output, outputOffset);
  }

  /** The async twin of `doFinal`. */
  async doFinalAsync(input: Uint8Array = EMPTY): Promise<Uint8Array> {
    return this.#engine().engineDoFinalAsync(requireBytes(input, 'the input'));
  }

  #engine(): CipherSpi {
    if (this.#key === undefined) throw new IllegalStateError('the cipher has no key: call init first');
    this.#key.assertUsable();
    return this.#choice.engine;
  }
}
