import { type Bytes, sameBytes } from '@anycurve/internal/bytes';
import { byteRange, copyBytes } from '../base/bytes.ts';
import { IllegalArgumentError, IllegalStateError } from '../base/errors.ts';
import type { AlgorithmParameterSpec } from '../parameters/specs.ts';
import type { Provider } from '../registry/provider.ts';
import { forgetDerived } from './derived.ts';

/**
 * Any key. Logging one, or passing it to `JSON.stringify`, shows its description and nothing else.
 *
 * @example
 * ```ts
 * import { generateKeyPair, type Key } from '@anycurve/spi';
 *
 * const key: Key = generateKeyPair('P-256').privateKey;
 * console.log(key.getAlgorithm(), key.getFormat()); // EC PKCS#8
 * console.log(JSON.stringify({ key })); // {"key":"EC private key (P-256)"}
 * ```
 */
export abstract class Key {
  /** The family: `EC`, `XDH`, `EdDSA`, `RSA`, `RSASSA-PSS`, `ML-KEM`, `ML-DSA`, `AES` and so on. */
  abstract getAlgorithm(): string;

  /** The format of `getEncoded`: `X.509`, `PKCS#8` or `RAW`, or null if the key cannot leave its provider. */
  abstract getFormat(): string | null;

  /**
   * A fresh copy of the encoded key, or null if the key cannot leave its provider.
   *
   * @throws An `IllegalStateError` if the key has been destroyed.
   */
  abstract getEncoded(): Bytes | null;

  /** The curve or other parameters, or null if the key has none. */
  getParams(): AlgorithmParameterSpec | null {
    return null;
  }

  /** The provider that holds the key, if only that one can use it. Facades ask it even if it is not registered. */
  getProvider(): Provider | undefined {
    return undefined;
  }

  /**
   * Does nothing for a key that can still be used.
   *
   * @throws An `IllegalStateError` if the key has been destroyed.
   */
  assertUsable(): void {}

  /**
   * Says whether `other` is the same key.
   *
   * @throws An `IllegalStateError` if it has to read a key that has been destroyed.
   */
  equals(other: unknown): boolean {
    if (other === this) return true;
    if (!(other instanceof Key) || other.getAlgorithm() !== this.getAlgorithm()) return false;
    const [mine, theirs] = [this.getEncoded(), other.getEncoded()];
    const same = mine !== null && theirs !== null && sameBytes(mine, theirs);
    mine?.fill(0);
    theirs?.fill(0);
    return same;
  }

  /** A description, such as `EC private key (P-256)`. */
  toString(): string {
    const role = this instanceof PublicKey ? 'public' : this instanceof PrivateKey ? 'private' : 'secret';
    const params = this.getParams();
    return `${this.getAlgorithm()} ${role} key${params === null ? '' : ` (${String(params)})`}`;
  }

  /** The description. */
  toJSON(): string {
    return this.toString();
  }

  /** The description, for Node's `console.log`. */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `[${this.toString()}]`;
  }
}

/**
 * A public key. It is immutable, and was validated when it was made.
 *
 * @example
 * ```ts
 * import { createPublicKey } from 'node:crypto';
 * import { generateKeyPair, type PublicKey } from '@anycurve/spi';
 *
 * // Other libraries read its encoding as SPKI.
 * const key: PublicKey = generateKeyPair('Ed25519').publicKey;
 * const native = createPublicKey({ key: Buffer.from(key.getEncoded()), format: 'der', type: 'spki' });
 * console.log(native.asymmetricKeyType); // ed25519
 * ```
 * @throws Nothing.
 */
export abstract class PublicKey extends Key {
  /** Always `X.509`. */
  getFormat(): string {
    return 'X.509';
  }

  /** The DER of its SubjectPublicKeyInfo. */
  abstract override getEncoded(): Bytes;
}

/**
 * A key that must stay secret. Unless a subclass says otherwise, it cannot leave its provider. It is exported as a type
 * only.
 *
 * @example
 * ```ts
 * import { type DestroyableKey, generateKeyPair, KeyGenerator } from '@anycurve/spi';
 *
 * const keys: DestroyableKey[] = [generateKeyPair('X25519').privateKey, KeyGenerator.getInstance('AES').generateKey()];
 * for (const key of keys) key.destroy();
 * console.log(keys.every((key) => key.isDestroyed())); // true
 * ```
 */
export abstract class DestroyableKey extends Key {
  #destroyed = false;

  /** Null, unless the key can be extracted. */
  getFormat(): string | null {
    return null;
  }

  /**
   * Null, unless the key can be extracted.
   *
   * @throws An `IllegalStateError` if the key has been destroyed.
   */
  getEncoded(): Bytes | null {
    this.assertUsable();
    return null;
  }

