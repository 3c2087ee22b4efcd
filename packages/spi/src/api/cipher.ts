import { EMPTY, wiping } from '@anycurve/internal/bytes';
import { forgetOnSnapshot, isBuildingSnapshot } from '@anycurve/internal/snapshot';
import { byteRange, requireBytes, requireInteger, requireRoom } from '../base/bytes.ts';
import { IllegalArgumentError, IllegalStateError, InvalidKeyError, NoSuchAlgorithmError } from '../base/errors.ts';
import { optionalRandom } from '../base/random.ts';
import { Key, PrivateKey, PublicKey, SecretKey } from '../keys/key.ts';
import { encodingOf, requireKey } from '../keys/requirements.ts';
import type { AlgorithmParameterSpec } from '../parameters/specs.ts';
import type { Provider } from '../registry/provider.ts';
import { type CipherMode, type CipherSpi, DECRYPT_MODE, ENCRYPT_MODE, UNWRAP_MODE, WRAP_MODE } from './cipher-spi.ts';
import { EngineChoice } from './engine-choice.ts';
import { Facade } from './facade.ts';
import { NonceGuard } from './nonce-guard.ts';
import { SecureRandom } from './secure-random.ts';
import { asUnwrapFailure, keyReader, PRIVATE_KEY, PUBLIC_KEY, SECRET_KEY } from './wrapped-keys.ts';

/** Java's names for RSA encryption with the padding of PKCS#1 v1.5, and its OID. */
const PKCS1_ENCRYPTION = /^(RSA(\/\w*\/PKCS1Padding)?|1\.2\.840\.113549\.1\.1\.1)$/i;

/**
 * Encrypts and decrypts messages that fit in memory. An authenticated ciphertext ends with its tag.
 *
 * @example
 * ```ts
 * import { Cipher, GCMParameterSpec, KeyGenerator } from '@anycurve/spi';
 *
 * const key = KeyGenerator.getInstance('AES').generateKey();
 * const cipher = Cipher.getInstance('AES/GCM/NoPadding');
 *
 * // Without parameters, a fresh nonce is drawn. Send it along with the ciphertext.
 * cipher.init(Cipher.ENCRYPT_MODE, key);
 * const nonce = cipher.getIV()!;
 * const ciphertext = cipher.doFinal(new TextEncoder().encode('Hello'));
 *
 * cipher.init(Cipher.DECRYPT_MODE, key, new GCMParameterSpec(128, nonce));
 * console.log(new TextDecoder().decode(cipher.doFinal(ciphertext))); // Hello
 * ```
 */
export class Cipher extends Facade {
  /** The mode in which `init` prepares to encrypt. */
  static readonly ENCRYPT_MODE = ENCRYPT_MODE;
  /** The mode in which `init` prepares to decrypt. */
  static readonly DECRYPT_MODE = DECRYPT_MODE;
  /** The mode in which `init` prepares for `wrap`. */
  static readonly WRAP_MODE = WRAP_MODE;
  /** The mode in which `init` prepares for `unwrap`. */
  static readonly UNWRAP_MODE = UNWRAP_MODE;
  /** Tells `unwrap` to expect a public key. */
  static readonly PUBLIC_KEY = PUBLIC_KEY;
  /** Tells `unwrap` to expect a private key. */
  static readonly PRIVATE_KEY = PRIVATE_KEY;
  /** Tells `unwrap` to expect a secret key. */
  static readonly SECRET_KEY = SECRET_KEY;

  readonly #choice: EngineChoice<'Cipher'>;
  readonly #guard = new NonceGuard();
  #key: Key | undefined;
  #mode = 0;

  private constructor(choice: EngineChoice<'Cipher'>) {
    super(choice);
    this.#choice = choice;
  }

  /**
   * Finds an algorithm, such as `AES/GCM/NoPadding` or `RSA/ECB/OAEPPadding`, in any provider or in the given one. RSA
   * with the padding of PKCS#1 v1.5 is not offered.
   *
   * @throws A `NoSuchAlgorithmError` if no provider, or not the given one, offers the algorithm; a
   * `NoSuchProviderError` if no provider of that name is registered; an `IllegalArgumentError` if an argument has the
   * wrong type.
   */
  static getInstance(algorithm: string, provider?: Provider | string): Cipher {
    try {
      return new Cipher(new EngineChoice('Cipher', algorithm, provider));
    } catch (error) {
      if (!(error instanceof NoSuchAlgorithmError) || !PKCS1_ENCRYPTION.test(algorithm)) throw error;
      throw new NoSuchAlgorithmError(
        'RSA encryption with PKCS#1 v1.5 is not offered, since whoever can tell whether a decryption worked can ' +
          "decrypt and sign with the key (Bleichenbacher's attack): use RSA/ECB/OAEPPadding",
      );
    }
  }

