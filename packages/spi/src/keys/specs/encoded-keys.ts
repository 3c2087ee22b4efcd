import { type Bytes, wiping } from '@anycurve/internal/bytes';
import { copyBytes } from '../../base/bytes.ts';
import { InvalidKeySpecError } from '../../base/errors.ts';
import { requireOptions } from '../../base/options.ts';
import { refuseAs } from '../../base/refusals.ts';
import type { AlgorithmParameterSpec, WeakOptions } from '../../parameters/specs.ts';
import { decodePrivateKeyInfo, decodePublicKeyInfo, keyKindOf } from '../encoding/key-info.ts';

/** A description of a key. Any object will do, so a provider can define its own. */
export type KeySpec = object;

/** The most bytes of an encoded key. An RSA private key of 16,384 bits takes under 10,000. */
const MAX_ENCODED_BYTES = 65_536;

/**
 * A key as bytes. Logging a spec shows none of them.
 *
 * @example
 * ```ts
 * import { EncodedKeySpec, generateKeyPair, KeyFactory } from '@anycurve/spi';
 *
 * // Asked for this base class, a factory gives the key's usual encoding.
 * const spec = KeyFactory.getInstance('EC').getKeySpec(generateKeyPair('P-256').publicKey, EncodedKeySpec);
 * console.log(spec.getFormat(), spec.getEncoded().length); // X.509 91
 * ```
 */
export abstract class EncodedKeySpec {
  /** Whether a curve that is valid but weak is accepted. */
  readonly allowWeak: boolean;
  readonly #encoded: Uint8Array;

  /**
   * Copies the bytes. The `KeyFactory` checks what they hold.
   *
   * @throws An `InvalidKeySpecError` for more than 64 KiB; an `IllegalArgumentError` if they are not bytes, or for an
   * unknown option.
   */
  constructor(encoded: Uint8Array, options?: WeakOptions) {
    if (encoded?.length > MAX_ENCODED_BYTES) {
      throw new InvalidKeySpecError(`an encoded key has at most ${MAX_ENCODED_BYTES} bytes`);
    }
    this.#encoded = copyBytes(encoded, 'an encoded key');
    this.allowWeak = requireOptions(options)?.allowWeak === true;
  }

  /** A fresh copy of the bytes. */
  getEncoded(): Bytes {
    return this.#encoded.slice();
  }

  /** The name of the format. */
  abstract getFormat(): string;
}

/**
 * A public key as the DER of a SubjectPublicKeyInfo.
 *
 * @example
 * ```ts
 * import { generateKeyPair, KeyFactory, X509EncodedKeySpec } from '@anycurve/spi';
 *
 * const spec = new X509EncodedKeySpec(generateKeyPair('Ed25519').publicKey.getEncoded());
 * const key = KeyFactory.getInstance(spec.getAlgorithm()).generatePublic(spec);
 * console.log(String(key)); // EdDSA public key (Ed25519)
 * ```
 * @throws What the constructor of {@link EncodedKeySpec} throws.
 */
export class X509EncodedKeySpec extends EncodedKeySpec {
  /** Always `X.509`. */
  getFormat(): string {
    return 'X.509';
  }

  /**
   * The name to give `KeyFactory.getInstance`, read from the bytes. An unknown algorithm gives its OID.
   *
   * @throws An `InvalidKeySpecError` if the bytes are no SubjectPublicKeyInfo.
   */
  getAlgorithm(): string {
    return refuseAs(InvalidKeySpecError, () => keyKindOf(decodePublicKeyInfo(this.getEncoded()).oid));
  }
}

/**
 * A private key as the DER of unencrypted PKCS#8.
 *
 * @example
 * ```ts
 * import { generateKeyPair, KeyFactory, PKCS8EncodedKeySpec } from '@anycurve/spi';
 *
 * const spec = new PKCS8EncodedKeySpec(generateKeyPair('P-384').privateKey.getEncoded()!);
 * const key = KeyFactory.getInstance(spec.getAlgorithm()).generatePrivate(spec);
 * console.log(String(key)); // EC private key (P-384)
 * ```
 * @throws What the constructor of {@link EncodedKeySpec} throws.
 */
export class PKCS8EncodedKeySpec extends EncodedKeySpec {
  /** Always `PKCS#8`. */
  getFormat(): string {
    return 'PKCS#8';
  }

  /**
   * The name to give `KeyFactory.getInstance`, read from the bytes. An unknown algorithm gives its OID.
   *
   * @throws An `InvalidKeySpecError` if the bytes are not PKCS#8.
   */
  getAlgorithm(): string {
    return refuseAs(InvalidKeySpecError, () => keyKindOf(wiping(this.getEncoded(), decodePrivateKeyInfo).oid));
  }
}

/** What reading a SEC 1 key may need besides its bytes. */
export interface SEC1Options extends WeakOptions {
  /** The curve, for a key that leaves it out. */
  params?: AlgorithmParameterSpec;
}

