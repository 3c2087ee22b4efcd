import { type Bytes, wiping } from '@anycurve/internal/bytes';
import { AsyncOnlyError, UnsupportedOperationError } from '../base/errors.ts';
import { type SecretKey, SecretKeySpec } from '../keys/key.ts';
import type { KDFParameterSpec } from './kdf-specs.ts';
import type { TlsKeyMaterial, TlsKeyMaterialParameterSpec } from './kdf-tls-specs.ts';

/**
 * What a provider implements behind `KDF`. An engine keeps no state between calls.
 *
 * @example
 * ```ts
 * import { InvalidAlgorithmParameterError, KDF, KDFParameterSpec, KDFSpi, Provider } from '@anycurve/spi';
 *
 * // This stands in for a service that derives a key for each tenant, from a master key that only it holds.
 * const master = await crypto.subtle.generateKey({ name: 'HMAC', hash: 'SHA-256' }, false, ['sign']);
 * const derive = async (tenant: string) => Buffer.from(await crypto.subtle.sign('HMAC', master, Buffer.from(tenant)));
 *
 * class TenantSpec extends KDFParameterSpec {
 *   constructor(readonly tenant: string) {
 *     super();
 *   }
 *   getKey = () => undefined;
 * }
 *
 * class TenantKdf extends KDFSpi {
 *   override async engineDeriveDataAsync(spec: KDFParameterSpec) {
 *     if (spec instanceof TenantSpec) return derive(spec.tenant);
 *     throw new InvalidAlgorithmParameterError('a TenantSpec is needed');
 *   }
 * }
 *
 * const provider = new Provider('Service');
 * provider.putService({ type: 'KDF', algorithm: 'Tenant', create: () => new TenantKdf() });
 * const key = await KDF.getInstance('Tenant', provider).deriveKeyAsync('AES', new TenantSpec('example.com'));
 * console.log(String(key)); // AES secret key
 * ```
 */
export abstract class KDFSpi {
  /**
   * Derives bytes.
   *
   * @throws An `InvalidAlgorithmParameterError`, to pass the spec on to the next provider. Unless it is overridden, an
   * `AsyncOnlyError`.
   */
  engineDeriveData(_spec: KDFParameterSpec): Bytes {
    throw new AsyncOnlyError('deriveData');
  }

  /** The async twin of `engineDeriveData`. */
  async engineDeriveDataAsync(spec: KDFParameterSpec): Promise<Bytes> {
    return this.engineDeriveData(spec);
  }

  /**
   * Derives a key. Override it to keep the key inside the provider.
   *
   * @throws What {@link KDFSpi.engineDeriveData} throws.
   */
  engineDeriveKey(algorithm: string, spec: KDFParameterSpec): SecretKey {
    return wiping(this.engineDeriveData(spec), (bytes) => new SecretKeySpec(bytes, algorithm));
  }

  /** The async twin of `engineDeriveKey`. */
  async engineDeriveKeyAsync(algorithm: string, spec: KDFParameterSpec): Promise<SecretKey> {
    // A subclass that keeps keys to itself must not be bypassed because it has no twin.
    if (this.engineDeriveKey !== KDFSpi.prototype.engineDeriveKey) return this.engineDeriveKey(algorithm, spec);
    return wiping(await this.engineDeriveDataAsync(spec), (bytes) => new SecretKeySpec(bytes, algorithm));
  }

  /**
   * Derives the traffic keys of TLS 1.2.
   *
   * @throws An `UnsupportedOperationError`, unless it is overridden.
   */
  engineDeriveKeyMaterial(_spec: TlsKeyMaterialParameterSpec): TlsKeyMaterial {
    throw new UnsupportedOperationError('this key derivation function makes no TLS key block');
  }

  /** The async twin of `engineDeriveKeyMaterial`. */
  async engineDeriveKeyMaterialAsync(spec: TlsKeyMaterialParameterSpec): Promise<TlsKeyMaterial> {
    return this.engineDeriveKeyMaterial(spec);
  }
}