  /** Wipes the key. Any later use, even by a facade that was initialised with it, is an `IllegalStateError`. */
  destroy(): void {
    if (this.#destroyed) return;
    this.#destroyed = true;
    forgetDerived(this);
    this.wipe();
  }

  /** Says whether `destroy` has been called. */
  isDestroyed(): boolean {
    return this.#destroyed;
  }

  /**
   * Does nothing for a key that can still be used.
   *
   * @throws An `IllegalStateError` if the key has been destroyed.
   */
  override assertUsable(): void {
    if (this.#destroyed) throw new IllegalStateError(`this ${this.toString()} has been destroyed`);
  }

  /** Overwrites or releases the key material. `destroy` calls it once. */
  protected wipe(): void {}
}

/**
 * The private half of a key pair.
 *
 * @example
 * ```ts
 * import { generateKeyPair, type PrivateKey } from '@anycurve/spi';
 *
 * const key: PrivateKey = generateKeyPair('brainpoolP256r1').privateKey;
 * console.log(String(key.getPublicKey())); // EC public key (brainpoolP256r1)
 *
 * key.destroy();
 * console.log(key.isDestroyed()); // true
 * ```
 */
export abstract class PrivateKey extends DestroyableKey {
  /**
   * The public half, if the provider knows it. It always does for a key that is held in memory.
   *
   * @throws An `IllegalStateError` if a key in memory has been destroyed.
   */
  getPublicKey(): PublicKey | undefined {
    return undefined;
  }
}

/**
 * A key for a cipher, a MAC or a key derivation. One in memory is a {@link SecretKeySpec}, and a provider's own keys
 * extend this class.
 *
 * @example
 * ```ts
 * import { SecretKey } from '@anycurve/spi';
 *
 * // A key that stays in a device has only a handle, and no encoding.
 * class DeviceKey extends SecretKey {
 *   constructor(readonly handle: number) {
 *     super();
 *   }
 *   getAlgorithm = () => 'AES';
 * }
 *
 * const key = new DeviceKey(7);
 * console.log(String(key), key.getEncoded()); // AES secret key null
 * ```
 * @throws An `IllegalStateError`, from any use of a key that has been destroyed.
 */
export abstract class SecretKey extends DestroyableKey {}

/**
 * A secret key that is held in memory.
 *
 * @example
 * ```ts
 * import { Mac, SecretKeySpec } from '@anycurve/spi';
 *
 * // These stand in for bytes from a store of secrets. The key has its own copy, so they can be wiped.
 * const bytes = crypto.getRandomValues(new Uint8Array(32));
 * const key = new SecretKeySpec(bytes, 'HmacSHA256');
 * bytes.fill(0);
 *
 * const mac = Mac.getInstance('HmacSHA256');
 * mac.init(key);
 * console.log(mac.doFinal(new TextEncoder().encode('Hello')).length); // 32
 * ```
 */
export class SecretKeySpec extends SecretKey {
  readonly #bytes: Uint8Array;
  readonly #algorithm: string;

  /**
   * Copies the bytes, which must not be empty.
   *
   * @throws An `IllegalArgumentError` if they are empty or not bytes, or if the algorithm is no string.
   */
  constructor(key: Uint8Array, algorithm: string);
  /**
   * Copies a part of the bytes.
   *
   * @throws An `IllegalArgumentError` if the part lies outside them; and as above.
   */
  constructor(key: Uint8Array, offset: number, length: number, algorithm: string);
  constructor(key: Uint8Array, second: string | number, length?: number, last?: string) {
    super();
    const isPart = typeof second === 'number';
    const algorithm = isPart ? last : second;
    if (typeof algorithm !== 'string') throw new IllegalArgumentError('a secret key needs the name of an algorithm');
    this.#bytes = copyBytes(isPart ? byteRange(key, 'a secret key', second, length) : key, 'a secret key');
    this.#algorithm = algorithm;
    if (this.#bytes.length === 0) throw new IllegalArgumentError('a secret key cannot be empty');
  }

  /** The name that it was given. */
  getAlgorithm(): string {
    return this.#algorithm;
  }

  /** Always `RAW`. */
  override getFormat(): string {
    return 'RAW';
  }

  /**
   * A fresh copy of the bytes.
   *
   * @throws An `IllegalStateError` if the key has been destroyed.
   */
  override getEncoded(): Bytes {
    this.assertUsable();
    return this.#bytes.slice();
  }

  /** Overwrites the bytes. */
  protected override wipe(): void {
    this.#bytes.fill(0);
  }
}

/**
 * A public key and its private key.
 *
 * @example
 * ```ts
 * import { generateKeyPair, KeyPair } from '@anycurve/spi';
 *
 * // A private key in memory knows its public half.
 * const { privateKey } = generateKeyPair('P-256');
 * const pair = new KeyPair(privateKey.getPublicKey()!, privateKey);
 * console.log(String(pair.getPublic())); // EC public key (P-256)
 * ```
 */
export class KeyPair<Public extends PublicKey = PublicKey, Private extends PrivateKey = PrivateKey> {
  /** The public half. */
  readonly publicKey: Public;
  /** The private half. */
  readonly privateKey: Private;

  /**
   * Pairs two keys, without checking that they belong together.
   *
   * @throws Nothing.
   */
  constructor(publicKey: Public, privateKey: Private) {
    this.publicKey = publicKey;
    this.privateKey = privateKey;
  }

  /** The public half. */
  getPublic(): Public {
    return this.publicKey;
  }

  /** The private half. */
  getPrivate(): Private {
    return this.privateKey;
  }
}
