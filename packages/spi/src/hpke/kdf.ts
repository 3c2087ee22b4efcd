import { concat, EMPTY, utf8, wiping } from '@anycurve/internal/bytes';
import { HKDFParameterSpec } from '../api/kdf-hkdf-spec.ts';
import { KDF } from '../api/kdf.ts';
import { type SecretKey, SecretKeySpec } from '../keys/key.ts';

/** The key derivation functions of RFC 9180 §7.2, with their identifiers and the lengths of their hashes. */
export const KDFS = {
  'HKDF-SHA256': { id: 1, hashBytes: 32 },
  'HKDF-SHA384': { id: 2, hashBytes: 48 },
  'HKDF-SHA512': { id: 3, hashBytes: 64 },
} as const;

/** The name of a key derivation function of HPKE. */
export type HpkeKdf = 'HKDF-SHA256' | 'HKDF-SHA384' | 'HKDF-SHA512';

/** Writes a number in two bytes, the high one first. */
function uint16(value: number): Uint8Array {
  return Uint8Array.of(value >> 8, value);
}

/** Lends a key to a job, and destroys it afterwards. */
export function destroying<Result>(key: SecretKey, job: (key: SecretKey) => Result): Result {
  try {
    return job(key);
  } finally {
    key.destroy();
  }
}

/** Moves secret bytes into a key. */
export function intoKey(secret: Uint8Array, algorithm = 'Generic'): SecretKey {
  return wiping(secret, () => new SecretKeySpec(secret, algorithm));
}

/** LabeledExtract and LabeledExpand (RFC 9180 §4), which bind all that they derive to a KEM or to a whole suite. */
export class LabeledKdf {
  /** Nh. */
  readonly hashBytes: number;
  readonly #kdf: KDF;
  readonly #prefix: Uint8Array;

  /** The suite_id is the scope, followed by the identifiers. */
  constructor(name: HpkeKdf, scope: 'KEM' | 'HPKE', identifiers: readonly number[]) {
    this.hashBytes = KDFS[name].hashBytes;
    this.#kdf = KDF.getInstance(name);
    this.#prefix = concat([utf8(`HPKE-v1${scope}`), ...identifiers.map(uint16)]);
  }

  /** The input keying material comes in parts. */
  extract(salt: SecretKey | null, label: string, ...ikm: Uint8Array[]): Uint8Array {
    return destroying(intoKey(concat([this.#prefix, utf8(label), ...ikm])), (labeled) =>
      this.#kdf.deriveData(
        HKDFParameterSpec.ofExtract()
          .addSalt(salt ?? EMPTY)
          .addIKM(labeled)
          .extractOnly(),
      ),
    );
  }

  expand(prk: SecretKey, label: string, info: Uint8Array, length: number): Uint8Array<ArrayBuffer> {
    const labeled = concat([uint16(length), this.#prefix, utf8(label), info]);
    return this.#kdf.deriveData(HKDFParameterSpec.expandOnly(prk, labeled, length));
  }
}
