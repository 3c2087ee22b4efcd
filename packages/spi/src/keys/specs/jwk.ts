import { IllegalArgumentError, InvalidKeySpecError } from '../../base/errors.ts';

/** The members of a JSON Web Key that describe the key itself. Others, such as `alg` and `use`, are passed over. */
export interface JsonWebKey {
  /** The family: `EC`, `OKP` or `RSA`. */
  kty?: string;
  /** The curve. */
  crv?: string;
  /** The x-coordinate, or the public key of `OKP`. */
  x?: string;
  /** The y-coordinate. */
  y?: string;
  /** The private key, or the private exponent of RSA. */
  d?: string;
  /** The modulus. */
  n?: string;
  /** The public exponent. */
  e?: string;
  /** The first prime. */
  p?: string;
  /** The second prime. */
  q?: string;
  /** d mod (p - 1). */
  dp?: string;
  /** d mod (q - 1). */
  dq?: string;
  /** The inverse of q modulo p. */
  qi?: string;
  /** The primes after the second. */
  oth?: {
    /** The prime. */
    r?: string;
    /** The private exponent modulo r - 1. */
    d?: string;
    /** The inverse modulo r of the product of the primes before it. */
    t?: string;
  }[];
}

function copyOf(jwk: JsonWebKey): JsonWebKey {
  return Array.isArray(jwk.oth) ? { ...jwk, oth: jwk.oth.map((other) => ({ ...other })) } : { ...jwk };
}

/**
 * A key as a JSON Web Key (RFC 7517, RFC 7518, RFC 8037). Logging a spec shows none of its members.
 *
 * @example
 * ```ts
 * import { JWKKeySpec, KeyFactory } from '@anycurve/spi';
 *
 * const spec = new JWKKeySpec({ kty: 'OKP', crv: 'Ed25519', x: '11qYAYKxCrfVS_7TyWQHOg7hcvPapiMlrwIaaPcHURo' });
 * const key = KeyFactory.getInstance(spec.getAlgorithm()).generatePublic(spec);
 * console.log(String(key)); // EdDSA public key (Ed25519)
 * ```
 */
export class JWKKeySpec {
  readonly #jwk: JsonWebKey;

  /**
   * Copies the members of a parsed JWK. The `KeyFactory` checks them.
   *
   * @throws An `IllegalArgumentError` if it is no object.
   */
  constructor(jwk: JsonWebKey) {
    if (typeof jwk !== 'object' || jwk === null) throw new IllegalArgumentError('a JWK must be an object');
    this.#jwk = copyOf(jwk);
  }

  /** A copy of the members. */
  getJWK(): JsonWebKey {
    return copyOf(this.#jwk);
  }

  /**
   * The name to give `KeyFactory.getInstance`, read from `kty` and `crv`.
   *
   * @throws An `InvalidKeySpecError` unless the key is for EC, RSA, X25519, X448, Ed25519 or Ed448.
   */
  getAlgorithm(): string {
    const { kty, crv } = this.#jwk;
    if (kty === 'EC' || kty === 'RSA') return kty;
    if (kty !== 'OKP') throw new InvalidKeySpecError('the JWK is not an EC, RSA or OKP key');
    if (crv === 'X25519' || crv === 'X448' || crv === 'Ed25519' || crv === 'Ed448') return crv;
    throw new InvalidKeySpecError('the "crv" of the JWK is not X25519, X448, Ed25519 or Ed448');
  }
}
