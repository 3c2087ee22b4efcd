import { ECParameterSpec, ECPoint, type SecretScalar } from '@anycurve/curves';
import { der } from '@anycurve/der';
import { bytesToBigInt } from '@anycurve/field';
import { type Bytes, sameBytes, wiping } from '@anycurve/internal/bytes';
import { InvalidKeyError } from '../base/errors.ts';
import { requireOptions } from '../base/options.ts';
import { type CurveEncoding, encodeCurve } from './encoding/ec-parameters.ts';
import { encodePrivateKeyInfo, encodePublicKeyInfo } from './encoding/key-info.ts';
import { PrivateKey, PublicKey } from './key.ts';

/** How to write an EC key. */
export interface ECEncodingOptions {
  /** The form of the curve. By default it is as it was read, or else the OID if the curve has one. */
  parameters?: CurveEncoding;
}

/** How an EC key was written where it was read, so that it can be written back the same. */
export interface ECKeyForm {
  /** The DER of its ECParameters. */
  readonly parameters?: Uint8Array;
  /** Whether its point was compressed. */
  readonly compressed?: boolean;
}

/**
 * A public key on a short Weierstrass curve.
 *
 * @example
 * ```ts
 * import { ECParameterSpec, ECPoint, ECPublicKey, generateKeyPair } from '@anycurve/spi';
 *
 * // This stands in for a point that a peer has sent.
 * const received = generateKeyPair('brainpoolP256r1').publicKey.getRawBytes();
 *
 * const key = new ECPublicKey(ECPoint.decode(ECParameterSpec.named('brainpoolP256r1'), received));
 * console.log(String(key), key.getEncoded().length); // EC public key (brainpoolP256r1) 92
 * ```
 */
export class ECPublicKey extends PublicKey {
  readonly #point: ECPoint;
  readonly #form: ECKeyForm;

  /**
   * Wraps a point, which `ECPoint.decode` or `ECPoint.fromAffine` has validated.
   *
   * @throws An `InvalidKeyError` if it is no `ECPoint` of a Weierstrass curve, or is the point at infinity.
   */
  constructor(w: ECPoint);
  /** @internal Also takes the form in which the key was read. */
  constructor(w: ECPoint, form: ECKeyForm);
  constructor(w: ECPoint, form: ECKeyForm = {}) {
    super();
    if (!(w instanceof ECPoint) || !(w.spec instanceof ECParameterSpec) || w.isInfinity) {
      throw new InvalidKeyError('a public key must be a finite ECPoint of a Weierstrass curve');
    }
    this.#point = w;
    this.#form = form;
  }

  /** Always `EC`. */
  getAlgorithm(): string {
    return 'EC';
  }

  /** The point. */
  getW(): ECPoint {
    return this.#point;
  }

  /** The curve. */
  override getParams(): ECParameterSpec {
    return this.#point.spec;
  }

  /** The uncompressed SEC 1 point, as protocols send it. */
  getRawBytes(): Uint8Array<ArrayBuffer> {
    return this.#point.encode();
  }

