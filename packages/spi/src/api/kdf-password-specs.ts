import { copyBytes, requireInteger } from '../base/bytes.ts';
import { IllegalArgumentError } from '../base/errors.ts';
import { KDFParameterSpec, MAX_DERIVED_BYTES } from './kdf-specs.ts';

/** The largest count that Java and `node:crypto` take. */
const MAX_ITERATIONS = 2 ** 31 - 1;

/**
 * The input of a derivation from a password. Logging a spec does not show the password. It is exported as a type only.
 *
 * @example
 * ```ts
 * import { type PasswordParameterSpec, PBKDF2ParameterSpec } from '@anycurve/spi';
 *
 * const salt = crypto.getRandomValues(new Uint8Array(16));
 * const spec: PasswordParameterSpec = new PBKDF2ParameterSpec('correct horse', salt, 600_000, 32);
 * console.log(spec.salt.length, JSON.stringify(spec).includes('horse')); // 16 false
 * ```
 * @throws Nothing. Its subclasses check their arguments.
 */
export abstract class PasswordParameterSpec extends KDFParameterSpec {
  /** The salt. */
  readonly salt: Uint8Array;
  /** How many bytes are wanted. */
  readonly length: number;
  readonly #password: Uint8Array;

  /** Copies its inputs. A password given as text is encoded as UTF-8; it may be empty. */
  protected constructor(password: Uint8Array | string, salt: Uint8Array, length: number) {
    super();
    this.#password =
      typeof password === 'string' ? new TextEncoder().encode(password) : copyBytes(password, 'the password');
    this.salt = copyBytes(salt, 'the salt');
    this.length = requireInteger(length, 'the length', 1, MAX_DERIVED_BYTES);
  }

  /** A fresh copy of the password. */
  getPassword(): Uint8Array<ArrayBuffer> {
    return this.#password.slice();
  }

  /** None: a password is not a key. */
  getKey(): undefined {
    return undefined;
  }
}

/**
 * The input of PBKDF1 (RFC 8018 §5.1), which hashes the password and the salt, and then its own result again and
 * again. It is also the loop within the derivation of PKCS#12. Use PBKDF2 or scrypt for anything new.
 *
 * @example
 * ```ts
 * import { KDF, PBKDF1ParameterSpec } from '@anycurve/spi';
 *
 * // The salt and the count come from the old file that is to be opened.
 * const spec = new PBKDF1ParameterSpec('password', Buffer.from('78578e5a5d63cb06', 'hex'), 1000, 16);
 * const derived = KDF.getInstance('PBKDF1WithSHA1').deriveData(spec);
 * console.log(Buffer.from(derived).toString('hex')); // dc19847e05c64d2faf10ebfb4a3d2a20
 * ```
 */
export class PBKDF1ParameterSpec extends PasswordParameterSpec {
  /** The iteration count. */
  readonly iterations: number;

  /**
   * Copies its inputs. `length` is in bytes, and at most that of the hash.
   *
   * @throws What the constructor of {@link PBKDF2ParameterSpec} throws.
   */
  constructor(password: Uint8Array | string, salt: Uint8Array, iterations: number, length: number) {
    super(password, salt, length);
    this.iterations = requireInteger(iterations, 'the iteration count', 1, MAX_ITERATIONS);
  }
}

/**
 * The input of PBKDF2 (RFC 8018 §5.2).
 *
 * @example
 * ```ts
 * import { KDF, PBKDF2ParameterSpec, SecureRandom } from '@anycurve/spi';
 *
 * // Store the salt and the count beside whatever the key protects.
 * const spec = new PBKDF2ParameterSpec('correct horse', new SecureRandom().randomBytes(16), 600_000, 32);
 * const key = await KDF.getInstance('PBKDF2WithHmacSHA256').deriveKeyAsync('AES', spec);
 * console.log(String(key)); // AES secret key
 * ```
 */
export class PBKDF2ParameterSpec extends PasswordParameterSpec {
  /** The iteration count. */
  readonly iterations: number;

  /**
   * Copies its inputs. A password given as text is encoded as UTF-8. `length` is in bytes, where Java counts bits.
   *
   * @throws An `IllegalArgumentError` if an input has the wrong type, the count is not from 1 to 2³¹ − 1, or the length
   * is not from 1 to 2²⁰.
   */
  constructor(password: Uint8Array | string, salt: Uint8Array, iterations: number, length: number) {
    super(password, salt, length);
    this.iterations = requireInteger(iterations, 'the iteration count', 1, MAX_ITERATIONS);
  }
}

/** The costs of scrypt. */
export interface ScryptCost {
  /** The number of blocks in memory: a power of two. */
  readonly N: number;
  /** The size of a block, in units of 128 bytes. */
  readonly r: number;
  /** How many times the memory is filled. */
  readonly p: number;
}

/** The most memory that scrypt may take: 1 GiB for its table, and a little for the rest. */
export const MAX_SCRYPT_BYTES = 2 ** 30 + 2 ** 24;

/**
 * The input of scrypt (RFC 7914).
 *
 * @example
 * ```ts
 * import { KDF, ScryptParameterSpec, SecureRandom } from '@anycurve/spi';
 *
 * // These costs take 128 MiB. Store them and the salt beside whatever the key protects.
 * const cost = { N: 2 ** 17, r: 8, p: 1 };
 * const spec = new ScryptParameterSpec('correct horse', new SecureRandom().randomBytes(16), cost, 32);
 * console.log(String(await KDF.getInstance('scrypt').deriveKeyAsync('AES', spec))); // AES secret key
 * ```
 */
export class ScryptParameterSpec extends PasswordParameterSpec {
  /** The costs. */
  readonly cost: ScryptCost;

  /**
   * Copies its inputs. A password given as text is encoded as UTF-8. `length` is in bytes.
   *
   * @throws An `IllegalArgumentError` if an input has the wrong type, N is no power of two, a number is out of range,
   * or the costs need more than about 1 GiB.
   */
  constructor(password: Uint8Array | string, salt: Uint8Array, cost: ScryptCost, length: number) {
    super(password, salt, length);
    const { N, r, p } = { ...cost };
    requireInteger(r, 'r', 1, 2 ** 16);
    requireInteger(p, 'p', 1, 2 ** 16);
    // RFC 7914 §2 keeps N below 2^(128·r/8).
    requireInteger(N, 'N', 2, Math.min(2 ** 30, 2 ** (16 * r) - 1));
    if ((N & (N - 1)) !== 0) throw new IllegalArgumentError('N must be a power of two');
    if (128 * r * (N + p + 2) > MAX_SCRYPT_BYTES) throw new IllegalArgumentError('scrypt would need over 1 GiB');
    this.cost = { N, r, p };
  }
}
