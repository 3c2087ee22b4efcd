import { ed25519, ed448, type EdDsa, type EdDsaSigningKey, type EdDsaVerifyingKey } from '@anycurve/curves';
import { der } from '@anycurve/der';
import { bytesToBigInt } from '@anycurve/field';
import { type Bytes, wiping } from '@anycurve/internal/bytes';
import { sha512 } from '@noble/hashes/sha2.js';
import { InvalidKeyError } from '../base/errors.ts';
import { refuseAs } from '../base/refusals.ts';
import type { NamedParameterSpec } from '../parameters/specs.ts';
import { derivedFromKey } from './derived.ts';
import { encodePrivateKeyInfo } from './encoding/key-info.ts';
import { PrivateKey } from './key.ts';
import { copyKeyBytes, RawPublicKey, requireNamed } from './raw.ts';
import { EdECPoint } from './specs/curve-keys.ts';

/** The schemes of RFC 8032. */
export const EDDSA_NAMES = ['Ed25519', 'Ed448'] as const;

type Sha512 = (parts: Uint8Array[]) => Uint8Array;

let sha512Of: Sha512 = (parts) => parts.reduce((hash, part) => hash.update(part), sha512.create()).digest();
let ownEd25519: EdDsa | undefined;

/** From now on every Ed25519 key, also one that exists already, uses this implementation of SHA-512. */
export function hashEd25519With(faster: Sha512): void {
  sha512Of = faster;
}

/** The scheme that the parameters name. */
export function eddsaOf(params: NamedParameterSpec): EdDsa {
  if (requireNamed(params, EDDSA_NAMES) === 'Ed448') return ed448;
  return (ownEd25519 ??= ed25519.withHash((parts) => sha512Of(parts)));
}

/** The decoded form of a public key, which is kept because it costs a square root. */
export const verifyingKeyOf = /* @__PURE__ */ derivedFromKey((key: EdECPublicKey): EdDsaVerifyingKey =>
  refuseAs(InvalidKeyError, () => eddsaOf(key.getParams()).verifyingKey(key.getRawBytes())),
);

/**
 * An Ed25519 or Ed448 public key.
 *
 * @example
 * ```ts
 * import { EdECPublicKey, NamedParameterSpec } from '@anycurve/spi';
 *
 * const bytes = Buffer.from('d75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a', 'hex');
 * console.log(String(new EdECPublicKey(NamedParameterSpec.ED25519, bytes))); // EdDSA public key (Ed25519)
 * ```
 */
export class EdECPublicKey extends RawPublicKey {
  /**
   * Copies and validates the bytes of RFC 8032.
   *
   * @throws An `InvalidKeyError` if they have the wrong length or are no valid point; an
   * `InvalidAlgorithmParameterError` unless the parameters are Ed25519 or Ed448; an `IllegalArgumentError` if they are
   * not bytes.
   */
  constructor(params: NamedParameterSpec, bytes: Uint8Array) {
    super(params, bytes, eddsaOf(params).keyBytes);
    verifyingKeyOf(this);
  }

  /** Always `EdDSA`. */
  getAlgorithm(): string {
    return 'EdDSA';
  }

  /** The point. */
  getPoint(): EdECPoint {
    const bigEndian = this.getRawBytes().reverse();
    const xOdd = bigEndian[0] >= 0x80;
    bigEndian[0] &= 0x7f;
    return new EdECPoint(xOdd, bytesToBigInt(bigEndian));
  }
}

/**
 * An Ed25519 or Ed448 private key. A provider's own keys extend it. The example of {@link SignatureSpi} has such a key.
 *
 * @example
 * ```ts
 * import { type EdECPrivateKey, generateKeyPair } from '@anycurve/spi';
 *
 * const key: EdECPrivateKey = generateKeyPair('Ed25519').privateKey;
 * console.log(key.getParams().getName(), key.getBytes()?.length); // Ed25519 32
 * ```
 */
export abstract class EdECPrivateKey extends PrivateKey {
  /** Always `EdDSA`. */
  getAlgorithm(): string {
    return 'EdDSA';
  }

  /** The curve. */
  abstract override getParams(): NamedParameterSpec;

  /**
   * A fresh copy of the seed, or undefined if the key cannot leave its provider.
   *
   * @throws An `IllegalStateError` if the key has been destroyed.
   */
  getBytes(): Bytes | undefined {
    this.assertUsable();
    return undefined;
  }
}

/** An Ed25519 or Ed448 private key that is held in memory. */
export class SoftwareEdECPrivateKey extends EdECPrivateKey {
  readonly #params: NamedParameterSpec;
  readonly #seed: Uint8Array;
  #signingKey: EdDsaSigningKey | undefined;
  #publicKey: EdECPublicKey | undefined;

  constructor(params: NamedParameterSpec, seed: Uint8Array) {
    super();
    this.#params = params;
    this.#seed = copyKeyBytes(seed, eddsaOf(params).keyBytes, `an ${params.getName()} private key`);
  }

  get signingKey(): EdDsaSigningKey {
    this.assertUsable();
    return (this.#signingKey ??= eddsaOf(this.#params).signingKey(this.#seed));
  }

  getParams(): NamedParameterSpec {
    return this.#params;
  }

  override getBytes(): Bytes {
    this.assertUsable();
    return this.#seed.slice();
  }

  override getPublicKey(): EdECPublicKey {
    const { signingKey } = this;
    return (this.#publicKey ??= new EdECPublicKey(this.#params, signingKey.publicKey));
  }

  override getFormat(): string {
    return 'PKCS#8';
  }

  override getEncoded(): Bytes {
    const name = requireNamed(this.#params, EDDSA_NAMES);
    return encodePrivateKeyInfo(name, undefined, wiping(this.getBytes(), der.octetString));
  }

  protected override wipe(): void {
    this.#seed.fill(0);
    this.#signingKey?.destroy();
  }
}
