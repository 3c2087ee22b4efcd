import type { Bytes } from '@anycurve/internal/bytes';
import { AsyncOnlyError } from '../base/errors.ts';
import type { PrivateKey, PublicKey, SecretKey } from '../keys/key.ts';
import type { SecureRandom } from './secure-random.ts';

/**
 * A new shared secret, and the message from which the holder of the private key recovers it. Users get one from a
 * {@link KEM}, and a {@link KEMSpi} makes them.
 */
export class Encapsulated {
  readonly #key: SecretKey;
  readonly #encapsulation: Uint8Array;

  /**
   * Pairs a secret with its message.
   *
   * @throws Nothing.
   */
  constructor(key: SecretKey, encapsulation: Uint8Array) {
    this.#key = key;
    this.#encapsulation = encapsulation;
  }

  /** The shared secret. */
  key(): SecretKey {
    return this.#key;
  }

  /** The message to send. */
  encapsulation(): Bytes {
    return this.#encapsulation;
  }
}

/**
 * What both ends of a key encapsulation know. It is exported as a type only.
 *
 * @example
 * ```ts
 * import { generateKeyPair, KEM, type KEMParty } from '@anycurve/spi';
 *
 * const sender: KEMParty = KEM.getInstance('ML-KEM').newEncapsulator(generateKeyPair('ML-KEM-768').publicKey);
 * console.log(sender.secretSize(), sender.encapsulationSize()); // 32 1088
 * ```
 * @throws Nothing.
 */
export abstract class KEMParty {
  /** The length of the shared secret in bytes. */
  abstract secretSize(): number;

  /** The length of the message in bytes. */
  abstract encapsulationSize(): number;
}

/**
 * Makes secrets for the holder of one private key. Users get one from a {@link KEM}, and a {@link KEMSpi} extends it.
 */
export abstract class Encapsulator extends KEMParty {
  /**
   * Makes a new secret, as a key of the named algorithm (`Generic` by default).
   *
   * @throws An `AsyncOnlyError` if the provider has only the async twin.
   */
  encapsulate(_algorithm?: string): Encapsulated {
    throw new AsyncOnlyError('encapsulate');
  }

  /** The async twin of `encapsulate`. */
  async encapsulateAsync(algorithm?: string): Promise<Encapsulated> {
    return this.encapsulate(algorithm);
  }
}

/** Recovers secrets with one private key. Users get one from a {@link KEM}, and a {@link KEMSpi} extends it. */
export abstract class Decapsulator extends KEMParty {
  /**
   * Recovers a secret, as a key of the named algorithm (`Generic` by default). With ML-KEM, a damaged message of the
   * right length gives a wrong secret, and no error.
   *
   * @throws A `DecapsulateError` if the message has the wrong length; an `IllegalArgumentError` if it is not bytes; an
   * `IllegalStateError` if the key has been destroyed; an `AsyncOnlyError` if the provider has only the async twin.
   */
  decapsulate(_encapsulation: Uint8Array, _algorithm?: string): SecretKey {
    throw new AsyncOnlyError('decapsulate');
  }

  /**
   * The async twin of `decapsulate`.
   *
   * @throws What {@link Decapsulator.decapsulate} throws.
   */
  async decapsulateAsync(encapsulation: Uint8Array, algorithm?: string): Promise<SecretKey> {
    return this.decapsulate(encapsulation, algorithm);
  }
}

/**
 * What a provider implements behind `KEM`.
 *
 * @example
 * ```ts
 * import { Cipher, Decapsulator, Encapsulated, Encapsulator, generateKeyPair, KEM, KEMSpi } from '@anycurve/spi';
 * import { type Key, OAEPParameterSpec, Provider, SecretKeySpec, SecureRandom } from '@anycurve/spi';
 *
 * // A KEM for RSA keys of 2,048 bits: the secret is random, and is sent under RSA-OAEP.
 * function oaep(mode: typeof Cipher.WRAP_MODE | typeof Cipher.UNWRAP_MODE, key: Key) {
 *   const cipher = Cipher.getInstance('RSA/ECB/OAEPPadding');
 *   cipher.init(mode, key, OAEPParameterSpec.forDigest('SHA-256'));
 *   return cipher;
 * }
 *
 * class OaepKem extends KEMSpi {
 *   engineNewEncapsulator(key: Key, random = new SecureRandom()) {
 *     const cipher = oaep(Cipher.WRAP_MODE, key);
 *     return new (class extends Encapsulator {
 *       secretSize = () => 32;
 *       encapsulationSize = () => 256;
 *       override encapsulate(algorithm = 'Generic') {
 *         const secret = new SecretKeySpec(random.randomBytes(32), algorithm);
 *         return new Encapsulated(secret, cipher.wrap(secret));
 *       }
 *     })();
 *   }
 *   engineNewDecapsulator(key: Key) {
 *     const cipher = oaep(Cipher.UNWRAP_MODE, key);
 *     return new (class extends Decapsulator {
 *       secretSize = () => 32;
 *       encapsulationSize = () => 256;
 *       override decapsulate(message: Uint8Array, algorithm = 'Generic') {
 *         return cipher.unwrap(message, algorithm, Cipher.SECRET_KEY);
 *       }
 *     })();
 *   }
 * }
 *
 * const provider = new Provider('Mine');
 * provider.putService({ type: 'KEM', algorithm: 'RSA-OAEP', create: () => new OaepKem() });
 * const kem = KEM.getInstance('RSA-OAEP', provider);
 * const { publicKey, privateKey } = generateKeyPair('RSA-2048');
 * const sent = kem.newEncapsulator(publicKey).encapsulate();
 * console.log(kem.newDecapsulator(privateKey).decapsulate(sent.encapsulation()).equals(sent.key())); // true
 * ```
 */
export abstract class KEMSpi {
  /**
   * Binds a public key.
   *
   * @throws An `InvalidKeyError`, to pass the key on to the next provider.
   */
  abstract engineNewEncapsulator(key: PublicKey, random: SecureRandom | undefined): Encapsulator;

  /**
   * Binds a private key.
   *
   * @throws An `InvalidKeyError`, to pass the key on to the next provider.
   */
  abstract engineNewDecapsulator(key: PrivateKey): Decapsulator;
}
