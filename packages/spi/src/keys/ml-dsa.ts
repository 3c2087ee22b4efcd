import { der, primitiveTag } from '@anycurve/der';
import { type Bytes, sameBytes, wiping } from '@anycurve/internal/bytes';
import type { DSA } from '@noble/post-quantum/ml-dsa.js';
import { nobleMlDsa } from '#deferred';
import { InvalidKeyError } from '../base/errors.ts';
import type { NamedParameterSpec } from '../parameters/specs.ts';
import { encodePrivateKeyInfo } from './encoding/key-info.ts';
import { PrivateKey } from './key.ts';
import { checkExpandedKey } from './ml-dsa-expanded.ts';
import { ML_DSA_NAMES, ML_DSA_SEED_BYTES, mlDsaSetOf } from './ml-dsa-sets.ts';
import { copyKeyBytes, RawPublicKey, requireNamed } from './raw.ts';

/** The implementation of the set that the parameters name. */
export function mlDsaOf(params: NamedParameterSpec): DSA {
  const { ml_dsa44, ml_dsa65, ml_dsa87 } = nobleMlDsa();
  return { 'ML-DSA-44': ml_dsa44, 'ML-DSA-65': ml_dsa65, 'ML-DSA-87': ml_dsa87 }[requireNamed(params, ML_DSA_NAMES)];
}

/**
 * An ML-DSA public key.
 *
 * @example
 * ```ts
 * import { generateKeyPair, MLDSAPublicKey, NamedParameterSpec, sign, verify } from '@anycurve/spi';
 *
 * const signer = generateKeyPair('ML-DSA-65');
 * const message = new TextEncoder().encode('Hello');
 * const [bytes, signed] = [signer.publicKey.getRawBytes(), sign(signer.privateKey, message)];
 *
 * const key = new MLDSAPublicKey(NamedParameterSpec.ML_DSA_65, bytes);
 * console.log(verify(key, message, signed)); // true
 * ```
 */
export class MLDSAPublicKey extends RawPublicKey {
  /**
   * Copies the bytes. Any of the right length are a key (FIPS 204 §3.6.2).
   *
   * @throws An `InvalidKeyError` if they have the wrong length; an `InvalidAlgorithmParameterError` unless the
   * parameters are a set of ML-DSA; an `IllegalArgumentError` if they are not bytes.
   */
  constructor(params: NamedParameterSpec, bytes: Uint8Array) {
    super(params, bytes, mlDsaSetOf(params).publicKeyBytes);
  }

  /** Always `ML-DSA`. */
  getAlgorithm(): string {
    return 'ML-DSA';
  }
}

/** The three forms of a private key (RFC 9881 §6): its seed, the key that the seed expands to, or both. */
export type MlDsaSecret = { seed: Uint8Array; expanded?: Uint8Array } | { seed?: undefined; expanded: Uint8Array };

/** An ML-DSA private key that is held in memory. It is written in the form in which it was given. */
export class SoftwareMLDSAPrivateKey extends PrivateKey {
  readonly #params: NamedParameterSpec;
  readonly #seed: Uint8Array | undefined;
  readonly #expanded: Uint8Array;
  readonly #writesExpanded: boolean;
  readonly #publicKey: MLDSAPublicKey;

  /** Takes a seed, or any of the forms. It copies the bytes, and refuses parts that do not belong together. */
  constructor(params: NamedParameterSpec, secret: Uint8Array | MlDsaSecret) {
    super();
    const { seed, expanded }: MlDsaSecret = secret instanceof Uint8Array ? { seed: secret } : secret;
    const [set, dsa] = [mlDsaSetOf(params), mlDsaOf(params)];
    this.#params = params;
    this.#writesExpanded = expanded !== undefined;
    if (seed === undefined) {
      this.#expanded = copyKeyBytes(expanded, set.expandedKeyBytes, `an expanded ${params.getName()} key`);
      this.#publicKey = new MLDSAPublicKey(params, checkExpandedKey(set, this.#expanded, dsa.getPublicKey));
      return;
    }
    this.#seed = copyKeyBytes(seed, ML_DSA_SEED_BYTES, 'the seed of an ML-DSA key');
    const { publicKey, secretKey } = dsa.keygen(this.#seed);
    this.#expanded = secretKey;
    this.#publicKey = new MLDSAPublicKey(params, publicKey);
    if (expanded !== undefined && !sameBytes(expanded, secretKey)) {
      this.wipe();
      throw new InvalidKeyError('the ML-DSA key is not the one that its seed expands to');
    }
  }

  /** The signing key itself, not a copy. */
  get expanded(): Uint8Array {
    this.assertUsable();
    return this.#expanded;
  }

  getAlgorithm(): string {
    return 'ML-DSA';
  }

  override getParams(): NamedParameterSpec {
    return this.#params;
  }

  /** A copy of the seed. An expanded key does not reveal it. */
  getSeed(): Bytes {
    this.assertUsable();
    if (this.#seed === undefined) throw new InvalidKeyError(`this ${this.toString()} was read without its seed`);
    return this.#seed.slice();
  }

  override getPublicKey(): MLDSAPublicKey {
    this.assertUsable();
    return this.#publicKey;
  }

  override getFormat(): string {
    return 'PKCS#8';
  }

  override getEncoded(): Bytes {
    this.assertUsable();
    return encodePrivateKeyInfo(requireNamed(this.#params, ML_DSA_NAMES), undefined, this.#encodeSecret());
  }

  /** The form does not count. */
  override equals(other: unknown): boolean {
    if (other === this || !(other instanceof SoftwareMLDSAPrivateKey)) return super.equals(other);
    return sameBytes(this.expanded, other.expanded);
  }

  protected override wipe(): void {
    this.#seed?.fill(0);
    this.#expanded.fill(0);
  }

  #encodeSecret(): Uint8Array {
    if (this.#seed === undefined) return der.octetString(this.#expanded);
    if (!this.#writesExpanded) return der.octetString(this.#seed, primitiveTag(0));
    return wiping(der.octetString(this.#seed), (seed) =>
      wiping(der.octetString(this.#expanded), (expanded) => der.sequence(seed, expanded)),
    );
  }
}
