import { bitLength, bytesToBigInt } from '@anycurve/field';
import { concat, EMPTY, wiping } from '@anycurve/internal/bytes';
import {
  BadPaddingError,
  IllegalBlockSizeError,
  IllegalStateError,
  InvalidAlgorithmParameterError,
  InvalidKeyError,
} from '../base/errors.ts';
import type { SecretKey } from '../keys/key.ts';
import type { RSAPrivateKey, RSAPublicKey } from '../keys/rsa.ts';
import { OAEPParameterSpec } from '../parameters/oaep.ts';
import { MGF1ParameterSpec } from '../parameters/pss.ts';
import type { AlgorithmParameterSpec } from '../parameters/specs.ts';
import { DIGESTS } from '../registry/names.ts';
import { type CipherMode, CipherSpi } from './cipher-spi.ts';
import { OaepPadding } from './oaep-padding.ts';
import type { SecureRandom } from './secure-random.ts';

/**
 * A base for an engine of RSA-OAEP, which leaves to its subclass only the RSA operation. It checks the parameters,
 * gathers the input, pads, and removes the padding in constant time. It is for devices that offer only raw RSA, as many
 * smart cards do.
 *
 * @example
 * ```ts
 * import { constants, generateKeyPairSync, privateDecrypt, publicEncrypt } from 'node:crypto';
 * import { Cipher, InvalidKeyError, OAEPCipherSpi, type PrivateKey, Provider, RSAPrivateKey } from '@anycurve/spi';
 *
 * // This stands in for the card.
 * const { publicKey, privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
 * const modulus = BigInt(`0x${Buffer.from(publicKey.export({ format: 'jwk' }).n!, 'base64url').toString('hex')}`);
 * const rawRsa = (input: Uint8Array) => privateDecrypt({ key: privateKey, padding: constants.RSA_NO_PADDING }, input);
 *
 * class CardKey extends RSAPrivateKey {
 *   getModulus = () => modulus;
 * }
 *
 * class CardOaep extends OAEPCipherSpi {
 *   override engineInitPrivate(key: PrivateKey, params: object | null) {
 *     if (!(key instanceof CardKey)) throw new InvalidKeyError('not a key of the card');
 *     this.start(key, params);
 *   }
 *   override engineDoFinal(last: Uint8Array) {
 *     const { ciphertext, unpad } = this.takeCiphertext(last);
 *     return unpad(rawRsa(ciphertext));
 *   }
 * }
 *
 * const provider = new Provider('Card');
 * for (const [algorithm, digest] of OAEPCipherSpi.transformations()) {
 *   provider.putService({ type: 'Cipher', algorithm, create: () => new CardOaep(digest) });
 * }
 * const cipher = Cipher.getInstance('RSA/ECB/OAEPPadding', provider);
 * cipher.init(Cipher.DECRYPT_MODE, new CardKey());
 * console.log(new TextDecoder().decode(cipher.doFinal(publicEncrypt(publicKey, Buffer.from('Hello'))))); // Hello
 * ```
 */
export abstract class OAEPCipherSpi extends CipherSpi {
  readonly #defaultDigest: string;
  #setting: { modulus: bigint; padding: OaepPadding } | undefined;
  #input: Uint8Array = EMPTY;

  /** Takes the hash function that the name of its service implies. */
  constructor(defaultDigest: string) {
    super();
    this.#defaultDigest = defaultDigest;
  }

  /** The standard names of RSA-OAEP, each with the hash function that it implies. */
  static transformations(): [algorithm: string, digest: string][] {
    const digests = DIGESTS.filter(({ name }) => name !== 'MD5');
    return [
      ['RSA/ECB/OAEPPadding', 'SHA-1'],
      ...digests.map(({ name }): [string, string] => [`RSA/ECB/OAEPWith${name}AndMGF1Padding`, name]),
    ];
  }

  /** The one error of a failed decryption. It has no cause, since that could tell one fault from another. */
  static failure(): BadPaddingError {
    return new BadPaddingError('the decryption failed: the key or the parameters are wrong, or the data is damaged');
  }

  /**
   * Refuses the key, since it is a secret one.
   *
   * @throws An `InvalidKeyError`, always.
   */
  engineInit(_mode: CipherMode, key: SecretKey): void {
    throw new InvalidKeyError(`RSA-OAEP cannot use this ${String(key)}`);
  }

