import type { Backend } from '@anycurve/field';
import { resolveBackend } from '@anycurve/field/machine';
import { sameBytes, utf8 } from '@anycurve/internal/bytes';
import { requireArgument } from '../inputs/arguments.ts';
import { randomBytes, type RandomSource } from '../inputs/random.ts';
import { requirePrivateKey, requirePublicKey } from '../inputs/lengths.ts';
import { ED25519, ED448 } from './instances.ts';
import { EdDsaSigningKey, EdDsaVerifyingKey } from './keys.ts';
import { type Instance, Scheme } from './scheme.ts';

/**
 * The signatures of RFC 8032 on one curve. Keep the key objects: making one costs a scalar multiplication.
 * @example
 * ```ts
 * import { ed25519, type EdDsa, type EdDsaSigningKey, type EdDsaVerifyingKey } from '@anycurve/curves';
 *
 * // ed448 works in the same way.
 * const scheme: EdDsa = ed25519;
 * const signingKey: EdDsaSigningKey = scheme.signingKey(scheme.generatePrivateKey());
 * const message = new TextEncoder().encode('Hello');
 * const signature = signingKey.sign(message);
 *
 * const verifyingKey: EdDsaVerifyingKey = scheme.verifyingKey(signingKey.publicKey);
 * console.log(verifyingKey.verify(message, signature)); // true
 * signingKey.destroy();
 * ```
 */
export class EdDsa {
  /** `Ed25519` or `Ed448`. */
  readonly name: string;
  /** The length of private and of public keys. */
  readonly keyBytes: number;
  /** The length of signatures. */
  readonly signatureBytes: number;
  readonly #scheme: Scheme;
  readonly #backend?: Backend;

  /** @internal */
  constructor(instance: Instance, backend?: Backend) {
    this.name = instance.name;
    this.keyBytes = instance.keyBytes;
    this.signatureBytes = 2 * instance.keyBytes;
    this.#backend = backend;
    this.#scheme = new Scheme(instance, { backend });
  }

  /**
   * Returns the same scheme on a given back end.
   * @throws A `FieldError` with `BACKEND_UNAVAILABLE` if the back end that is asked for cannot run.
   */
  withBackend(backend: Backend): EdDsa {
    return new EdDsa(this.#scheme.instance, resolveBackend({ backend }));
  }

  /**
   * @internal Returns the same scheme with a faster implementation of its hash: SHA-512, or 114 bytes of SHAKE256.
   * `hash` must return a new array with the digest of the joined parts, and it sees secrets. It is tried once, and
   * refused if wrong. This is for `@anycurve/spi`, and promises nothing.
   * @internal Returns the same scheme with a faster implementation of its hash: SHA-512, or 114 bytes of SHAKE256.
   * `hash` must return a new array with the digest of the joined parts, and it sees secrets. This is for
   * `@anycurve/spi`, and promises nothing.
   * @internal Returns the same scheme with a faster implementation of its hash: SHA-512, or 114 bytes of SHAKE256.
   * `hash` must return a new array with the digest of the joined parts, and it sees secrets. It is tried once, and
   * refused if wrong. This is for `@anycurve/spi`, and promises nothing.
   */
  withHash(hash: (parts: Uint8Array[]) => Uint8Array): EdDsa {
    const { instance } = this.#scheme;
    const parts = [utf8(this.name), new Uint8Array(this.keyBytes)];
    const isRight = typeof hash === 'function' && sameBytes(hash(parts), instance.hash(parts));
    requireArgument(isRight, 'the hash', `a function that computes the hash of ${this.name}`);
    return new EdDsa({ ...instance, hash }, this.#backend);
  }

  /**
   * Draws a private key, also called a seed.
   * @throws A `CurveError` with `INVALID_ARGUMENT` unless the source is a function that gives as many bytes as it is
   * asked for.
   */
  generatePrivateKey(random?: RandomSource): Uint8Array<ArrayBuffer> {
    return randomBytes(this.keyBytes, random);
  }

  /**
   * Expands a private key.
   * @throws An `InvalidScalarError` with `SCALAR_LENGTH` for a private key of a wrong length. A `CurveError` with
   * `INVALID_ARGUMENT` for a wrong type.
   */
  signingKey(privateKey: Uint8Array): EdDsaSigningKey {
    return new EdDsaSigningKey(this.#scheme, requirePrivateKey(this, privateKey));
  }

  /**
   * Decodes and validates a public key.
   * @throws An `InvalidPointError`: `POINT_ENCODING`, `POINT_OUT_OF_RANGE`, `POINT_NOT_ON_CURVE`, `POINT_SMALL_ORDER`
   * or `POINT_WRONG_SUBGROUP`. A `CurveError` with `INVALID_ARGUMENT` for a wrong type.
   */
  verifyingKey(publicKey: Uint8Array): EdDsaVerifyingKey {
    requirePublicKey(this, publicKey);
    return new EdDsaVerifyingKey(this.#scheme, publicKey);
  }
}

/**
 * Ed25519, Ed25519ctx and Ed25519ph.
 * {@link EdDsa} has an example.
 */
export const ed25519: EdDsa = /* @__PURE__ */ new EdDsa(ED25519);

/** Ed448 and Ed448ph. */
export const ed448: EdDsa = /* @__PURE__ */ new EdDsa(ED448);
