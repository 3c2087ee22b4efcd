import { der, primitiveTag } from '@anycurve/der';
import type { Bytes } from '@anycurve/internal/bytes';
import { InvalidKeyError } from '../base/errors.ts';
import type { NamedParameterSpec } from '../parameters/specs.ts';
import { encodePrivateKeyInfo } from './encoding/key-info.ts';
import { PrivateKey } from './key.ts';
import { ML_KEM_NAMES, mlKemOf } from './ml-kem-schemes.ts';
import { copyKeyBytes, RawPublicKey, requireNamed } from './raw.ts';

/** The length of the seed d ‖ z. */
export const ML_KEM_SEED_BYTES = 64;

// FIPS 203 §7.2: a public key is coefficients modulo q, two in three bytes, and then the seed of the matrix.
const MODULUS = 3329;
const MATRIX_SEED_BYTES = 32;

/**
 * An ML-KEM encapsulation key.
 *
 * @example
 * ```ts
 * import { generateKeyPair, KEM, MLKEMPublicKey, NamedParameterSpec } from '@anycurve/spi';
 *
 * // This stands in for the bytes that a peer has sent.
 * const received = generateKeyPair('ML-KEM-768').publicKey.getRawBytes();
 *
 * const key = new MLKEMPublicKey(NamedParameterSpec.ML_KEM_768, received);
 * console.log(KEM.getInstance('ML-KEM').newEncapsulator(key).encapsulate().encapsulation().length); // 1088
 * ```
 */
export class MLKEMPublicKey extends RawPublicKey {
  /**
   * Copies the bytes, and makes the modulus check of FIPS 203 §7.2.
   *
   * @throws An `InvalidKeyError` if they have the wrong length or fail that check; an `InvalidAlgorithmParameterError`
   * unless the parameters are a set of ML-KEM; an `IllegalArgumentError` if they are not bytes.
   */
  constructor(params: NamedParameterSpec, bytes: Uint8Array) {
    super(params, bytes, mlKemOf(params).publicKeyBytes);
    for (let at = 0; at < bytes.length - MATRIX_SEED_BYTES; at += 3) {
      const pair = bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16);
      if ((pair & 0xfff) >= MODULUS || pair >> 12 >= MODULUS) {
        throw new InvalidKeyError('a coefficient of the ML-KEM public key is out of range');
      }
    }
  }

  /** Always `ML-KEM`. */
  getAlgorithm(): string {
    return 'ML-KEM';
  }
}

/** An ML-KEM decapsulation key that is held in memory. */
export class SoftwareMLKEMPrivateKey extends PrivateKey {
  readonly #params: NamedParameterSpec;
  readonly #seed: Uint8Array;
  readonly #expanded: Uint8Array;
  readonly #publicKey: MLKEMPublicKey;

  constructor(params: NamedParameterSpec, seed: Uint8Array) {
    super();
    this.#params = params;
    this.#seed = copyKeyBytes(seed, ML_KEM_SEED_BYTES, 'the seed of an ML-KEM key');
    const { publicKey, secretKey } = mlKemOf(params).kem.keygen(this.#seed);
    this.#expanded = secretKey;
    this.#publicKey = new MLKEMPublicKey(params, publicKey);
  }

  /** The decapsulation key itself, not a copy. */
  get expanded(): Uint8Array {
    this.assertUsable();
    return this.#expanded;
  }

  getAlgorithm(): string {
    return 'ML-KEM';
  }

  override getParams(): NamedParameterSpec {
    return this.#params;
  }

  getSeed(): Uint8Array {
    this.assertUsable();
    return this.#seed.slice();
  }

  override getPublicKey(): MLKEMPublicKey {
    this.assertUsable();
    return this.#publicKey;
  }

  override getFormat(): string {
    return 'PKCS#8';
  }

  override getEncoded(): Bytes {
    this.assertUsable();
    const name = requireNamed(this.#params, ML_KEM_NAMES);
    return encodePrivateKeyInfo(name, undefined, der.octetString(this.#seed, primitiveTag(0)));
  }

  protected override wipe(): void {
    this.#seed.fill(0);
    this.#expanded.fill(0);
  }
}
