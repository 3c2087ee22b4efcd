import { bitLength } from '@anycurve/field';
import { InvalidAlgorithmParameterError } from '../base/errors.ts';

/** FIPS 186-2 began at 512 bits and FIPS 186-4 §4.2 ends at 3,072. OpenSSL also makes 4,096. */
const MIN_PRIME_BITS = 512;
const MAX_PRIME_BITS = 4096;
/** FIPS 186-4 §4.2. With the size of p, this bounds the work that a stranger's key can cause. */
const ORDER_BITS = [160, 224, 256];

/**
 * The group of a DSA key: the powers of g modulo p, of which there are q. The example of {@link DSAPublicKey} uses it.
 */
export class DSAParameterSpec {
  readonly #p: bigint;
  readonly #q: bigint;
  readonly #g: bigint;

  /**
   * Takes a p of 512 to 4,096 bits, and a q of 160, 224 or 256 bits that divides p − 1. It tests no primes: whoever
   * vouches for a key vouches for its group (FIPS 186-4 §4.7).
   *
   * @throws An `InvalidAlgorithmParameterError` if a number is out of range.
   */
  constructor(p: bigint, q: bigint, g: bigint) {
    if ([p, q, g].some((value) => typeof value !== 'bigint' || value <= 0n)) refuse('are positive bigints');
    if (bitLength(p) < MIN_PRIME_BITS || bitLength(p) > MAX_PRIME_BITS) {
      refuse(`have a p of ${MIN_PRIME_BITS} to ${MAX_PRIME_BITS} bits, not ${bitLength(p)}`);
    }
    if (!ORDER_BITS.includes(bitLength(q))) refuse(`have a q of 160, 224 or 256 bits, not ${bitLength(q)}`);
    if (q % 2n === 0n || p % (2n * q) !== 1n) refuse('have odd p and q, with q dividing p − 1');
    if (g < 2n || g > p - 2n) refuse('have a g from 2 to p − 2');
    this.#p = p;
    this.#q = q;
    this.#g = g;
  }

  /** The modulus. */
  getP(): bigint {
    return this.#p;
  }

  /** The order of the generator. */
  getQ(): bigint {
    return this.#q;
  }

  /** The generator. */
  getG(): bigint {
    return this.#g;
  }

  /** The size of the modulus, such as `2048 bits`. */
  toString(): string {
    return `${bitLength(this.#p)} bits`;
  }
}

function refuse(rule: string): never {
  throw new InvalidAlgorithmParameterError(`DSA parameters ${rule}`);
}
