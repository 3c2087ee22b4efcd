import type { ECParameterSpec } from '@anycurve/curves';
import type { NamedParameterSpec } from '../../parameters/specs.ts';
import { RawPrivateKeySpec } from './encoded-keys.ts';

/** The coordinates of a point. An `ECPoint` will do. */
export interface Coordinates {
  /** The first coordinate. */
  readonly x: bigint;
  /** The second coordinate. */
  readonly y: bigint;
}

/** An EC public key as a point and its curve. The example of {@link ECPrivateKeySpec} uses it. */
export class ECPublicKeySpec {
  readonly #w: Coordinates;
  readonly #params: ECParameterSpec;

  /**
   * Takes the values in the order of Java's constructor.
   *
   * @throws Nothing. The `KeyFactory` checks the values.
   */
  constructor(w: Coordinates, params: ECParameterSpec) {
    this.#w = w;
    this.#params = params;
  }

  /** The point. */
  getW(): Coordinates {
    return this.#w;
  }

  /** The curve. */
  getParams(): ECParameterSpec {
    return this.#params;
  }
}

/**
 * An EC private key as a number and its curve. Prefer a {@link RawPrivateKeySpec}, since a bigint cannot be wiped.
 *
 * @example
 * ```ts
 * import { ECParameterSpec, ECPrivateKeySpec, ECPublicKeySpec, KeyFactory } from '@anycurve/spi';
 *
 * // The example key of RFC 6979.
 * const s = 0xc9afa9d845ba75166b5c215767b1d6934e50c3db36e89b127b8a622b120f6721n;
 * const x = 0x60fed4ba255a9d31c961eb74c6356d68c049b8923b61fa6ce669622e60f29fb6n;
 * const y = 0x7903fe1008b8bc99a41ae9e95628bc64f2f1b20c2d7e9f5177a3c294d4462299n;
 *
 * const [factory, curve] = [KeyFactory.getInstance('EC'), ECParameterSpec.named('P-256')];
 * const privateKey = factory.generatePrivate(new ECPrivateKeySpec(s, curve));
 * const publicKey = factory.generatePublic(new ECPublicKeySpec({ x, y }, curve));
 * console.log(publicKey.equals(privateKey.getPublicKey())); // true
 * ```
 */
export class ECPrivateKeySpec {
  readonly #s: bigint;
  readonly #params: ECParameterSpec;

  /**
   * Takes the values in the order of Java's constructor.
   *
   * @throws Nothing. The `KeyFactory` checks the values.
   */
  constructor(s: bigint, params: ECParameterSpec) {
    this.#s = s;
    this.#params = params;
  }

  /** The secret scalar. */
  getS(): bigint {
    return this.#s;
  }

  /** The curve. */
  getParams(): ECParameterSpec {
    return this.#params;
  }
}

/** An X25519 or X448 public key as a number. The example of {@link XECPrivateKeySpec} uses it. */
export class XECPublicKeySpec {
  readonly #params: NamedParameterSpec;
  readonly #u: bigint;

  /**
   * Takes the values in the order of Java's constructor.
   *
   * @throws Nothing. The `KeyFactory` checks the values.
   */
  constructor(params: NamedParameterSpec, u: bigint) {
    this.#params = params;
    this.#u = u;
  }

  /** The curve. */
  getParams(): NamedParameterSpec {
    return this.#params;
  }

  /** The u-coordinate. */
  getU(): bigint {
    return this.#u;
  }
}

/**
 * An X25519 or X448 private key as the bytes of RFC 7748.
 *
 * @example
 * ```ts
 * import { agree, KeyFactory, NamedParameterSpec, XECPrivateKeySpec, XECPublicKeySpec } from '@anycurve/spi';
 *
 * // Alice's private key and Bob's public key, from RFC 7748.
 * const scalar = Buffer.from('77076d0a7318a57d3c16c17251b26645df4c2f87ebc0992ab177fba51db92c2a', 'hex');
 * const u = 0x4f2b886f147efcad4d67785bc843833f3735e4ecc2615bd3b4c17d7b7ddb9eden;
 *
 * const factory = KeyFactory.getInstance('XDH');
 * const own = factory.generatePrivate(new XECPrivateKeySpec(NamedParameterSpec.X25519, scalar));
 * const peer = factory.generatePublic(new XECPublicKeySpec(NamedParameterSpec.X25519, u));
 * console.log(Buffer.from(agree(own, peer)).toString('hex', 0, 8)); // 4a5d9d5ba4ce2de1
 * ```
 * @throws An `IllegalArgumentError` if the key is not bytes; an `InvalidKeySpecError` for more than 64 KiB.
 */
export class XECPrivateKeySpec extends RawPrivateKeySpec {
  /** A fresh copy of the scalar, not clamped. */
  getScalar(): Uint8Array<ArrayBuffer> {
    return this.getEncoded();
  }
}

/** A point of an Edwards curve, as RFC 8032 compresses it. The example of {@link EdECPrivateKeySpec} uses it. */
export class EdECPoint {
  readonly #xOdd: boolean;
  readonly #y: bigint;

  /**
   * Takes the low bit of x, and y.
   *
   * @throws Nothing. The `KeyFactory` checks the values.
   */
  constructor(xOdd: boolean, y: bigint) {
    this.#xOdd = xOdd;
    this.#y = y;
  }

  /** Whether x is odd. */
  isXOdd(): boolean {
    return this.#xOdd;
  }

  /** The y-coordinate. */
  getY(): bigint {
    return this.#y;
  }
}

/** An Ed25519 or Ed448 public key as a point. The example of {@link EdECPrivateKeySpec} uses it. */
export class EdECPublicKeySpec {
  readonly #params: NamedParameterSpec;
  readonly #point: EdECPoint;

  /**
   * Takes the values in the order of Java's constructor.
   *
   * @throws Nothing. The `KeyFactory` checks the values.
   */
  constructor(params: NamedParameterSpec, point: EdECPoint) {
    this.#params = params;
    this.#point = point;
  }

  /** The curve. */
  getParams(): NamedParameterSpec {
    return this.#params;
  }

  /** The point. */
  getPoint(): EdECPoint {
    return this.#point;
  }
}

/**
 * An Ed25519 or Ed448 private key as the bytes of RFC 8032.
 *
 * @example
 * ```ts
 * import { EdECPoint, EdECPrivateKeySpec, EdECPublicKeySpec, KeyFactory, NamedParameterSpec } from '@anycurve/spi';
 *
 * // The first example key of RFC 8032.
 * const seed = Buffer.from('9d61b19deffd5a60ba844af492ec2cc44449c5697b326919703bac031cae7f60', 'hex');
 * const point = new EdECPoint(false, 0x1a5107f7681a02af2523a6daf372e10e3a0764c9d3fe4bd5b70ab18201985ad7n);
 *
 * const factory = KeyFactory.getInstance('EdDSA');
 * const privateKey = factory.generatePrivate(new EdECPrivateKeySpec(NamedParameterSpec.ED25519, seed));
 * const publicKey = factory.generatePublic(new EdECPublicKeySpec(NamedParameterSpec.ED25519, point));
 * console.log(publicKey.equals(privateKey.getPublicKey())); // true
 * ```
 * @throws An `IllegalArgumentError` if the key is not bytes; an `InvalidKeySpecError` for more than 64 KiB.
 */
export class EdECPrivateKeySpec extends RawPrivateKeySpec {
  /** A fresh copy of the seed. */
  getBytes(): Uint8Array<ArrayBuffer> {
    return this.getEncoded();
  }
}
