import { type Bytes, wiping } from '@anycurve/internal/bytes';
import { AsyncOnlyError, UnsupportedOperationError } from '../base/errors.ts';
import { type SecretKey, SecretKeySpec } from '../keys/key.ts';
import type { KDFParameterSpec } from './kdf-specs.ts';
import type { TlsKeyMaterial, TlsKeyMaterialParameterSpec } from './kdf-tls-specs.ts';

/** What a provider implements behind `KDF`. An engine keeps no state between calls. */
export abstract class KDFSpi {
  /** Derives bytes. Throws an `InvalidAlgorithmParameterError` to pass the spec on to the next provider. */
  engineDeriveData(_spec: KDFParameterSpec): Bytes {
    throw new AsyncOnlyError('deriveData');
  }

  /** The async twin of `engineDeriveData`. */
  async engineDeriveDataAsync(spec: KDFParameterSpec): Promise<Bytes> {
    return this.engineDeriveData(spec);
  }

  /** Derives a key. Override it to keep the key inside the provider. */
  engineDeriveKey(algorithm: string, spec: KDFParameterSpec): SecretKey {
    return wiping(this.engineDeriveData(spec), (bytes) => new SecretKeySpec(bytes, algorithm));
  }

  /** The async twin of `engineDeriveKey`. */
  async engineDeriveKeyAsync(algorithm: string, spec: KDFParameterSpec): Promise<SecretKey> {
    // A subclass that keeps keys to itself must not be bypassed because it has no twin.
    if (this.engineDeriveKey !== KDFSpi.prototype.engineDeriveKey) return this.engineDeriveKey(algorithm, spec);
    return wiping(await this.engineDeriveDataAsync(spec), (bytes) => new SecretKeySpec(bytes, algorithm));
  }

  /** Derives the traffic keys of TLS 1.2. */
  engineDeriveKeyMaterial(_spec: TlsKeyMaterialParameterSpec): TlsKeyMaterial {
    throw new UnsupportedOperationError('this key derivation function makes no TLS key block');
  }

  /** The async twin of `engineDeriveKeyMaterial`. */
  async engineDeriveKeyMaterialAsync(spec: TlsKeyMaterialParameterSpec): Promise<TlsKeyMaterial> {
    return this.engineDeriveKeyMaterial(spec);
  }
}
