import { der } from '@anycurve/der';
import { bitLength, bytesToBigInt } from '@anycurve/field';
import type { Bytes } from '@anycurve/internal/bytes';
import { InvalidKeyError } from '../base/errors.ts';
import { PSSParameterSpec } from '../parameters/pss.ts';
import { CrtKey } from '../rsa/crt-key.ts';
import { RSA_SECRET_NAMES, type RsaSecrets, wipeSecrets } from '../rsa/numbers.ts';
import { encodePrivateKeyInfo, encodePublicKeyInfo } from './encoding/key-info.ts';
import { encodePssParameters } from './encoding/pss-parameters.ts';
import { PrivateKey, PublicKey } from './key.ts';

/** The algorithms of RSA keys: for any use, and for PSS alone. */
export const RSA_NAMES = ['RSA', 'RSASSA-PSS'] as const;

/** The smallest modulus that is read, in bits. Whether a key is strong enough is for the caller's policy. */
export const MIN_RSA_BITS = 512;
/** The largest modulus, in bits. */
export const MAX_RSA_BITS = 16_384;
/** FIPS 186-5 §5.4 keeps e below 2^256, which also bounds the work that a stranger's key can cause. */
const MAX_EXPONENT_BITS = 256;

/** What an RSA key may be used for: anything, PSS alone, or PSS with the given hashes and at least the given salt. */
export type RSAKeyUse = 'RSA' | 'RSASSA-PSS' | PSSParameterSpec;

/** Refuses a public exponent that is even, too small or too large. */
export function checkPublicExponent(exponent: bigint): void {
  if (
    typeof exponent !== 'bigint' ||
    exponent < 3n ||
    exponent % 2n === 0n ||
    bitLength(exponent) > MAX_EXPONENT_BITS
  ) {
    throw new InvalidKeyError(`an RSA public exponent must be an odd bigint from 3 to 2^${MAX_EXPONENT_BITS}`);
  }
}

function identifier(key: RSAPublicKey): [kind: 'RSA' | 'RSASSA-PSS', parameters: Uint8Array | undefined] {
  if (key.getAlgorithm() === 'RSA') return ['RSA', der.nullValue()];
  const params = key.getParams();
  return ['RSASSA-PSS', params === null ? undefined : encodePssParameters(params)];
}

/**
 * An RSA public key.
 *
 * @example
 * ```ts
 * import { generateKeyPair, RSAPublicKey } from '@anycurve/spi';
 *
 * // This stands in for a modulus that a card has given.
 * const modulus = generateKeyPair('RSA-2048').publicKey.getModulus();
 *
 * const key = new RSAPublicKey(modulus, 65537n);
 * console.log(key.getKeysize(), key.getEncoded().length); // 2048 294
 * ```
 */
export class RSAPublicKey extends PublicKey {
  readonly #modulus: bigint;
  readonly #exponent: bigint;
  readonly #bits: number;
  readonly #use: RSAKeyUse;

  /**
   * Takes an odd modulus of 512 to 16,384 bits, and an odd exponent from 3 to 2^256.
   *
   * @throws An `InvalidKeyError` for any other numbers, or an unknown use.
   */
  constructor(modulus: bigint, publicExponent: bigint, use: RSAKeyUse = 'RSA') {
    super();
    if (typeof modulus !== 'bigint' || modulus % 2n !== 1n) {
      throw new InvalidKeyError('an RSA modulus must be a positive odd bigint');
    }
    this.#bits = bitLength(modulus);
    if (this.#bits < MIN_RSA_BITS || this.#bits > MAX_RSA_BITS) {
      throw new InvalidKeyError(`an RSA modulus has ${MIN_RSA_BITS} to ${MAX_RSA_BITS} bits, not ${this.#bits}`);
    }
    checkPublicExponent(publicExponent);
    if (use !== 'RSA' && use !== 'RSASSA-PSS' && !(use instanceof PSSParameterSpec)) {
      throw new InvalidKeyError("the use of an RSA key is 'RSA', 'RSASSA-PSS' or a PSSParameterSpec");
    }
    this.#modulus = modulus;
    this.#exponent = publicExponent;
    this.#use = use;
  }

  /** `RSA`, or `RSASSA-PSS` for a key that is for PSS alone. */
  getAlgorithm(): string {
    return this.#use === 'RSA' ? 'RSA' : 'RSASSA-PSS';
  }

  /** The PSS parameters to which the key is restricted, if any. */
  override getParams(): PSSParameterSpec | null {
    return typeof this.#use === 'string' ? null : this.#use;
  }

  /** The modulus n. */
  getModulus(): bigint {
    return this.#modulus;
  }