  /**
   * The DER of its SubjectPublicKeyInfo (RFC 5480).
   *
   * @throws An `InvalidAlgorithmParameterError` for an unknown form, or for `named` if the curve has no OID; an
   * `IllegalArgumentError` for an unknown option.
   */
  getEncoded(options?: ECEncodingOptions): Bytes {
    requireOptions(options);
    const parameters = encodeCurve(this.getParams(), options?.parameters, this.#form.parameters);
    return encodePublicKeyInfo('EC', parameters, this.#point.encode({ compressed: this.#form.compressed }));
  }

  /** Says whether `other` has the same point on the same curve, however either was written. */
  override equals(other: unknown): boolean {
    if (!(other instanceof ECPublicKey)) return false;
    return this.getParams().equals(other.getParams()) && this.#point.equals(other.#point);
  }
}

/**
 * A private key on a short Weierstrass curve. A provider's own keys extend it. The example of {@link KeyAgreementSpi}
 * has such a key.
 *
 * @example
 * ```ts
 * import { type ECPrivateKey, generateKeyPair } from '@anycurve/spi';
 *
 * const key: ECPrivateKey = generateKeyPair('brainpoolP256r1').privateKey;
 * console.log(key.getParams().name); // brainpoolP256r1
 *
 * // PKCS#8 with all numbers of the curve, for a reader that does not know its name.
 * const der = key.getEncoded({ parameters: 'explicit' })!;
 * console.log(der.length > key.getEncoded()!.length); // true
 * ```
 */
export abstract class ECPrivateKey extends PrivateKey {
  /** Always `EC`. */
  getAlgorithm(): string {
    return 'EC';
  }

  /** The curve. */
  abstract override getParams(): ECParameterSpec;

  /**
   * The scalar, or undefined if the key cannot leave its provider. Unlike bytes, a bigint cannot be wiped.
   *
   * @throws An `IllegalStateError` if the key has been destroyed.
   */
  getS(): bigint | undefined {
    this.assertUsable();
    return undefined;
  }

  /**
   * The DER of PKCS#8, or null if the key cannot leave its provider.
   *
   * @throws An `IllegalStateError` if the key has been destroyed; and what {@link ECPublicKey.getEncoded} throws.
   */
  override getEncoded(options?: ECEncodingOptions): Bytes | null {
    requireOptions(options);
    return super.getEncoded();
  }
}

/** An EC private key that is held in memory. */
export class SoftwareECPrivateKey extends ECPrivateKey {
  readonly #scalar: SecretScalar;
  readonly #form: ECKeyForm;
  readonly #asRead: Uint8Array | undefined;
  #publicKey: ECPublicKey | undefined;

  /** Takes over the scalar, and the PKCS#8 that it was read from. */
  constructor(scalar: SecretScalar, form: ECKeyForm = {}, asRead?: Uint8Array) {
    super();
    this.#scalar = scalar;
    this.#form = form;
    this.#asRead = asRead;
  }

  get scalar(): SecretScalar {
    this.assertUsable();
    return this.#scalar;
  }

  getParams(): ECParameterSpec {
    return this.#scalar.spec;
  }

  override getS(): bigint {
    return wiping(this.scalar.toBytes(), bytesToBigInt);
  }

  override getPublicKey(): ECPublicKey {
    const { scalar } = this;
    return (this.#publicKey ??= new ECPublicKey(scalar.publicPoint(), this.#form));
  }

  override getFormat(): string {
    return 'PKCS#8';
  }

  override getEncoded(options?: ECEncodingOptions): Bytes {
    requireOptions(options);
    this.assertUsable();
    if (this.#asRead !== undefined && options?.parameters === undefined) return this.#asRead.slice();
    const parameters = encodeCurve(this.getParams(), options?.parameters, this.#form.parameters);
    return encodePrivateKeyInfo('EC', parameters, this.#encodeSec1(undefined));
  }

  /** The ECPrivateKey structure of RFC 5915, with its curve inside. */
  getSec1(): Uint8Array {
    return this.#encodeSec1(encodeCurve(this.getParams(), undefined, this.#form.parameters));
  }

  override equals(other: unknown): boolean {
    if (!(other instanceof SoftwareECPrivateKey)) return super.equals(other);
    if (!this.getParams().equals(other.getParams())) return false;
    return sameBytes(this.getPublicKey().getRawBytes(), other.getPublicKey().getRawBytes());
  }

  protected override wipe(): void {
    this.#scalar.destroy();
    this.#asRead?.fill(0);
  }

  #encodeSec1(parameters: Uint8Array | undefined): Uint8Array {
    const point = this.getPublicKey().getW().encode({ compressed: this.#form.compressed });
    const curve = parameters && der.explicit(0, parameters);
    return wiping(wiping(this.scalar.toBytes(), der.octetString), (secret) =>
      der.sequence(der.integer(1), secret, curve, der.explicit(1, der.bitString(point))),
    );
  }
}
