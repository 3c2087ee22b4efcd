import { byteRange, copyBytes, requireInteger } from '../base/bytes.ts';
import { IllegalArgumentError } from '../base/errors.ts';
import { requireOptions } from '../base/options.ts';
import { KEY_OIDS } from '../registry/names.ts';
import { PSSParameterSpec } from './pss.ts';

/** Parameters for an algorithm. Any object will do, so a provider can define its own. */
export type AlgorithmParameterSpec = object;

/** A class, given as an argument to say which kind of spec is wanted. */
export type SpecClass<Spec> = abstract new (...args: never[]) => Spec;

/** Returns `kind` if it is a class. */
export function requireSpecClass<Spec>(kind: SpecClass<Spec>): SpecClass<Spec> {
  if (typeof kind === 'function' && kind.prototype !== undefined) return kind;
  throw new IllegalArgumentError('the class of a spec is needed, such as X509EncodedKeySpec');
}

/** The permission to use parameters that are valid but too weak to be safe. */
export interface WeakOptions {
  /** Accept them. */
  allowWeak?: boolean;
}

/**
 * Parameters that are known by a name, such as `X25519`, `Ed448` or `ML-KEM-768`.
 *
 * @example
 * ```ts
 * import { KeyPairGenerator, NamedParameterSpec } from '@anycurve/spi';
 *
 * const generator = KeyPairGenerator.getInstance('XDH');
 * generator.initialize(NamedParameterSpec.X448);
 * console.log(String(generator.generateKeyPair().publicKey)); // XDH public key (X448)
 * ```
 */
export class NamedParameterSpec {
  /** The function of RFC 7748 on Curve25519. */
  static readonly X25519: NamedParameterSpec = new NamedParameterSpec('X25519');
  /** The function of RFC 7748 on Curve448. */
  static readonly X448: NamedParameterSpec = new NamedParameterSpec('X448');
  /** The signature scheme of RFC 8032 on edwards25519. */
  static readonly ED25519: NamedParameterSpec = new NamedParameterSpec('Ed25519');
  /** The signature scheme of RFC 8032 on edwards448. */
  static readonly ED448: NamedParameterSpec = new NamedParameterSpec('Ed448');
  /** FIPS 204, security category 2. */
  static readonly ML_DSA_44: NamedParameterSpec = new NamedParameterSpec('ML-DSA-44');
  /** FIPS 204, security category 3. */
  static readonly ML_DSA_65: NamedParameterSpec = new NamedParameterSpec('ML-DSA-65');
  /** FIPS 204, security category 5. */
  static readonly ML_DSA_87: NamedParameterSpec = new NamedParameterSpec('ML-DSA-87');
  /** FIPS 203, security category 1. */
  static readonly ML_KEM_512: NamedParameterSpec = new NamedParameterSpec('ML-KEM-512');
  /** FIPS 203, security category 3. */
  static readonly ML_KEM_768: NamedParameterSpec = new NamedParameterSpec('ML-KEM-768');
  /** FIPS 203, security category 5. */
  static readonly ML_KEM_1024: NamedParameterSpec = new NamedParameterSpec('ML-KEM-1024');

  readonly #name: string;

  /**
   * Takes a name or OID. Whether it is known shows when the spec is used.
   *
   * @throws An `IllegalArgumentError` if it is no string.
   */
  constructor(name: string) {
    if (typeof name !== 'string') throw new IllegalArgumentError('the name of the parameters must be a string');
    const upper = name.toUpperCase();
    const standard = Object.entries(KEY_OIDS).find(([each, oid]) => each.toUpperCase() === upper || oid === name);
    this.#name = standard?.[0] ?? name;
  }

  /** The name; for the constants of this class, in its standard spelling. */
  getName(): string {
    return this.#name;
  }

  /** The name. */
  toString(): string {
    return this.#name;
  }
}

/**
 * A named Weierstrass curve, by name, alias or OID: `secp256r1`, `P-256`, `1.2.840.10045.3.1.7`. The example of
 * {@link KeyPairGenerator} uses it.
 *
 * @throws What the constructor of {@link NamedParameterSpec} throws.
 */
export class ECGenParameterSpec extends NamedParameterSpec {}

/**
 * The size and public exponent of an RSA key that is to be generated.
 *
 * @example
 * ```ts
 * import { KeyPairGenerator, RSAKeyGenParameterSpec } from '@anycurve/spi';
 *
 * const generator = KeyPairGenerator.getInstance('RSA');
 * generator.initialize(new RSAKeyGenParameterSpec(2048, RSAKeyGenParameterSpec.F4));
 * const { publicKey } = await generator.generateKeyPairAsync();
 * console.log(publicKey.getKeysize(), publicKey.getPublicExponent()); // 2048 65537n
 * ```
 */
export class RSAKeyGenParameterSpec {
  /** The public exponent 3. */
  static readonly F0: bigint = 3n;
  /** The public exponent 65537. */
  static readonly F4: bigint = 65537n;

