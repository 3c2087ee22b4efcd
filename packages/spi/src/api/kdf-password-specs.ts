import { copyBytes, requireInteger } from '../base/bytes.ts';
import { IllegalArgumentError } from '../base/errors.ts';
import { KDFParameterSpec, MAX_DERIVED_BYTES } from './kdf-specs.ts';

/** The largest count that Java and `node:crypto` take. */
const MAX_ITERATIONS = 2 ** 31 - 1;

/** The input of a derivation from a password. Logging a spec does not show the password. */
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
 */
export class PBKDF1ParameterSpec extends PasswordParameterSpec {
  /** The iteration count. */
  readonly iterations: number;

  /** Copies its inputs. `length` is in bytes, and at most that of the hash. */
  constructor(password: Uint8Array | string, salt: Uint8Array, iterations: number, length: number) {
    super(password, salt, length);
    this.iterations = requireInteger(iterations, 'the iteration count', 1, MAX_ITERATIONS);
  }
}

/** The input of PBKDF2 (RFC 8018 §5.2). */
export class PBKDF2ParameterSpec extends PasswordParameterSpec {
  /** The iteration count. */
  readonly iterations: number;

  /** Copies its inputs. `length` is in bytes. */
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

/** The input of scrypt (RFC 7914). */
export class ScryptParameterSpec extends PasswordParameterSpec {
  /** The costs. */
  readonly cost: ScryptCost;

  /** Copies its inputs, and refuses costs that need more than about 1 GiB. `length` is in bytes. */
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