  /** The size of the modulus in bits. */
  getKeysize(): number {
    return this.#bits;
  }

  /** The public exponent e. */
  getPublicExponent(): bigint {
    return this.#exponent;
  }

  /** The DER of its SubjectPublicKeyInfo. */
  getEncoded(): Bytes {
    return encodePublicKeyInfo(...identifier(this), encodePkcs1Public(this));
  }
}

/** Writes the RSAPublicKey structure of PKCS#1. */
export function encodePkcs1Public(key: RSAPublicKey): Uint8Array {
  return der.sequence(der.integer(key.getModulus()), der.integer(key.getPublicExponent()));
}

/**
 * An RSA private key. A provider's own keys extend it. The example of {@link OAEPCipherSpi} has such a key.
 *
 * @example
 * ```ts
 * import { generateKeyPair, type RSAPrivateKey } from '@anycurve/spi';
 *
 * const pair = generateKeyPair('RSA-2048');
 * const key: RSAPrivateKey = pair.privateKey;
 * console.log(key.getModulus() === pair.publicKey.getModulus()); // true
 * ```
 */
export abstract class RSAPrivateKey extends PrivateKey {
  /** `RSA`, or `RSASSA-PSS` for a key that is for PSS alone. */
  getAlgorithm(): string {
    return 'RSA';
  }

  /** The PSS parameters to which the key is restricted, if any. */
  override getParams(): PSSParameterSpec | null {
    return null;
  }

  /** The modulus n. */
  abstract getModulus(): bigint;

  /**
   * The private exponent, or undefined if the key cannot leave its provider. `RSAPrivateCrtKeySpec` has the rest.
   *
   * @throws An `IllegalStateError` if the key has been destroyed.
   */
  getPrivateExponent(): bigint | undefined {
    this.assertUsable();
    return undefined;
  }
}

/** An RSA private key that is held in memory. */
export class SoftwareRSAPrivateKey extends RSAPrivateKey {
  readonly #publicKey: RSAPublicKey;
  readonly #crt: CrtKey;

  /** Takes over the arithmetic of the key, which `privateKeyOf` makes. */
  constructor(publicKey: RSAPublicKey, crt: CrtKey) {
    super();
    this.#publicKey = publicKey;
    this.#crt = crt;
  }

  get crt(): CrtKey {
    this.assertUsable();
    return this.#crt;
  }

  override getAlgorithm(): string {
    return this.#publicKey.getAlgorithm();
  }

  override getParams(): PSSParameterSpec | null {
    return this.#publicKey.getParams();
  }

  getModulus(): bigint {
    return this.#publicKey.getModulus();
  }

  override getPrivateExponent(): bigint {
    return bytesToBigInt(this.crt.secrets.d);
  }

  override getPublicKey(): RSAPublicKey {
    this.assertUsable();
    return this.#publicKey;
  }

  override getFormat(): string {
    return 'PKCS#8';
  }

  override getEncoded(): Bytes {
    return encodePrivateKeyInfo(...identifier(this.#publicKey), this.getPkcs1());
  }

  /** The RSAPrivateKey structure of PKCS#1. */
  getPkcs1(): Uint8Array {
    const { secrets } = this.crt;
    const pieces: Uint8Array[] = [];
    const wipedLater = (piece: Uint8Array): Uint8Array => pieces[pieces.push(piece) - 1];
    const write = (secret: Uint8Array): Uint8Array => wipedLater(der.unsignedBytes(secret));
    const others = secrets.others.map(({ r, d, t }) => wipedLater(der.sequence(write(r), write(d), write(t))));
    const isMultiPrime = others.length > 0;
    const encoded = der.sequence(
      der.integer(isMultiPrime ? 1 : 0),
      der.integer(this.getModulus()),
      der.integer(this.#publicKey.getPublicExponent()),
      ...RSA_SECRET_NAMES.map((name) => write(secrets[name])),
      isMultiPrime && wipedLater(der.sequenceOf(others)),
    );
    for (const piece of pieces) piece.fill(0);
    return encoded;
  }

  protected override wipe(): void {
    this.#crt.destroy();
  }
}

/** Makes a private key, and checks that the secrets belong to the public key. It wipes them either way. */
export function privateKeyOf(publicKey: RSAPublicKey, secrets: RsaSecrets): SoftwareRSAPrivateKey {
  try {
    return new SoftwareRSAPrivateKey(
      publicKey,
      new CrtKey(publicKey.getModulus(), publicKey.getPublicExponent(), secrets),
    );
  } finally {
    wipeSecrets(secrets);
  }
}
