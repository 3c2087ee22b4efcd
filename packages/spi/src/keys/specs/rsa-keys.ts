/** An RSA public key as numbers. The example of {@link RSAPrivateKeySpec} uses it. */
export class RSAPublicKeySpec {
  readonly #modulus: bigint;
  readonly #publicExponent: bigint;

  /**
   * Takes the values in the order of Java's constructor.
   *
   * @throws Nothing. The `KeyFactory` checks the values.
   */
  constructor(modulus: bigint, publicExponent: bigint) {
    this.#modulus = modulus;
    this.#publicExponent = publicExponent;
  }

  /** The modulus n. */
  getModulus(): bigint {
    return this.#modulus;
  }

  /** The public exponent e. */
  getPublicExponent(): bigint {
    return this.#publicExponent;
  }
}

/**
 * An RSA private key without its primes, which are recovered in variable time. Blinding needs e, so e is asked for.
 *
 * @example
 * ```ts
 * import { generateKeyPair, KeyFactory, RSAPrivateKeySpec, RSAPublicKeySpec } from '@anycurve/spi';
 *
 * // These stand in for numbers from a system that keeps no primes.
 * const stored = generateKeyPair('RSA-2048').privateKey;
 * const [n, e, d] = [stored.getModulus(), 65537n, stored.getPrivateExponent()!];
 *
 * const factory = KeyFactory.getInstance('RSA');
 * const privateKey = factory.generatePrivate(new RSAPrivateKeySpec(n, d, e));
 * const publicKey = factory.generatePublic(new RSAPublicKeySpec(n, e));
 * console.log(publicKey.equals(privateKey.getPublicKey())); // true
 * ```
 */
export class RSAPrivateKeySpec {
  readonly #modulus: bigint;
  readonly #privateExponent: bigint;
  readonly #publicExponent: bigint;

  /**
   * Takes Java's two values, and the public exponent if it is not 65537.
   *
   * @throws Nothing. The `KeyFactory` checks the values.
   */
  constructor(modulus: bigint, privateExponent: bigint, publicExponent: bigint = 65537n) {
    this.#modulus = modulus;
    this.#privateExponent = privateExponent;
    this.#publicExponent = publicExponent;
  }

  /** The modulus n. */
  getModulus(): bigint {
    return this.#modulus;
  }

  /** The private exponent d. */
  getPrivateExponent(): bigint {
    return this.#privateExponent;
  }

  /** The public exponent e. */
  getPublicExponent(): bigint {
    return this.#publicExponent;
  }
}

/**
 * An RSA private key with all the numbers of PKCS#1.
 *
 * @example
 * ```ts
 * import { generateKeyPair, KeyFactory, RSAPrivateCrtKeySpec } from '@anycurve/spi';
 *
 * const { privateKey } = generateKeyPair('RSA-2048');
 * const spec = KeyFactory.getInstance('RSA').getKeySpec(privateKey, RSAPrivateCrtKeySpec);
 * console.log(spec.getPrimeP() * spec.getPrimeQ() === spec.getModulus()); // true
 * ```
 */
export class RSAPrivateCrtKeySpec extends RSAPrivateKeySpec {
  readonly #primeP: bigint;
  readonly #primeQ: bigint;
  readonly #primeExponentP: bigint;
  readonly #primeExponentQ: bigint;
  readonly #crtCoefficient: bigint;

  /**
   * Takes the values in the order of Java's constructor.
   *
   * @throws Nothing. The `KeyFactory` checks the values.
   */
  constructor(
    modulus: bigint,
    publicExponent: bigint,
    privateExponent: bigint,
    primeP: bigint,
    primeQ: bigint,
    primeExponentP: bigint,
    primeExponentQ: bigint,
    crtCoefficient: bigint,
  ) {
    super(modulus, privateExponent, publicExponent);
    this.#primeP = primeP;
    this.#primeQ = primeQ;
    this.#primeExponentP = primeExponentP;
    this.#primeExponentQ = primeExponentQ;
    this.#crtCoefficient = crtCoefficient;
  }

  /** The prime p. */
  getPrimeP(): bigint {
    return this.#primeP;
  }

  /** The prime q. */
  getPrimeQ(): bigint {
    return this.#primeQ;
  }

  /** d mod (p - 1). */
  getPrimeExponentP(): bigint {
    return this.#primeExponentP;
  }

  /** d mod (q - 1). */
  getPrimeExponentQ(): bigint {
    return this.#primeExponentQ;
  }

  /** The inverse of q modulo p. */
  getCrtCoefficient(): bigint {
    return this.#crtCoefficient;
  }
}
