import { InvalidAlgorithmParameterError } from '../base/errors.ts';
import { SecretKey } from '../keys/key.ts';
import { requireKey } from '../keys/requirements.ts';
import type { Provider } from '../registry/provider.ts';
import { EngineChoice } from './engine-choice.ts';
import { Facade } from './facade.ts';
import { KDFParameterSpec } from './kdf-specs.ts';
import type { TlsKeyMaterial, TlsKeyMaterialParameterSpec } from './kdf-tls-specs.ts';

/**
 * Derives keys. It keeps no state: each call goes to the first provider that takes the key in its spec.
 *
 * @example
 * ```ts
 * import { agree, generateKeyPair, HKDFParameterSpec, KDF } from '@anycurve/spi';
 *
 * const secret = agree(generateKeyPair('X25519').privateKey, generateKeyPair('X25519').publicKey);
 *
 * const purpose = new TextEncoder().encode('chat: client to server');
 * const spec = HKDFParameterSpec.ofExtract().addIKM(secret).thenExpand(purpose, 32);
 * const key = KDF.getInstance('HKDF-SHA256').deriveKey('AES', spec);
 * console.log(String(key), key.getEncoded()?.length); // AES secret key 32
 * ```
 */
export class KDF extends Facade {
  readonly #choice: EngineChoice<'KDF'>;

  private constructor(choice: EngineChoice<'KDF'>) {
    super(choice);
    this.#choice = choice;
  }

  /**
   * Finds an algorithm, such as `HKDF-SHA256`, `PBKDF2WithHmacSHA256` or `TLS12-PRF-SHA256`, in any provider or in the
   * given one.
   *
   * @throws A `NoSuchAlgorithmError` if no provider, or not the given one, offers the algorithm; a
   * `NoSuchProviderError` if no provider of that name is registered; an `IllegalArgumentError` if an argument has the
   * wrong type.
   */
  static getInstance(algorithm: string, provider?: Provider | string): KDF {
    return new KDF(new EngineChoice('KDF', algorithm, provider));
  }

  /**
   * Derives a key of the named algorithm, which stays in the provider that holds the input.
   *
   * @throws An `InvalidAlgorithmParameterError` if the spec is for another algorithm, or has a length that this one
   * cannot take or give; an `InvalidKeyError` if no provider takes the key in it; an `IllegalStateError` if that key
   * has been destroyed; an `IllegalArgumentError` if `algorithm` is no string; an `AsyncOnlyError` if the provider has
   * only the async twin.
   */
  deriveKey(algorithm: string, spec: KDFParameterSpec): SecretKey {
    return this.#choice.choose(KDF.#keyOf(spec), (engine) => engine.engineDeriveKey(algorithm, spec));
  }

  /**
   * The async twin of `deriveKey`. Prefer it for PBKDF2 and scrypt, which are slow by design.
   *
   * @throws What {@link KDF.deriveKey} throws.
   */
  async deriveKeyAsync(algorithm: string, spec: KDFParameterSpec): Promise<SecretKey> {
    return this.#choice.chooseAsync(KDF.#keyOf(spec), (engine) => engine.engineDeriveKeyAsync(algorithm, spec));
  }

  /**
   * Derives bytes.
   *
   * @throws What {@link KDF.deriveKey} throws.
   */
  deriveData(spec: KDFParameterSpec): Uint8Array<ArrayBuffer> {
    return this.#choice.choose(KDF.#keyOf(spec), (engine) => engine.engineDeriveData(spec));
  }

  /**
   * The async twin of `deriveData`.
   *
   * @throws What {@link KDF.deriveKey} throws.
   */
  async deriveDataAsync(spec: KDFParameterSpec): Promise<Uint8Array<ArrayBuffer>> {
    return this.#choice.chooseAsync(KDF.#keyOf(spec), (engine) => engine.engineDeriveDataAsync(spec));
  }

  /**
   * Derives the traffic keys of TLS 1.2. Only the `TLS12-PRF` algorithms do this.
   *
   * @throws An `UnsupportedOperationError` for any other algorithm; and what {@link KDF.deriveKey} throws.
   */
  deriveKeyMaterial(spec: TlsKeyMaterialParameterSpec): TlsKeyMaterial {
    return this.#choice.choose(KDF.#keyOf(spec), (engine) => engine.engineDeriveKeyMaterial(spec));
  }

  /**
   * The async twin of `deriveKeyMaterial`.
   *
   * @throws What {@link KDF.deriveKeyMaterial} throws.
   */
  async deriveKeyMaterialAsync(spec: TlsKeyMaterialParameterSpec): Promise<TlsKeyMaterial> {
    return this.#choice.chooseAsync(KDF.#keyOf(spec), (engine) => engine.engineDeriveKeyMaterialAsync(spec));
  }

  static #keyOf(spec: KDFParameterSpec): SecretKey | undefined {
    if (!(spec instanceof KDFParameterSpec)) throw new InvalidAlgorithmParameterError('a KDFParameterSpec is needed');
    const key = spec.getKey();
    return key === undefined ? undefined : requireKey(key, SecretKey, 'a secret key');
  }
}
