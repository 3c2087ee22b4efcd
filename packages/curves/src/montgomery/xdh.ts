import { type Backend, bigIntToBytes, bitLength, declassify, equalBytes, FieldError } from '@anycurve/field';
import { byteLength, resolveBackend } from '@anycurve/field/machine';
import { concat, wiping } from '@anycurve/internal/bytes';
import { perPlatform } from '@anycurve/internal/wasm';
import { ECPoint } from '../curve.ts';
import { InvalidPointError } from '../errors.ts';
import { USES_BEFORE_TABLE } from '../group/group.ts';
import { requireArgument } from '../inputs/arguments.ts';
import { reversed } from '../inputs/bytes.ts';
import { randomBytes, type RandomSource } from '../inputs/random.ts';
import { requirePrivateKey, requirePublicKey } from '../inputs/lengths.ts';
import type { MontgomeryCurve } from './curve.ts';
import { type BasePoint, FixedBase } from './fixed-base.ts';
import { Ladder } from './ladder.ts';

interface XdhParameters extends BasePoint {
  readonly name: string;
  readonly backend?: Backend;
  /** Where the twist is not known to be safe: throws unless a big-endian u is that of a point of the subgroup. */
  readonly checkPeer?: (u: Uint8Array) => void;
}

/**
 * Key agreement in the manner of RFC 7748. Keys and secrets are little-endian byte strings as long as the field.
 * Use {@link x25519} or {@link x448}, or {@link Xdh.on} with a {@link MontgomeryCurve} of your own.
 * @example
 * ```ts
 * import { x25519 } from '@anycurve/curves';
 *
 * const [alice, bob] = [x25519.generatePrivateKey(), x25519.generatePrivateKey()];
 * const secret = x25519.sharedSecret(alice, x25519.publicKey(bob));
 * // Pass the secret through a key derivation function before use.
 * console.log(Buffer.from(secret).equals(x25519.sharedSecret(bob, x25519.publicKey(alice)))); // true
 * ```
 */
export class Xdh {
  /** The name, for messages. */
  readonly name: string;
  /** The length of private keys, public keys and shared secrets. */
  readonly keyBytes: number;
  readonly #parameters: XdhParameters;
  readonly #bits: number;
  readonly #ladder: () => Ladder;
  readonly #fixedBase = perPlatform(() => this.#compileFixedBase());
  #publicKeys = 0;

  /** @internal */
  constructor(parameters: XdhParameters) {
    this.name = parameters.name;
    this.keyBytes = byteLength(parameters.p);
    this.#parameters = parameters;
    this.#bits = bitLength(parameters.p);
    this.#ladder = perPlatform(() => new Ladder(parameters.p, parameters.a, { backend: parameters.backend }));
  }

  /**
   * The same ladder on any Montgomery curve. Clamping sets the bit at the top of the field, and clears one low bit for
   * each factor 2 of the cofactor. A peer's key must be in the subgroup, since the twist may be weak.
   * @throws A `CurveError` with `INVALID_ARGUMENT` for any other curve.
   */
  static on(curve: MontgomeryCurve): Xdh {
    requireArgument(curve?.isMontgomery === true, 'the curve', 'a MontgomeryCurve');
    const { p, a, generator, order, cofactor } = curve;
    const { backend } = curve.backendOptions;
    const checkPeer = (u: Uint8Array): unknown => ECPoint.decode(curve, concat([Uint8Array.of(2), u]));
    return new Xdh({
      name: `XDH on ${curve.toString()}`,
      p,
      a,
      baseU: generator.x,
      order,
      cofactor,
      backend,
      checkPeer,
    });
  }