/**
 * An EC private key as the DER of SEC 1's ECPrivateKey (RFC 5915): the body of `EC PRIVATE KEY`.
 *
 * @example
 * ```ts
 * import { generateKeyPairSync } from 'node:crypto';
 * import { KeyFactory, SEC1EncodedKeySpec } from '@anycurve/spi';
 *
 * const der = generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey.export({ type: 'sec1', format: 'der' });
 * const key = KeyFactory.getInstance('EC').generatePrivate(new SEC1EncodedKeySpec(der));
 * console.log(String(key)); // EC private key (P-256)
 * ```
 */
export class SEC1EncodedKeySpec extends EncodedKeySpec {
  /** The curve, if one was given beside the key. */
  readonly params: AlgorithmParameterSpec | undefined;

  /**
   * Copies the bytes.
   *
   * @throws What the constructor of {@link EncodedKeySpec} throws.
   */
  constructor(encoded: Uint8Array, options?: SEC1Options) {
    super(encoded, options);
    this.params = options?.params;
  }

  /** Always `SEC1`. */
  getFormat(): string {
    return 'SEC1';
  }
}

/**
 * An RSA key as the DER of PKCS#1: the body of `RSA PRIVATE KEY` or `RSA PUBLIC KEY`.
 *
 * @example
 * ```ts
 * import { createPublicKey } from 'node:crypto';
 * import { readFileSync } from 'node:fs';
 * import { KeyFactory, PKCS1EncodedKeySpec } from '@anycurve/spi';
 *
 * const der = createPublicKey(readFileSync('rsa.key')).export({ type: 'pkcs1', format: 'der' });
 * console.log(KeyFactory.getInstance('RSA').generatePublic(new PKCS1EncodedKeySpec(der)).getKeysize()); // 2048
 * ```
 * @throws What the constructor of {@link EncodedKeySpec} throws.
 */
export class PKCS1EncodedKeySpec extends EncodedKeySpec {
  /** Always `PKCS#1`. */
  getFormat(): string {
    return 'PKCS#1';
  }
}

/**
 * A key without any wrapping, and the curve or parameter set that it is for. It is exported as a type only.
 *
 * @example
 * ```ts
 * import { generateKeyPair, KeyFactory, type RawKeySpec, RawPublicKeySpec } from '@anycurve/spi';
 *
 * const { publicKey } = generateKeyPair('P-256');
 * const spec: RawKeySpec = KeyFactory.getInstance('EC').getKeySpec(publicKey, RawPublicKeySpec);
 * console.log(String(spec.getParams()), spec.getEncoded().length); // P-256 65
 * ```
 */
export abstract class RawKeySpec extends EncodedKeySpec {
  readonly #params: AlgorithmParameterSpec;

  /**
   * Takes a `NamedParameterSpec` or an `ECParameterSpec`, and copies the bytes. The `KeyFactory` checks both.
   *
   * @throws An `InvalidKeySpecError` for more than 64 KiB; an `IllegalArgumentError` if they are not bytes.
   */
  constructor(params: AlgorithmParameterSpec, bytes: Uint8Array) {
    super(bytes);
    this.#params = params;
  }

  /** Always `RAW`. */
  getFormat(): string {
    return 'RAW';
  }

  /** The curve or parameter set. */
  getParams(): AlgorithmParameterSpec {
    return this.#params;
  }
}

/**
 * A public key as protocols send it: a SEC 1 point, or the bytes of RFC 7748, RFC 8032, FIPS 203 or FIPS 204.
 *
 * @example
 * ```ts
 * import { ECGenParameterSpec, KeyFactory, RawPublicKeySpec } from '@anycurve/spi';
 *
 * // A compressed point.
 * const point = Buffer.from('0360fed4ba255a9d31c961eb74c6356d68c049b8923b61fa6ce669622e60f29fb6', 'hex');
 * const spec = new RawPublicKeySpec(new ECGenParameterSpec('P-256'), point);
 * const key = KeyFactory.getInstance('EC').generatePublic(spec);
 * console.log(String(key)); // EC public key (P-256)
 * ```
 * @throws An `IllegalArgumentError` if the key is not bytes; an `InvalidKeySpecError` for more than 64 KiB.
 */
export class RawPublicKeySpec extends RawKeySpec {}

/**
 * A bare private key: a big-endian EC scalar, the bytes of RFC 7748 or RFC 8032, or the seed of FIPS 203 or 204.
 *
 * @example
 * ```ts
 * import { KeyFactory, NamedParameterSpec, RawPrivateKeySpec, SecureRandom } from '@anycurve/spi';
 *
 * // The seed is all that has to be stored.
 * const seed = new SecureRandom().randomBytes(32);
 * const key = KeyFactory.getInstance('EdDSA').generatePrivate(new RawPrivateKeySpec(NamedParameterSpec.ED25519, seed));
 * console.log(String(key)); // EdDSA private key (Ed25519)
 * ```
 * @throws An `IllegalArgumentError` if the key is not bytes; an `InvalidKeySpecError` for more than 64 KiB.
 */
export class RawPrivateKeySpec extends RawKeySpec {}
