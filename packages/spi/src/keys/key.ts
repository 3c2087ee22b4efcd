import { type Bytes, sameBytes } from '@anycurve/internal/bytes';
import { byteRange, copyBytes } from '../base/bytes.ts';
import { IllegalArgumentError, IllegalStateError } from '../base/errors.ts';
import type { AlgorithmParameterSpec } from '../parameters/specs.ts';
import type { Provider } from '../registry/provider.ts';
import { forgetDerived } from './derived.ts';

/** Any key. Logging one, or passing it to `JSON.stringify`, shows its description and nothing else. */
export abstract class Key {
  /** The family: `EC`, `XDH`, `EdDSA`, `RSA`, `RSASSA-PSS`, `ML-KEM`, `ML-DSA`, `AES` and so on. */
  abstract getAlgorithm(): string;

  /** The format of `getEncoded`: `X.509`, `PKCS#8` or `RAW`, or null if the key cannot leave its provider. */
  abstract getFormat(): string | null;

  /** A fresh copy of the encoded key, or null if the key cannot leave its provider. */
  abstract getEncoded(): Bytes | null;

  /** The curve or other parameters, or null if the key has none. */
  getParams(): AlgorithmParameterSpec | null {
    return null;
  }

  /** The provider that holds the key, if only that one can use it. Facades ask it even if it is not registered. */
  getProvider(): Provider | undefined {
    return undefined;
  }

  /** Throws an `IllegalStateError` if the key has been destroyed. */
  assertUsable(): void {}

  /** Says whether `other` is the same key. */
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

/** A public key. It is immutable, and was validated when it was made. */
export abstract class PublicKey extends Key {
  /** Always `X.509`. */
  getFormat(): string {
    return 'X.509';
  }

  /** The DER of its SubjectPublicKeyInfo. */
  abstract override getEncoded(): Bytes;
}

/** A key that must stay secret. Unless a subclass says otherwise, it cannot leave its provider. */
export abstract class DestroyableKey extends Key {
  #destroyed = false;

  /** Null, unless the key can be extracted. */
  getFormat(): string | null {
    return null;
  }

  /** Null, unless the key can be extracted. */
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

  /** Throws an `IllegalStateError` if the key has been destroyed. */
  override assertUsable(): void {
    if (this.#destroyed) throw new IllegalStateError(`this ${this.toString()} has been destroyed`);
  }

  /** Overwrites or releases the key material. `destroy` calls it once. */
  protected wipe(): void {}
}

/** The private half of a key pair. */
export abstract class PrivateKey extends DestroyableKey {
  /** The public half, if the provider knows it. It always does for a key that is held in memory. */
  getPublicKey(): PublicKey | undefined {
    return undefined;
  }
}

/** A key for a cipher, a MAC or a key derivation. */
export abstract class SecretKey extends DestroyableKey {}

/** A secret key that is held in memory. */
export class SecretKeySpec extends SecretKey {
  readonly #bytes: Uint8Array;
  readonly #algorithm: string;

  /** Copies the bytes, which must not be empty. */
  constructor(key: Uint8Array, algorithm: string);
  /** Copies a part of the bytes. */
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

  /** A fresh copy of the bytes. */
  override getEncoded(): Bytes {
    this.assertUsable();
    return this.#bytes.slice();
  }

  /** Overwrites the bytes. */
  protected override wipe(): void {
    this.#bytes.fill(0);
  }
}

/** A public key and its private key. */
export class KeyPair<Public extends PublicKey = PublicKey, Private extends PrivateKey = PrivateKey> {
  /** The public half. */
  readonly publicKey: Public;
  /** The private half. */
  readonly privateKey: Private;

  /** Pairs two keys, without checking that they belong together. */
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
