import { InvalidAlgorithmParameterError } from '../base/errors.ts';
import { SecretKey } from '../keys/key.ts';
import { requireKey } from '../keys/requirements.ts';
import type { Provider } from '../registry/provider.ts';
import { EngineChoice } from './engine-choice.ts';
import { Facade } from './facade.ts';
import { KDFParameterSpec } from './kdf-specs.ts';
import type { TlsKeyMaterial, TlsKeyMaterialParameterSpec } from './kdf-tls-specs.ts';

/** Derives keys. It keeps no state: each call goes to the first provider that takes the key in its spec. */
export class KDF extends Facade {
  readonly #choice: EngineChoice<'KDF'>;

  private constructor(choice: EngineChoice<'KDF'>) {
    super(choice);
    this.#choice = choice;
  }

  /** Finds an algorithm, such as `HKDF-SHA256`, `PBKDF2WithHmacSHA256` or `TLS12-PRF-SHA256`, in any provider or in the given one. */
  static getInstance(algorithm: string, provider?: Provider | string): KDF {
    return new KDF(new EngineChoice('KDF', algorithm, provider));
  }

  /** Derives a key of the named algorithm, which stays in the provider that holds the input. */
  deriveKey(algorithm: string, spec: KDFParameterSpec): SecretKey {
    return this.#choice.choose(KDF.#keyOf(spec), (engine) => engine.engineDeriveKey(algorithm, spec));
  }

  /** The async twin of `deriveKey`. */
  async deriveKeyAsync(algorithm: string, spec: KDFParameterSpec): Promise<SecretKey> {
    return this.#choice.chooseAsync(KDF.#keyOf(spec), (engine) => engine.engineDeriveKeyAsync(algorithm, spec));
  }

  /** Derives bytes. */
  deriveData(spec: KDFParameterSpec): Uint8Array<ArrayBuffer> {
    return this.#choice.choose(KDF.#keyOf(spec), (engine) => engine.engineDeriveData(spec));
  }

  /** The async twin of `deriveData`. */
  async deriveDataAsync(spec: KDFParameterSpec): Promise<Uint8Array<ArrayBuffer>> {
    return this.#choice.chooseAsync(KDF.#keyOf(spec), (engine) => engine.engineDeriveDataAsync(spec));
  }

  /** Derives the traffic keys of TLS 1.2. Only the `TLS12-PRF` algorithms do this. */
  deriveKeyMaterial(spec: TlsKeyMaterialParameterSpec): TlsKeyMaterial {
    return this.#choice.choose(KDF.#keyOf(spec), (engine) => engine.engineDeriveKeyMaterial(spec));
  }

  /** The async twin of `deriveKeyMaterial`. */
  async deriveKeyMaterialAsync(spec: TlsKeyMaterialParameterSpec): Promise<TlsKeyMaterial> {
    return this.#choice.chooseAsync(KDF.#keyOf(spec), (engine) => engine.engineDeriveKeyMaterialAsync(spec));
  }

  static #keyOf(spec: KDFParameterSpec): SecretKey | undefined {
    if (!(spec instanceof KDFParameterSpec)) throw new InvalidAlgorithmParameterError('a KDFParameterSpec is needed');
    const key = spec.getKey();
    return key === undefined ? undefined : requireKey(key, SecretKey, 'a secret key');
  }
}
