import { IllegalArgumentError } from '../../base/errors.ts';
import { RSAPrivateCrtKeySpec, RSAPrivateKeySpec } from './rsa-keys.ts';

/**
 * A prime of an RSA key after the second (RFC 8017 §3.2). The example of {@link RSAMultiPrimePrivateCrtKeySpec} uses
 * it.
 */
export class RSAOtherPrimeInfo {
  readonly #prime: bigint;
  readonly #exponent: bigint;
  readonly #crtCoefficient: bigint;

  /**
   * Takes the values in the order of Java's constructor.
   *
   * @throws Nothing. The `KeyFactory` checks the values.
   */
  constructor(prime: bigint, exponent: bigint, crtCoefficient: bigint) {
    this.#prime = prime;
    this.#exponent = exponent;
    this.#crtCoefficient = crtCoefficient;
  }

  /** The prime r. */
  getPrime(): bigint {
    return this.#prime;
  }

  /** d mod (r - 1). */
  getExponent(): bigint {
    return this.#exponent;
  }

  /** The inverse modulo r of the product of the primes before it. */
  getCrtCoefficient(): bigint {
    return this.#crtCoefficient;
  }
}

/**
 * An RSA private key with more than two primes. It is no `RSAPrivateCrtKeySpec`, whose users would lose the others.
 *
 * @example
 * ```ts
 * import { generateKeyPair, KeyFactory, RSAMultiPrimePrivateCrtKeySpec, type RSAOtherPrimeInfo } from '@anycurve/spi';
 *
 * // This spec describes any RSA private key. One of two primes has no others.
 * const { privateKey } = generateKeyPair('RSA-2048');
 * const spec = KeyFactory.getInstance('RSA').getKeySpec(privateKey, RSAMultiPrimePrivateCrtKeySpec);
 * const others: RSAOtherPrimeInfo[] = spec.getOtherPrimeInfo();
 * const primes = [spec.getPrimeP(), spec.getPrimeQ(), ...others.map((other) => other.getPrime())];
 * console.log(primes.reduce((product, prime) => product * prime) === spec.getModulus()); // true
 * ```
 */
export class RSAMultiPrimePrivateCrtKeySpec extends RSAPrivateKeySpec {
  readonly #firstTwo: RSAPrivateCrtKeySpec;
  readonly #others: readonly RSAOtherPrimeInfo[];

  /**
   * Takes the values in the order of Java's constructor. The `KeyFactory` checks them.
   *
   * @throws An `IllegalArgumentError` if the further primes are neither an array nor null.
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
    otherPrimeInfo: readonly RSAOtherPrimeInfo[] | null,
  ) {
    super(modulus, privateExponent, publicExponent);
    this.#firstTwo = new RSAPrivateCrtKeySpec(
      modulus,
      publicExponent,
      privateExponent,
      primeP,
      primeQ,
      primeExponentP,
      primeExponentQ,
      crtCoefficient,
    );
    if (!Array.isArray(otherPrimeInfo ?? [])) throw new IllegalArgumentError('the further primes must be an array');
    this.#others = [...(otherPrimeInfo ?? [])];
  }

  /** The prime p. */
  getPrimeP(): bigint {
    return this.#firstTwo.getPrimeP();
  }

  /** The prime q. */
  getPrimeQ(): bigint {
    return this.#firstTwo.getPrimeQ();
  }

  /** d mod (p - 1). */
  getPrimeExponentP(): bigint {
    return this.#firstTwo.getPrimeExponentP();
  }

  /** d mod (q - 1). */
  getPrimeExponentQ(): bigint {
    return this.#firstTwo.getPrimeExponentQ();
  }

  /** The inverse of q modulo p. */
  getCrtCoefficient(): bigint {
    return this.#firstTwo.getCrtCoefficient();
  }

  /** The primes after the second. */
  getOtherPrimeInfo(): RSAOtherPrimeInfo[] {
    return [...this.#others];
  }
}
