import { EMPTY } from '@anycurve/internal/bytes';
import { copyBytes, requireBytes, requireInteger } from '../base/bytes.ts';
import { IllegalArgumentError } from '../base/errors.ts';
import { SecretKey, SecretKeySpec } from '../keys/key.ts';
import { requireKey } from '../keys/requirements.ts';

/** The most bytes that one derivation gives. */
export const MAX_DERIVED_BYTES = 2 ** 20;

/** The input of a key derivation. */
export abstract class KDFParameterSpec {
  /** The key that decides which provider does the work, if there is one. */
  abstract getKey(): SecretKey | undefined;
}

/** Collects the inputs of HKDF-Extract. Several of a kind are concatenated. */
export interface HKDFBuilder {
  /** Adds input keying material. */
  addIKM(ikm: SecretKey | Uint8Array): HKDFBuilder;
  /** Adds salt. */
  addSalt(salt: SecretKey | Uint8Array): HKDFBuilder;
  /** Asks for the pseudorandom key itself. */
  extractOnly(): HKDFParameterSpec;
  /** Asks for `length` bytes expanded from the pseudorandom key. */
  thenExpand(info: Uint8Array | null, length: number): HKDFParameterSpec;
}

/** The inputs of HKDF-Extract. */
export interface HKDFExtraction {
  /** The parts of the input keying material. */
  readonly ikms: readonly SecretKey[];
  /** The parts of the salt. */
  readonly salts: readonly SecretKey[];
}

/** The inputs of HKDF-Expand, other than the key. */
export interface HKDFExpansion {
  /** The context. */
  readonly info: Uint8Array;
  /** How many bytes are wanted. */
  readonly length: number;
}

function asKeys(input: SecretKey | Uint8Array): SecretKey[] {
  if (input instanceof SecretKey) return [input];
  return requireBytes(input, 'an input of HKDF').length === 0 ? [] : [new SecretKeySpec(input, 'Generic')];
}

function expansion(info: Uint8Array | null, length: number): HKDFExpansion {
  return { info: copyBytes(info ?? EMPTY, 'info'), length: requireInteger(length, 'the length', 1, MAX_DERIVED_BYTES) };
}

/** The input of HKDF (RFC 5869): an extraction, an expansion, or one after the other. */
export class HKDFParameterSpec extends KDFParameterSpec {
  /** The pseudorandom key, or the inputs from which to extract it. */
  readonly source: SecretKey | HKDFExtraction;
  /** The expansion, if there is one. */
  readonly expansion: HKDFExpansion | undefined;

  private constructor(source: SecretKey | HKDFExtraction, expand?: HKDFExpansion) {
    super();
    this.source = source;
    this.expansion = expand;
  }

  /** Starts a spec that begins with HKDF-Extract. */
  static ofExtract(): HKDFBuilder {
    let inputs: HKDFExtraction = { ikms: [], salts: [] };
    const builder: HKDFBuilder = {
      addIKM(ikm) {
        inputs = { ikms: [...inputs.ikms, ...asKeys(ikm)], salts: inputs.salts };
        return builder;
      },
      addSalt(salt) {
        inputs = { ikms: inputs.ikms, salts: [...inputs.salts, ...asKeys(salt)] };
        return builder;
      },
      extractOnly: () => new HKDFParameterSpec(inputs),
      thenExpand: (info, length) => new HKDFParameterSpec(inputs, expansion(info, length)),
    };
    return builder;
  }

  /** Makes a spec for HKDF-Expand alone. */
  static expandOnly(prk: SecretKey, info: Uint8Array | null, length: number): HKDFParameterSpec {
    return new HKDFParameterSpec(requireKey(prk, SecretKey, 'a secret key'), expansion(info, length));
  }

  /** An input that cannot leave its provider, or else the first input. */
  getKey(): SecretKey | undefined {
    if (this.source instanceof SecretKey) return this.source;
    const keys = [...this.source.ikms, ...this.source.salts];
    return keys.find((key) => key.getFormat() === null) ?? keys[0];
  }
}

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
    this.iterations = requireInteger(iterations, 'the iteration count', 1, 2 ** 31 - 1);
  }
}

/** The input of PBKDF2 (RFC 8018 §5.2). */
export class PBKDF2ParameterSpec extends PasswordParameterSpec {
  /** The iteration count. */
  readonly iterations: number;

  /** Copies its inputs. `length` is in bytes. */
  constructor(password: Uint8Array | string, salt: Uint8Array, iterations: number, length: number) {
    super(password, salt, length);
    this.iterations = requireInteger(iterations, 'the iteration count', 1, 2 ** 31 - 1);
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
    requireInteger(N, 'N', 2, Math.min(2 ** 30, 2 ** (16 * r) - 1));
    if ((N & (N - 1)) !== 0) throw new IllegalArgumentError('N must be a power of two');
    if (128 * r * (N + p + 2) > MAX_SCRYPT_BYTES) throw new IllegalArgumentError('scrypt would need over 1 GiB');
    this.cost = { N, r, p };
  }
}
