import { EMPTY } from '@anycurve/internal/bytes';
import { copyBytes, requireBytes, requireInteger } from '../base/bytes.ts';
import { SecretKey, SecretKeySpec } from '../keys/key.ts';
import { requireKey } from '../keys/requirements.ts';
import { KDFParameterSpec, MAX_DERIVED_BYTES } from './kdf-specs.ts';

/** Collects the inputs of HKDF-Extract. Several of a kind are concatenated. */
export interface HKDFBuilder {
  /**
   * Adds input keying material.
   *
   * @throws An `IllegalArgumentError` if it is neither a secret key nor bytes.
   */
  addIKM(ikm: SecretKey | Uint8Array): HKDFBuilder;
  /**
   * Adds salt.
   *
   * @throws An `IllegalArgumentError` if it is neither a secret key nor bytes.
   */
  addSalt(salt: SecretKey | Uint8Array): HKDFBuilder;
  /** Asks for the pseudorandom key itself. */
  extractOnly(): HKDFParameterSpec;
  /**
   * Asks for `length` bytes expanded from the pseudorandom key.
   *
   * @throws An `IllegalArgumentError` if `info` is neither bytes nor null, or the length is not from 1 to 2²⁰.
   */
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

/**
 * The input of HKDF (RFC 5869): an extraction, an expansion, or one after the other.
 *
 * @example
 * ```ts
 * import { HKDFParameterSpec, KDF, SecureRandom } from '@anycurve/spi';
 *
 * const [secret, salt] = [new SecureRandom().randomBytes(32), new SecureRandom().randomBytes(16)];
 * const hkdf = KDF.getInstance('HKDF-SHA256');
 *
 * // Extract once, and then expand a key for each purpose.
 * const prk = hkdf.deriveKey('Generic', HKDFParameterSpec.ofExtract().addIKM(secret).addSalt(salt).extractOnly());
 * const keyFor = (purpose: string) =>
 *   hkdf.deriveKey('AES', HKDFParameterSpec.expandOnly(prk, new TextEncoder().encode(purpose), 32));
 * console.log(keyFor('sending').equals(keyFor('receiving'))); // false
 * ```
 */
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

  /**
   * Makes a spec for HKDF-Expand alone.
   *
   * @param prk - The pseudorandom key, which must be at least as long as the hash.
   * @param info - The context, which sets this output apart from others of the same key.
   * @param length - How many bytes are wanted.
   * @throws An `InvalidKeyError` if `prk` is no secret key; an `IllegalStateError` if it has been destroyed; an
   * `IllegalArgumentError` if `info` is neither bytes nor null, or the length is not from 1 to 2²⁰.
   */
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
