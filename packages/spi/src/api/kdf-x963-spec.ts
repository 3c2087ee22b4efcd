import { EMPTY } from '@anycurve/internal/bytes';
import { copyBytes, requireInteger } from '../base/bytes.ts';
import { SecretKey, SecretKeySpec } from '../keys/key.ts';
import { KDFParameterSpec, MAX_DERIVED_BYTES } from './kdf-specs.ts';

/**
 * The input of the key derivation of ANSI X9.63 (SEC 1 §3.6.1), which CMS and ECIES apply to an ECDH secret.
 *
 * @example
 * ```ts
 * import { agree, generateKeyPair, KDF, X963KDFParameterSpec } from '@anycurve/spi';
 *
 * const [ephemeral, recipient] = [generateKeyPair('P-256'), generateKeyPair('P-256')];
 * const secret = agree(ephemeral.privateKey, recipient.publicKey);
 *
 * const spec = new X963KDFParameterSpec(secret, ephemeral.publicKey.getRawBytes(), 32);
 * console.log(String(KDF.getInstance('X963KDFWithSHA256').deriveKey('AES', spec))); // AES secret key
 * ```
 */
export class X963KDFParameterSpec extends KDFParameterSpec {
  /** The context, which both sides give alike. */
  readonly sharedInfo: Uint8Array;
  /** How many bytes are wanted. */
  readonly length: number;
  readonly #secret: SecretKey;

  /**
   * Copies the bytes that it is given. `length` is in bytes.
   *
   * @throws An `IllegalArgumentError` if an input has the wrong type, the secret is empty, or the length is not from 1
   * to 2²⁰.
   */
  constructor(secret: SecretKey | Uint8Array, sharedInfo: Uint8Array | null, length: number) {
    super();
    this.#secret = secret instanceof SecretKey ? secret : new SecretKeySpec(secret, 'Generic');
    this.sharedInfo = copyBytes(sharedInfo ?? EMPTY, 'the shared info');
    this.length = requireInteger(length, 'the length', 1, MAX_DERIVED_BYTES);
  }

  /** The shared secret. */
  getKey(): SecretKey {
    return this.#secret;
  }
}
