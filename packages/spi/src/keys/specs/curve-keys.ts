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

/** An EC public key as a point and its curve. */
export class ECPublicKeySpec {
  readonly #w: Coordinates;
  readonly #params: ECParameterSpec;

  /** Takes the values in the order of Java's constructor. */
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

/** An EC private key as a number and its curve. */
export class ECPrivateKeySpec {
  readonly #s: bigint;
  readonly #params: ECParameterSpec;

  /** Takes the values in the order of Java's constructor. */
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

/** An X25519 or X448 public key as a number. */
export class XECPublicKeySpec {
  readonly #params: NamedParameterSpec;
  readonly #u: bigint;

  /** Takes the values in the order of Java's constructor. */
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

/** An X25519 or X448 private key as the bytes of RFC 7748. */
export class XECPrivateKeySpec extends RawPrivateKeySpec {
  /** A fresh copy of the scalar, not clamped. */
  getScalar(): Uint8Array<ArrayBuffer> {
    return this.getEncoded();
  }
}

/** A point of an Edwards curve, as RFC 8032 compresses it. */
export class EdECPoint {
  readonly #xOdd: boolean;
  readonly #y: bigint;

  /** Takes the low bit of x, and y. */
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

/** An Ed25519 or Ed448 public key as a point. */
export class EdECPublicKeySpec {
  readonly #params: NamedParameterSpec;
  readonly #point: EdECPoint;

  /** Takes the values in the order of Java's constructor. */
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

/** An Ed25519 or Ed448 private key as the bytes of RFC 8032. */
export class EdECPrivateKeySpec extends RawPrivateKeySpec {
  /** A fresh copy of the seed. */
  getBytes(): Uint8Array<ArrayBuffer> {
    return this.getEncoded();
  }
}