  /**
   * Starts a message, and chooses the provider. To encrypt without parameters, a random IV is drawn: see `getIV`.
   * With RSA, a public key encrypts and wraps, and a private key decrypts and unwraps.
   *
   * @throws An `IllegalStateError`: `NONCE_REUSED` if an AEAD is given the key and nonce of this object's previous
   * encryption, or `ILLEGAL_STATE` if the key has been destroyed. An `InvalidKeyError` if no provider takes the key in
   * this mode; an `InvalidAlgorithmParameterError` if the parameters do not suit, or a decryption lacks its IV; an
   * `UnsupportedOperationError` to encrypt with RC2 or RC4; an `IllegalArgumentError` for an unknown mode.
   */
  init(
    mode: CipherMode | typeof Cipher.WRAP_MODE | typeof Cipher.UNWRAP_MODE,
    key: Key,
    params?: AlgorithmParameterSpec | null,
    random?: SecureRandom,
  ): void {
    if (params instanceof SecureRandom) return this.init(mode, key, null, params);
    this.#key = undefined;
    this.#guard.reset();
    const encrypts = mode === ENCRYPT_MODE || mode === WRAP_MODE;
    if (!encrypts && mode !== DECRYPT_MODE && mode !== UNWRAP_MODE) {
      throw new IllegalArgumentError('the mode must be Cipher.ENCRYPT_MODE, DECRYPT_MODE, WRAP_MODE or UNWRAP_MODE');
    }
    const [spec, source] = [params ?? null, optionalRandom(random)];
    requireKey(key, Key, 'a key');
    if (key instanceof SecretKey) {
      this.#choice.choose(key, (engine) =>
        engine.engineInit(encrypts ? ENCRYPT_MODE : DECRYPT_MODE, key, spec, source),
      );
      if (encrypts) this.#guard.prepare(this.#choice.engine, key, spec);
    } else if (encrypts && key instanceof PublicKey) {
      this.#choice.choose(key, (engine) => engine.engineInitPublic(key, spec, source));
    } else if (!encrypts && key instanceof PrivateKey) {
      this.#choice.choose(key, (engine) => engine.engineInitPrivate(key, spec));
    } else {
      throw new InvalidKeyError(
        `a secret or ${encrypts ? 'public' : 'private'} key is needed, not this ${String(key)}`,
      );
    }
    this.#key = key;
    this.#mode = mode;
    // Every process that started from the snapshot would encrypt a message of its own under this one nonce.
    if (encrypts && isBuildingSnapshot()) forgetOnSnapshot(() => (this.#key = undefined));
  }

  /** The length of a block in bytes, or 0 for a stream cipher. */
  getBlockSize(): number {
    return this.#choice.engine.engineGetBlockSize();
  }

  /** The IV or nonce in use, if there is one. */
  getIV(): Uint8Array<ArrayBuffer> | null {
    return this.#key === undefined ? null : this.#choice.engine.engineGetIV();
  }

  /**
   * The most bytes that `doFinal` can give for that much more input.
   *
   * @throws An `IllegalArgumentError` unless the length is a whole number from 0; an `IllegalStateError` before `init`,
   * or if the key has been destroyed.
   */
  getOutputSize(inputLength: number): number {
    return this.#engine().engineGetOutputSize(requireInteger(inputLength, 'the length', 0, Number.MAX_SAFE_INTEGER));
  }

  /**
   * Adds associated data, which must all come before the input.
   *
   * @throws An `UnsupportedOperationError` if the cipher is no AEAD; an `IllegalStateError` before `init`, after input,
   * after an encryption has ended, or if the key has been destroyed; an `IllegalArgumentError` if the input is not
   * bytes, or the offset or length lies outside it.
   */
  updateAAD(data: Uint8Array, offset?: number, length?: number): void {
    this.#unspentEngine().engineUpdateAAD(byteRange(data, 'the associated data', offset, length));
  }

  /**
   * Adds input, and returns what output is ready. The built-in providers keep it all for `doFinal`.
   *
   * @throws An `IllegalStateError` before `init`, in a mode for wrapping, after an AEAD's encryption has ended, or if
   * the key has been destroyed; an `IllegalArgumentError` if the input is not bytes, or the offset or length lies
   * outside it.
   */
  update(input: Uint8Array, offset?: number, length?: number): Uint8Array<ArrayBuffer>;
  /**
   * As above, but writes to `output` and returns the length. There must be room for `getOutputSize(length)` bytes.
   *
   * @throws A `ShortBufferError` if there is less room, after which the call can be repeated; and what
   * {@link Cipher.update} throws.
   */
  update(input: Uint8Array, offset: number, length: number, output: Uint8Array, outputOffset?: number): number;
  update(
    input: Uint8Array,
    offset?: number,
    length?: number,
    output?: Uint8Array,
    outputOffset = 0,
  ): Uint8Array<ArrayBuffer> | number {
    this.#requireMode(ENCRYPT_MODE, DECRYPT_MODE);
    const engine = this.#unspentEngine();
    const part = byteRange(input, 'the input', offset, length);
    if (output === undefined) return this.#guard.release(engine.engineUpdate(part));
    requireRoom(output, outputOffset, engine.engineGetOutputSize(part.length));
    const ready = this.#guard.release(engine.engineUpdate(part));
    if (ready.length > 0) output.set(ready, outputOffset);
    return ready.length;
  }

  /**
   * Adds any last input, and returns the rest of the output. To encrypt again, an AEAD needs a new `init`.
   *
   * @throws An `AEADBadTagError` if the key, nonce, associated data or ciphertext is not what was sent; a
   * `BadPaddingError` if any other decryption fails; an `IllegalBlockSizeError` for a length that the cipher does not
   * take; an `AsyncOnlyError` if the provider has only the async twin; and what {@link Cipher.update} throws.
   */
  doFinal(input?: Uint8Array): Uint8Array<ArrayBuffer>;
  /**
   * As above, for a part of an array.
   *
   * @throws What {@link Cipher.doFinal} throws.
   */
  doFinal(input: Uint8Array, offset: number, length: number): Uint8Array<ArrayBuffer>;
  /**
   * Adds the last input, writes the rest of the output to `output`, which may overlap it, and returns the length.
   *
   * @throws A `ShortBufferError` if the output does not fit, after which the call can be repeated; and what
   * {@link Cipher.doFinal} throws.
   */
  doFinal(input: Uint8Array, output: Uint8Array, outputOffset?: number): number;
  /**
   * As above, for a part of an array.
   *
   * @throws What {@link Cipher.doFinal} throws.
   */
  doFinal(input: Uint8Array, offset: number, length: number, output: Uint8Array, outputOffset?: number): number;
  /**
   * As above, with no more input.
   *
   * @throws What {@link Cipher.doFinal} throws.
   */
  doFinal(output: Uint8Array, outputOffset: number): number;
  doFinal(
    bytes: Uint8Array = EMPTY,
    second?: Uint8Array | number,
    third?: number,
    output?: Uint8Array,
    outputOffset = 0,
  ): Uint8Array<ArrayBuffer> | number {
    this.#requireMode(ENCRYPT_MODE, DECRYPT_MODE);
    if (second === undefined) return this.#finish(requireBytes(bytes, 'the input'));
    if (typeof second !== 'number') return this.#finishInto(requireBytes(bytes, 'the input'), second, third ?? 0);
    if (third === undefined) return this.#finishInto(EMPTY, bytes, second);
    const part = byteRange(bytes, 'the input', second, third);
    return output === undefined ? this.#finish(part) : this.#finishInto(part, output, outputOffset);
  }

  /**
   * The async twin of `doFinal`.
   *
   * @throws What {@link Cipher.doFinal} throws.
   */
  async doFinalAsync(input: Uint8Array = EMPTY): Promise<Uint8Array<ArrayBuffer>> {
    this.#requireMode(ENCRYPT_MODE, DECRYPT_MODE);
    return this.#finishAsync(requireBytes(input, 'the input'));
  }

  /**
   * Encrypts the encoding of a key, which must be able to leave its provider. It needs `WRAP_MODE`.
   *
   * @example
   * ```ts
   * import { Cipher, KeyGenerator } from '@anycurve/spi';
   *
   * const generator = KeyGenerator.getInstance('AES');
   * const [masterKey, dataKey] = [generator.generateKey(), generator.generateKey()];
   *
   * const cipher = Cipher.getInstance('AES/KW/NoPadding');
   * cipher.init(Cipher.WRAP_MODE, masterKey);
   * const wrapped = cipher.wrap(dataKey);
   *
   * cipher.init(Cipher.UNWRAP_MODE, masterKey);
   * console.log(cipher.unwrap(wrapped, 'AES', Cipher.SECRET_KEY).equals(dataKey)); // true
   * ```
   * @throws An `InvalidKeyError` if the key cannot leave its provider; an `IllegalBlockSizeError` if the cipher does
   * not take the length of its encoding; an `IllegalStateError` in another mode, or if either key has been destroyed;
   * an `AsyncOnlyError` if the provider has only the async twin.
   */
  wrap(key: Key): Uint8Array<ArrayBuffer> {
    return wiping(this.#encodingToWrap(key), (encoded) => this.#finish(encoded));
  }

  /**
   * The async twin of `wrap`.
   *
   * @throws What {@link Cipher.wrap} throws.
   */
  async wrapAsync(key: Key): Promise<Uint8Array<ArrayBuffer>> {
    const encoded = this.#encodingToWrap(key);
    return this.#finishAsync(encoded).finally(() => encoded.fill(0));
  }

  /**
   * Decrypts a secret key of the named algorithm into memory. It needs `UNWRAP_MODE`.
   *
   * @throws An `InvalidKeyError` with the code `UNWRAP_FAILED`, whatever is wrong with the data; an `IllegalStateError`
   * in another mode, or if the unwrapping key has been destroyed; an `AsyncOnlyError` if the provider has only the
   * async twin.
   */
  unwrap(wrapped: Uint8Array, algorithm: string, type: typeof Cipher.SECRET_KEY): SecretKey;
  /**
   * The same for a private key, which was wrapped as PKCS#8.
   *
   * @throws A `NoSuchAlgorithmError` if there is no `KeyFactory` for the algorithm; and what {@link Cipher.unwrap}
   * throws.
   */
  unwrap(wrapped: Uint8Array, algorithm: string, type: typeof Cipher.PRIVATE_KEY): PrivateKey;
  /**
   * The same for a public key, which was wrapped as a SubjectPublicKeyInfo.
   *
   * @throws What {@link Cipher.unwrap} throws.
   */
  unwrap(wrapped: Uint8Array, algorithm: string, type: typeof Cipher.PUBLIC_KEY): PublicKey;
  /**
   * The same, for a type that is known only at run time.
   *
   * @throws An `IllegalArgumentError` for an unknown type; and what {@link Cipher.unwrap} throws.
   */
  unwrap(wrapped: Uint8Array, algorithm: string, type: number): Key;
  unwrap(wrapped: Uint8Array, algorithm: string, type: number): Key {
    this.#requireMode(UNWRAP_MODE);
    const read = keyReader(algorithm, type);
    try {
      return read(this.#finish(requireBytes(wrapped, 'the wrapped key')));
    } catch (error) {
      throw asUnwrapFailure(error);
    }
  }

  /**
   * The async twin of `unwrap`, for a secret key.
   *
   * @throws What {@link Cipher.unwrap} throws.
   */
  unwrapAsync(wrapped: Uint8Array, algorithm: string, type: typeof Cipher.SECRET_KEY): Promise<SecretKey>;
  /**
   * The async twin of `unwrap`, for a private key.
   *
   * @throws What {@link Cipher.unwrap} throws.
   */
  unwrapAsync(wrapped: Uint8Array, algorithm: string, type: typeof Cipher.PRIVATE_KEY): Promise<PrivateKey>;
  /**
   * The async twin of `unwrap`, for a public key.
   *
   * @throws What {@link Cipher.unwrap} throws.
   */
  unwrapAsync(wrapped: Uint8Array, algorithm: string, type: typeof Cipher.PUBLIC_KEY): Promise<PublicKey>;
  /**
   * The async twin of `unwrap`, for a type that is known only at run time.
   *
   * @throws What {@link Cipher.unwrap} throws.
   */
  unwrapAsync(wrapped: Uint8Array, algorithm: string, type: number): Promise<Key>;
  async unwrapAsync(wrapped: Uint8Array, algorithm: string, type: number): Promise<Key> {
    this.#requireMode(UNWRAP_MODE);
    const read = keyReader(algorithm, type);
    try {
      return read(await this.#finishAsync(requireBytes(wrapped, 'the wrapped key')));
    } catch (error) {
      throw asUnwrapFailure(error);
    }
  }

  #encodingToWrap(key: Key): Uint8Array {
    this.#requireMode(WRAP_MODE);
    return encodingOf(requireKey(key, Key, 'a key to wrap'));
  }

  /** Without a key there is no mode, and `#engine` says so. */
  #requireMode(mode: number, otherMode = mode): void {
    if (this.#key === undefined || this.#mode === mode || this.#mode === otherMode) return;
    throw new IllegalStateError('wrap needs WRAP_MODE, unwrap needs UNWRAP_MODE, and those modes are for nothing else');
  }

  #finishAsync(input: Uint8Array): Promise<Uint8Array<ArrayBuffer>> {
    const engine = this.#engine();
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
