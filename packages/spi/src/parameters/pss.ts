import { requireInteger } from '../base/bytes.ts';
import { InvalidAlgorithmParameterError } from '../base/errors.ts';
import { type DigestInfo, findDigest } from '../registry/names.ts';

/** The length of the largest modulus. No longer salt could fit. */
const MAX_SALT_BYTES = 2048;

/** Finds a hash function that PSS, OAEP or MGF1 may use. */
export function pssDigest(name: string): DigestInfo {
  const digest = findDigest(name);
  if (digest !== undefined && digest.name !== 'MD5') return digest;
  throw new InvalidAlgorithmParameterError(`RSASSA-PSS, RSA-OAEP and MGF1 do not support the hash function ${name}`);
}

/** Checks Java's two arguments for the mask of a padding, and returns a spec with the hash function's standard name. */
export function requireMgf1(padding: string, name: string, mgf: MGF1ParameterSpec): MGF1ParameterSpec {
  if (String(name).toUpperCase() === 'MGF1' && mgf instanceof MGF1ParameterSpec) {
    return new MGF1ParameterSpec(mgf.getDigestAlgorithm());
  }
  throw new InvalidAlgorithmParameterError(`${padding} supports only the mask generation function MGF1`);
}

/** The hash function of the mask generation function MGF1. The example of {@link OAEPParameterSpec} uses it. */
export class MGF1ParameterSpec {
  /** MGF1 with SHA-1. */
  static readonly SHA1: MGF1ParameterSpec = new MGF1ParameterSpec('SHA-1');
  /** MGF1 with SHA-224. */
  static readonly SHA224: MGF1ParameterSpec = new MGF1ParameterSpec('SHA-224');
  /** MGF1 with SHA-256. */
  static readonly SHA256: MGF1ParameterSpec = new MGF1ParameterSpec('SHA-256');
  /** MGF1 with SHA-384. */
  static readonly SHA384: MGF1ParameterSpec = new MGF1ParameterSpec('SHA-384');
  /** MGF1 with SHA-512. */
  static readonly SHA512: MGF1ParameterSpec = new MGF1ParameterSpec('SHA-512');

  readonly #digest: string;

  /** Takes the name, alias or OID of a hash function. Whether it is known shows when the spec is used. */
  constructor(digest: string) {
    this.#digest = digest;
  }

  /**
   * The standard name of the hash function.
   *
   * @throws An `InvalidAlgorithmParameterError` for MD5 or an unknown one.
   */
  getDigestAlgorithm(): string {
    return pssDigest(this.#digest).name;
  }
}

/**
 * The parameters of RSASSA-PSS (RFC 8017 §A.2.3).
 *
 * @example
 * ```ts
 * import { generateKeyPair, PSSParameterSpec, Signature } from '@anycurve/spi';
 *
 * const signature = Signature.getInstance('RSASSA-PSS');
 * signature.setParameter(PSSParameterSpec.forDigest('SHA-256'));
 * signature.initSign(generateKeyPair('RSA-2048').privateKey);
 * signature.update(new TextEncoder().encode('Hello'));
 * console.log(signature.sign().length); // 256
 * console.log(String(signature.getParameters())); // SHA-256, MGF1 with SHA-256, 32 bytes of salt
 * ```
 */
export class PSSParameterSpec {
  /** The only trailer field that is defined. */
  static readonly TRAILER_FIELD_BC: number = 1;

  readonly #digest: string;
  readonly #mgf: MGF1ParameterSpec;
  readonly #saltLength: number;

  /**
   * Takes Java's arguments.
   *
   * @param digest - The hash function for the message.
   * @param mgfName - Always `MGF1`.
   * @param mgf - The hash function for the mask.
   * @param saltLength - In bytes.
   * @param trailerField - Always 1.
   * @throws An `InvalidAlgorithmParameterError` for MD5 or an unknown hash function, a mask other than MGF1, or another
   * trailer field; an `IllegalArgumentError` if the name of a hash function is no string, or the salt length is not
   * from 0 to 2,048.
   */
  constructor(digest: string, mgfName: string, mgf: MGF1ParameterSpec, saltLength: number, trailerField = 1) {
    this.#mgf = requireMgf1('RSASSA-PSS', mgfName, mgf);
    if (trailerField !== PSSParameterSpec.TRAILER_FIELD_BC) {
      throw new InvalidAlgorithmParameterError('the trailer field of RSASSA-PSS must be 1');
    }
    this.#digest = pssDigest(digest).name;
    this.#saltLength = requireInteger(saltLength, 'the salt length', 0, MAX_SALT_BYTES);
  }

  /**
   * The usual choice, and that of TLS: one hash function throughout, and a salt as long as its output.
   *
   * @throws An `InvalidAlgorithmParameterError` for MD5 or an unknown hash function; an `IllegalArgumentError` if its
   * name is no string.
   */
  static forDigest(digest: string): PSSParameterSpec {
    return new PSSParameterSpec(digest, 'MGF1', new MGF1ParameterSpec(digest), pssDigest(digest).length);
  }

  /** The standard name of the hash function for the message. */
  getDigestAlgorithm(): string {
    return this.#digest;
  }

  /** Always `MGF1`. */
  getMGFAlgorithm(): string {
    return 'MGF1';
  }

  /** The hash function for the mask. */
  getMGFParameters(): MGF1ParameterSpec {
    return this.#mgf;
  }

  /** The length of the salt in bytes. */
  getSaltLength(): number {
    return this.#saltLength;
  }

  /** Always 1. */
  getTrailerField(): number {
    return PSSParameterSpec.TRAILER_FIELD_BC;
  }

  /** A description, such as `SHA-256, MGF1 with SHA-256, 32 bytes of salt`. */
  toString(): string {
    return `${this.#digest}, MGF1 with ${this.#mgf.getDigestAlgorithm()}, ${this.#saltLength} bytes of salt`;
  }
}
