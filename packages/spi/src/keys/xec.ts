import { x25519, x448, type Xdh } from '@anycurve/curves';
import { der } from '@anycurve/der';
import { bytesToBigInt } from '@anycurve/field';
import { type Bytes, wiping } from '@anycurve/internal/bytes';
import type { NamedParameterSpec } from '../parameters/specs.ts';
import { encodePrivateKeyInfo } from './encoding/key-info.ts';
import { PrivateKey } from './key.ts';
import { copyKeyBytes, RawPublicKey, requireNamed } from './raw.ts';

/** The functions of RFC 7748. */
export const XDH_NAMES = ['X25519', 'X448'] as const;

/** The function that the parameters name. */
export function xdhOf(params: NamedParameterSpec): Xdh {
  return requireNamed(params, XDH_NAMES) === 'X25519' ? x25519 : x448;
}

/**
 * An X25519 or X448 public key.
 *
 * @example
 * ```ts
 * import { agree, generateKeyPair, NamedParameterSpec, XECPublicKey } from '@anycurve/spi';
 *
 * const received = Buffer.from('de9edb7d7b7dc1b4d35b61c2ece435373f8343c85b78674dadfc7e146f882b4f', 'hex');
 * const peer = new XECPublicKey(NamedParameterSpec.X25519, received);
 * console.log(agree(generateKeyPair('X25519').privateKey, peer).length); // 32
 * ```
 */
export class XECPublicKey extends RawPublicKey {
  /**
   * Copies the bytes of RFC 7748. A point of small order is refused later, by the agreement.
   *
   * @throws An `InvalidKeyError` if they have the wrong length; an `InvalidAlgorithmParameterError` unless the
   * parameters are X25519 or X448; an `IllegalArgumentError` if they are not bytes.
   */
  constructor(params: NamedParameterSpec, bytes: Uint8Array) {
    super(params, bytes, xdhOf(params).keyBytes);
  }

  /** Always `XDH`. */
  getAlgorithm(): string {
    return 'XDH';
  }

  /** The u-coordinate, without the spare top bit of X25519. */
  getU(): bigint {
    const u = bytesToBigInt(this.getRawBytes().reverse());
    return xdhOf(this.getParams()) === x25519 ? BigInt.asUintN(255, u) : u;
  }
}

/**
 * An X25519 or X448 private key. A provider's own keys extend it.
 *
 * @example
 * ```ts
 * import { generateKeyPair, type XECPrivateKey } from '@anycurve/spi';
 *
 * const key: XECPrivateKey = generateKeyPair('X448').privateKey;
 * console.log(key.getParams().getName(), key.getScalar()?.length); // X448 56
 * ```
 */
export abstract class XECPrivateKey extends PrivateKey {
  /** Always `XDH`. */
  getAlgorithm(): string {
    return 'XDH';
  }

  /** The curve. */
  abstract override getParams(): NamedParameterSpec;

  /**
   * A fresh copy of the scalar, not clamped, or undefined if the key cannot leave its provider.
   *
   * @throws An `IllegalStateError` if the key has been destroyed.
   */
  getScalar(): Bytes | undefined {
    this.assertUsable();
    return undefined;
  }
}

type DerivePublic = (key: SoftwareXECPrivateKey) => Uint8Array;

/** Computes the bytes of the public key with the portable arithmetic. */
export function derivePortably(key: SoftwareXECPrivateKey): Uint8Array {
  return wiping(key.getScalar(), (scalar) => xdhOf(key.getParams()).publicKey(scalar));
}

/** An X25519 or X448 private key that is held in memory. */
export class SoftwareXECPrivateKey extends XECPrivateKey {
  readonly #params: NamedParameterSpec;
  readonly #scalar: Uint8Array;
  readonly #derivePublic: DerivePublic;
  #publicKey: XECPublicKey | undefined;

  constructor(params: NamedParameterSpec, scalar: Uint8Array, derivePublic: DerivePublic = derivePortably) {
    super();
    this.#params = params;
    this.#scalar = copyKeyBytes(scalar, xdhOf(params).keyBytes, `an ${params.getName()} private key`);
    this.#derivePublic = derivePublic;
  }

  getParams(): NamedParameterSpec {
    return this.#params;
  }

  override getScalar(): Bytes {
    this.assertUsable();
    return this.#scalar.slice();
  }

  override getPublicKey(): XECPublicKey {
    this.assertUsable();
    return (this.#publicKey ??= new XECPublicKey(this.#params, this.#derivePublic(this)));
  }

  override getFormat(): string {
    return 'PKCS#8';
  }

  override getEncoded(): Bytes {
    const name = requireNamed(this.#params, XDH_NAMES);
    return encodePrivateKeyInfo(name, undefined, wiping(this.getScalar(), der.octetString));
  }

  protected override wipe(): void {
    this.#scalar.fill(0);
  }
}