  /**
   * Returns the same function on a given back end.
   * @throws A `FieldError` with `BACKEND_UNAVAILABLE` if the back end that is asked for cannot run.
   */
  withBackend(backend: Backend): Xdh {
    return new Xdh({ ...this.#parameters, backend: resolveBackend({ backend }) });
  }

  /**
   * Draws a private key. It is not clamped until it is used.
   * @throws A `CurveError` with `INVALID_ARGUMENT` unless the source is a function that gives as many bytes as it is
   * asked for.
   */
  generatePrivateKey(random?: RandomSource): Uint8Array<ArrayBuffer> {
    return randomBytes(this.keyBytes, random);
  }

  /**
   * Returns the public key of a private key.
   * @throws An `InvalidScalarError` with `SCALAR_LENGTH` for a private key of a wrong length. A `CurveError` with
   * `INVALID_ARGUMENT` for a wrong type.
   */
  publicKey(privateKey: Uint8Array): Uint8Array<ArrayBuffer> {
    return this.#withClamped(privateKey, (k) => {
      // A program that makes only a few keys needs only the ladder, and is spared compiling more.
      const fixedBase = ++this.#publicKeys > USES_BEFORE_TABLE ? this.#fixedBase() : undefined;
      if (fixedBase !== undefined) return fixedBase.multiply(k.reverse());
      return this.#ladder().multiply(k, this.#bits, bigIntToBytes(this.#parameters.baseU, this.keyBytes));
    });
  }

  /**
   * Returns the shared secret. Pass it through a key derivation function before use.
   * @throws An `InvalidPointError`: `POINT_ENCODING` for a public key of a wrong length, or `POINT_SMALL_ORDER` if the
   * secret would be all zeros (RFC 7748 §6). After {@link Xdh.on}, also for any key outside the subgroup. An
   * `InvalidScalarError` with `SCALAR_LENGTH` for a private key of a wrong length. A `CurveError` with
   * `INVALID_ARGUMENT` for a wrong type.
   */
  sharedSecret(privateKey: Uint8Array, publicKey: Uint8Array): Uint8Array<ArrayBuffer> {
    requirePublicKey(this, publicKey);
    const u = reversed(publicKey);
    u[0] &= this.#topByteMask;
    this.#parameters.checkPeer?.(u);
    const secret = this.#withClamped(privateKey, (k) => this.#ladder().multiply(k, this.#bits, u));
    if (!declassify(equalBytes(secret, new Uint8Array(this.keyBytes)))) return secret;
    throw new InvalidPointError(
      'POINT_SMALL_ORDER',
      "the peer's key has small order, so the secret would be all zeros",
    );
  }

  get #topByteMask(): number {
    return 0xff >> (8 * this.keyBytes - this.#bits);
  }

  /** A platform that took the ladder's module may refuse these two. The ladder then goes on, and `bigint` does not. */
  #compileFixedBase(): FixedBase | undefined {
    try {
      const fixedBase = new FixedBase(this.#parameters, { backend: this.#parameters.backend });
      const { machine, scalars } = fixedBase.group;
      return [machine, scalars.machine].every(({ backend }) => backend === this.#ladder().backend)
        ? fixedBase
        : undefined;
    } catch (error) {
      if (error instanceof FieldError && error.code === 'BACKEND_UNAVAILABLE') return undefined;
      throw error;
    }
  }

  /** Lends the clamped scalar (§5), little-endian, to a multiplication, and turns its big-endian result round. */
  #withClamped(privateKey: Uint8Array, multiply: (k: Uint8Array) => Uint8Array<ArrayBuffer>): Uint8Array<ArrayBuffer> {
    requirePrivateKey(this, privateKey);
    const { cofactor } = this.#parameters;
    return wiping(new Uint8Array(privateKey), (k) => {
      k[k.length - 1] &= this.#topByteMask;
      k[k.length - 1] |= (this.#topByteMask + 1) >> 1;
      // The cofactor has as many factors 2 as its lowest set bit has zeros below it.
      for (let bit = bitLength(cofactor & -cofactor) - 2; bit >= 0; bit--) k[bit >> 3] &= ~(1 << (bit & 7));
      return multiply(k).reverse();
    });
  }
}

/** X25519 (RFC 7748). */
export const x25519: Xdh = /* @__PURE__ */ (() =>
  new Xdh({
    name: 'X25519',
    p: 2n ** 255n - 19n,
    a: 486_662n,
    baseU: 9n,
    order: 2n ** 252n + 0x14def9dea2f79cd65812631a5cf5d3edn,
    cofactor: 8n,
  }))();

/** X448 (RFC 7748). */
export const x448: Xdh = /* @__PURE__ */ (() =>
  new Xdh({
    name: 'X448',
    p: 2n ** 448n - 2n ** 224n - 1n,
    a: 156_326n,
    baseU: 5n,
    order: 2n ** 446n - 0x8335dc163bb124b65129c96fde933d8d723a70aadc873d6d54a7bb0dn,
    cofactor: 4n,
  }))();
