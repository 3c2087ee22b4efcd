import { EMPTY } from '@anycurve/internal/bytes';
import { copyBytes } from '../base/bytes.ts';
import { InvalidAlgorithmParameterError } from '../base/errors.ts';
import { MGF1ParameterSpec, pssDigest, requireMgf1 } from './pss.ts';

/**
 * The label of RSA-OAEP: bytes that are not sent, and that both sides must give alike. The example of
 * {@link OAEPParameterSpec} uses it.
 */
export class PSource {
  /** Java's name for a label that is given outright, which is the only kind: `new PSource.PSpecified(label)`. */
  static get PSpecified(): typeof PSource {
    return PSource;
  }

  /** The empty label. */
  static get DEFAULT(): PSource {
    return new PSource(EMPTY);
  }

  readonly #label: Uint8Array<ArrayBuffer>;

  /**
   * Copies the label.
   *
   * @throws An `IllegalArgumentError` if it is not bytes.
   */
  constructor(label: Uint8Array) {
    this.#label = copyBytes(label, 'the label');
  }

  /** Always `PSpecified`. */
  getAlgorithm(): string {
    return 'PSpecified';
  }

  /** A copy of the label. */
  getValue(): Uint8Array<ArrayBuffer> {
    return this.#label.slice();
  }
}

/**
 * The parameters of RSA-OAEP (RFC 8017 §A.2.1).
 *
 * @example
 * ```ts
 * import { Cipher, generateKeyPair, MGF1ParameterSpec, OAEPParameterSpec, PSource } from '@anycurve/spi';
 *
 * const { publicKey, privateKey } = generateKeyPair('RSA-2048');
 * const cipher = Cipher.getInstance('RSA/ECB/OAEPPadding');
 * cipher.init(Cipher.ENCRYPT_MODE, publicKey, OAEPParameterSpec.forDigest('SHA-256'));
 * const ciphertext = cipher.doFinal(new TextEncoder().encode('Hello'));
 *
 * // The same parameters, as Java spells them.
 * const params = new OAEPParameterSpec('SHA-256', 'MGF1', MGF1ParameterSpec.SHA256, PSource.PSpecified.DEFAULT);
 * cipher.init(Cipher.DECRYPT_MODE, privateKey, params);
 * console.log(new TextDecoder().decode(cipher.doFinal(ciphertext))); // Hello
 * ```
 */
export class OAEPParameterSpec {
  /** The defaults of RFC 8017 and of Java: SHA-1 throughout, and no label. */
  static get DEFAULT(): OAEPParameterSpec {
    return OAEPParameterSpec.forDigest('SHA-1');
  }

  readonly #digest: string;
  readonly #mgf: MGF1ParameterSpec;
  readonly #source: PSource;

  /**
   * Takes Java's arguments.
   *
   * @param digest - The hash function for the label.
   * @param mgfName - Always `MGF1`.
   * @param mgf - The hash function for the masks.
   * @param source - The label.
   * @throws An `InvalidAlgorithmParameterError` for MD5 or an unknown hash function, a mask other than MGF1, or a label
   * that is no `PSource`; an `IllegalArgumentError` if the name of a hash function is no string.
   */
  constructor(digest: string, mgfName: string, mgf: MGF1ParameterSpec, source: PSource = PSource.DEFAULT) {
    this.#mgf = requireMgf1('RSA-OAEP', mgfName, mgf);
    if (!(source instanceof PSource)) throw new InvalidAlgorithmParameterError('the label must be in a PSource');
    this.#digest = pssDigest(digest).name;
    this.#source = source;
  }

  /**
   * One hash function throughout, as in WebCrypto, `node:crypto` and JOSE.
   *
   * @throws What the constructor throws, and an `IllegalArgumentError` if the label is not bytes.
   */
  static forDigest(digest: string, label: Uint8Array = EMPTY): OAEPParameterSpec {
    return new OAEPParameterSpec(digest, 'MGF1', new MGF1ParameterSpec(digest), new PSource(label));
  }

  /** The standard name of the hash function for the label. */
  getDigestAlgorithm(): string {
    return this.#digest;
  }

  /** Always `MGF1`. */
  getMGFAlgorithm(): string {
    return 'MGF1';
  }

  /** The hash function for the masks. */
  getMGFParameters(): MGF1ParameterSpec {
    return this.#mgf;
  }

  /** The label. */
  getPSource(): PSource {
    return this.#source;
  }

  /** A description, such as `SHA-256, MGF1 with SHA-1`. */
  toString(): string {
    return `${this.#digest}, MGF1 with ${this.#mgf.getDigestAlgorithm()}`;
  }
}