  /**
   * The length of the modulus.
   *
   * @throws An `IllegalStateError` before `start`.
   */
  engineGetOutputSize(): number {
    return this.#started().padding.width;
  }

  /**
   * Keeps the input for the end. One byte beyond the length of the modulus is enough to refuse it there.
   *
   * @throws An `IllegalStateError` before `start`.
   */
  engineUpdate(input: Uint8Array): Uint8Array<ArrayBuffer> {
    const room = this.#started().padding.width + 1 - this.#input.length;
    this.#input = wiping(this.#input, (earlier) => concat([earlier, input.subarray(0, room)]));
    return EMPTY;
  }

  /**
   * Starts a message, and returns the parameters in force. As in the JDK, the default mask is always by SHA-1.
   *
   * @throws An `InvalidKeyError` if the key is for PSS alone, or too short for the hash function; an
   * `InvalidAlgorithmParameterError` for parameters that are no `OAEPParameterSpec`.
   */
  protected start(key: RSAPublicKey | RSAPrivateKey, given: AlgorithmParameterSpec | null): OAEPParameterSpec {
    if (key.getAlgorithm() !== 'RSA') throw new InvalidKeyError('this key is for RSASSA-PSS alone');
    const params = given ?? new OAEPParameterSpec(this.#defaultDigest, 'MGF1', MGF1ParameterSpec.SHA1);
    if (!(params instanceof OAEPParameterSpec)) {
      throw new InvalidAlgorithmParameterError('RSA-OAEP needs an OAEPParameterSpec');
    }
    const modulus = key.getModulus();
    const bits = bitLength(modulus);
    const padding = new OaepPadding(params, Math.ceil(bits / 8));
    if (padding.capacity < 0) {
      throw new InvalidKeyError(`a key of ${bits} bits is too short for RSA-OAEP with ${params.getDigestAlgorithm()}`);
    }
    this.#setting = { modulus, padding };
    this.#takeInput(EMPTY).fill(0);
    return params;
  }

  /**
   * Ends a message that is to be encrypted, and returns it padded, for the public operation.
   *
   * @throws An `IllegalBlockSizeError` if the message is too long for the key and the hash function.
   */
  protected takePadded(last: Uint8Array, random: SecureRandom | undefined): Uint8Array {
    const { padding } = this.#started();
    return wiping(this.#takeInput(last), (message) => {
      if (message.length <= padding.capacity) return padding.encode(message, random);
      throw new IllegalBlockSizeError(`with this key and hash, RSA-OAEP takes at most ${padding.capacity} bytes`);
    });
  }

  /**
   * Ends a ciphertext. What it returns stays valid if the engine is started again meanwhile.
   *
   * @throws The `BadPaddingError` of `failure` if the ciphertext cannot be one for this key. `unpad` throws the same if
   * the padding is wrong.
   */
  protected takeCiphertext(last: Uint8Array): {
    /** A copy of the ciphertext, for the private operation. */
    ciphertext: Uint8Array;
    /** Takes the result of that operation, wipes it, and gives the message. */
    unpad: (encoded: Uint8Array) => Uint8Array<ArrayBuffer>;
  } {
    const { modulus, padding } = this.#started();
    const ciphertext = this.#takeInput(last);
    // RFC 8017 §7.1.2, steps 1 and 2. Anybody can make these checks, so their timing tells nothing.
    if (ciphertext.length !== padding.width || bytesToBigInt(ciphertext) >= modulus) throw OAEPCipherSpi.failure();
    const unpad = (encoded: Uint8Array): Uint8Array<ArrayBuffer> => {
      const message = wiping(widened(encoded, padding.width), (whole) => padding.decode(whole));
      if (message === undefined) throw OAEPCipherSpi.failure();
      return message;
    };
    return { ciphertext, unpad };
  }

  #takeInput(last: Uint8Array): Uint8Array {
    this.engineUpdate(last);
    const input = this.#input;
    this.#input = EMPTY;
    return input;
  }

  #started(): { modulus: bigint; padding: OaepPadding } {
    if (this.#setting === undefined) throw new IllegalStateError('the engine has not been initialised');
    return this.#setting;
  }
}

/** Moves a number into an array of the full width. A device may have left out its leading zeros. */
function widened(number: Uint8Array, width: number): Uint8Array {
  const whole = new Uint8Array(width);
  wiping(number, () => whole.set(number, width - number.length));
  return whole;
}