  /** Whether a modulus under 2,048 bits is allowed. */
  readonly allowWeak: boolean;
  readonly #keysize: number;
  readonly #publicExponent: bigint;

  /**
   * Takes the size of the modulus in bits. The generator checks it and the exponent, which must be prime.
   *
   * @throws An `IllegalArgumentError` for an unknown option, or for Java's restriction to PSS parameters in its place.
   */
  constructor(keysize: number, publicExponent: bigint = RSAKeyGenParameterSpec.F4, options?: WeakOptions) {
    // In Java this argument restricts the key. To pass over it would make a key that does more than was asked for.
    if (options instanceof PSSParameterSpec)
      throw new IllegalArgumentError('a new RSA key cannot be restricted to PSS parameters');
    this.#keysize = keysize;
    this.#publicExponent = publicExponent;
    this.allowWeak = requireOptions(options)?.allowWeak === true;
  }

  /** The size of the modulus in bits. */
  getKeysize(): number {
    return this.#keysize;
  }

  /** The public exponent. */
  getPublicExponent(): bigint {
    return this.#publicExponent;
  }
}

/**
 * The variant of EdDSA (RFC 8032 §5): with a pre-hash, a context, or both.
 *
 * @example
 * ```ts
 * import { EdDSAParameterSpec, generateKeyPair, Signature } from '@anycurve/spi';
 *
 * // Ed25519ctx: the signature is good only under this context, which the verifier must set too.
 * const signature = Signature.getInstance('Ed25519');
 * signature.setParameter(new EdDSAParameterSpec(false, new TextEncoder().encode('invoices')));
 * signature.initSign(generateKeyPair('Ed25519').privateKey);
 * signature.update(new TextEncoder().encode('Hello'));
 * console.log(signature.sign().length); // 64
 * ```
 */
export class EdDSAParameterSpec {
  readonly #prehash: boolean;
  readonly #context: Uint8Array | undefined;

  /**
   * Copies the context, which holds at most 255 bytes.
   *
   * @throws An `IllegalArgumentError` if it is longer or is not bytes, or if `prehash` is no boolean.
   */
  constructor(prehash: boolean, context?: Uint8Array) {
    if (typeof prehash !== 'boolean') throw new IllegalArgumentError('prehash must be true or false');
    this.#prehash = prehash;
    this.#context = context === undefined ? undefined : copyBytes(context, 'the context');
    requireInteger(context?.length ?? 0, 'the length of an EdDSA context', 0, 255);
  }

  /** Whether the message is hashed first, as in Ed25519ph. */
  isPrehash(): boolean {
    return this.#prehash;
  }

  /** A copy of the context, if there is one. */
  getContext(): Uint8Array<ArrayBuffer> | undefined {
    return this.#context?.slice();
  }
}

/**
 * The initialisation vector of CBC, the first counter block of CTR, or the nonce of ChaCha20-Poly1305.
 *
 * @example
 * ```ts
 * import { Cipher, IvParameterSpec, KeyGenerator, SecureRandom } from '@anycurve/spi';
 *
 * const key = KeyGenerator.getInstance('ChaCha20').generateKey();
 * const cipher = Cipher.getInstance('ChaCha20-Poly1305');
 *
 * // Each message needs a nonce of its own.
 * const nonce = new IvParameterSpec(new SecureRandom().randomBytes(12));
 * cipher.init(Cipher.ENCRYPT_MODE, key, nonce);
 * const ciphertext = cipher.doFinal(new TextEncoder().encode('Hello'));
 *
 * cipher.init(Cipher.DECRYPT_MODE, key, nonce);
 * console.log(new TextDecoder().decode(cipher.doFinal(ciphertext))); // Hello
 * ```
 */
export class IvParameterSpec {
  readonly #iv: Uint8Array;

  /**
   * Copies the bytes, or a part of them. The cipher checks their length.
   *
   * @throws An `IllegalArgumentError` if they are not bytes, or the part lies outside them.
   */
  constructor(iv: Uint8Array, offset?: number, length?: number) {
    this.#iv = copyBytes(byteRange(iv, 'the IV', offset, length));
  }

  /** A copy of the bytes. */
  getIV(): Uint8Array<ArrayBuffer> {
    return new Uint8Array(this.#iv);
  }
}

/** The tag length and nonce of AES-GCM. The example of {@link Cipher} uses it. */
export class GCMParameterSpec extends IvParameterSpec {
  readonly #tagBits: number;

  /**
   * Takes the length of the tag in bits, and copies the nonce, which may be a part of an array. The cipher checks both
   * lengths: 96 to 128 bits, and 8 to 128 bytes.
   *
   * @throws What the constructor of {@link IvParameterSpec} throws.
   */
  constructor(tagBits: number, iv: Uint8Array, offset?: number, length?: number) {
    super(iv, offset, length);
    this.#tagBits = tagBits;
  }

  /** The length of the tag in bits. */
  getTLen(): number {
    return this.#tagBits;
  }
}
