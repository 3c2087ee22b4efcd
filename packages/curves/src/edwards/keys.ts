import { declassify, equalBytes, lessThanBytes } from '@anycurve/field';
import { concat, wiping } from '@anycurve/internal/bytes';
import { InvalidScalarError, MalformedSignatureError } from '../errors.ts';
import type { Affine } from '../group/group.ts';
import { copyOf } from '../inputs/bytes.ts';
import { requireSignature } from '../inputs/lengths.ts';
import type { EdDsaOptions, Scheme } from './scheme.ts';

/**
 * An expanded EdDSA private key. It computes its own public key, since signing with a wrong one gives the key away.
 * Get one from {@link EdDsa.signingKey}.
 */
export class EdDsaSigningKey {
  readonly #scheme: Scheme;
  readonly #point: Affine | undefined;
  readonly #publicKey: Uint8Array;
  #secrets: { scalar: Uint8Array; prefix: Uint8Array } | undefined;

  /** @internal */
  constructor(scheme: Scheme, seed: Uint8Array) {
    this.#scheme = scheme;
    this.#secrets = scheme.expand(seed);
    this.#point = scheme.group.multiplyBase(scheme.base, this.#secrets.scalar);
    this.#publicKey = scheme.encode(this.#point);
  }

  /** A copy of the encoded public key. */
  get publicKey(): Uint8Array<ArrayBuffer> {
    // Here and not in the constructor, whose timing must not show that a secret has been seen before.
    this.#scheme.vouchForVartime(this.#point);
    return this.#publicKey.slice();
  }

  /**
   * Signs a message (RFC 8032 §5.1.6). Timing depends on the message's length alone.
   * @throws An `InvalidScalarError` with `SCALAR_DESTROYED`. A `CurveError` with `INVALID_ARGUMENT` for a wrong type,
   * an unknown option, or a context of more than 255 bytes.
   */
  sign(message: Uint8Array, options: EdDsaOptions = {}): Uint8Array<ArrayBuffer> {
    if (this.#secrets === undefined)
      throw new InvalidScalarError('SCALAR_DESTROYED', 'the private key has been destroyed');
    const { scalar, prefix } = this.#secrets;
    const scheme = this.#scheme;
    const framing = scheme.frame(message, options);
    return wiping(scheme.hashToScalar(framing, prefix), (nonce) => {
      const r = scheme.encode(scheme.group.multiplyBase(scheme.base, nonce));
      const challenge = scheme.hashToScalar(framing, r, this.#publicKey);
      return concat([r, scheme.littleEndian(scheme.group.scalars.multiplyAdd(challenge, scalar, nonce))]);
    });
  }

  /** Overwrites the secrets. Signing afterwards is an error. */
  destroy(): void {
    this.#secrets?.scalar.fill(0);
    this.#secrets?.prefix.fill(0);
    this.#secrets = undefined;
  }
}

/**
 * An EdDSA public key that is canonical, on the curve and in the subgroup.
 * Get one from {@link EdDsa.verifyingKey}.
 */
export class EdDsaVerifyingKey {
  readonly #scheme: Scheme;
  readonly #encoded: Uint8Array;
  readonly #negated: Affine;

  /** @internal */
  constructor(scheme: Scheme, encoded: Uint8Array) {
    this.#scheme = scheme;
    this.#encoded = new Uint8Array(encoded);
    this.#negated = scheme.group.negate(scheme.decodeVartime(this.#encoded)) as Affine;
  }

  /**
   * Whether S·B − k·A encodes to the signature's R: the check without the cofactor that RFC 8032 §5.1.7 allows.
   * @throws A `MalformedSignatureError`: `SIGNATURE_ENCODING` for a wrong length, or `SIGNATURE_OUT_OF_RANGE` for an S
   * that is not below the order. Any other bad signature gives false. A `CurveError` with `INVALID_ARGUMENT` for a
   * wrong type, an unknown option, or a context of more than 255 bytes.
   */
  verify(message: Uint8Array, signature: Uint8Array, options: EdDsaOptions = {}): boolean {
    const scheme = this.#scheme;
    const { keyBytes } = scheme.instance;
    const { orderBytes } = scheme.group.scalars;
    requireSignature(signature, 2 * keyBytes);
    const r = copyOf(signature, 0, keyBytes);
    const s = scheme.narrowed(copyOf(signature, keyBytes, 2 * keyBytes).reverse(), orderBytes.length);
    if (s === undefined || !declassify(lessThanBytes(s, orderBytes))) {
      throw new MalformedSignatureError('SIGNATURE_OUT_OF_RANGE', "the signature's S is not below the order");
    }
    const challenge = scheme.hashToScalar(scheme.frame(message, options), r, this.#encoded);
    const expected = scheme.group.combineVartime(scheme.base, s, this.#negated, challenge);
    return declassify(equalBytes(scheme.encode(expected), r));
  }
}
