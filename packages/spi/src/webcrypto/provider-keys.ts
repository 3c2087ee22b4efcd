import type { ECParameterSpec } from '@anycurve/curves';
import { bigIntToBytes, bitLength } from '@anycurve/field';
import { is, optionsCheck } from '@anycurve/internal/options';
import { quote } from '@anycurve/internal/text';
import { includeAlgorithms } from '../algorithms/include.ts';
import { eddsa, mlDsa, rsa, rsaOaep, xdh } from '../algorithms/index.ts';
import { Key, PrivateKey, PublicKey } from '../keys/key.ts';
import type { RSAPrivateKey, RSAPublicKey } from '../keys/rsa.ts';
import { normalize, type Normalized, PROVIDER_KEYS } from './algorithms.ts';
import { createCryptoKey, type KeyPurpose, requireUsagesAmong, usagesFor } from './crypto-key.ts';
import type { PlatformCrypto } from './crypto.ts';
import { standardName } from './curves.ts';
import { domError, failingAs } from './errors.ts';
import { toUsages } from './idl.ts';

/** The type `CryptoKey`: that of the DOM library or of Node's types, whichever a program has. */
export type PlatformCryptoKey = Awaited<ReturnType<PlatformCrypto['subtle']['importKey']>>;

/** What a key is for, as `importKey` takes it. */
export interface CryptoKeyAlgorithm {
  /**
   * `ECDSA`, `ECDH`, `RSASSA-PKCS1-v1_5`, `RSA-PSS`, `RSA-OAEP`, `Ed25519`, `Ed448`, `X25519`, `X448`, `ML-DSA-44`,
   * `ML-DSA-65` or `ML-DSA-87`.
   */
  readonly name: string;
  /** The curve of an EC key. It may be left out, since the key knows it. */
  readonly namedCurve?: string;
  /** The hash function to which an RSA key is bound: `SHA-1`, `SHA-256`, `SHA-384` or `SHA-512`. */
  readonly hash?: string | Readonly<Record<'name', string>>;
}

/** The options of `toCryptoKey`. */
export interface CryptoKeyOptions {
  /** Whether `exportKey` and `wrapKey` take the key. By default they take a public key, and no private key. */
  extractable?: boolean;
}

/**
 * Makes a public or private key of any provider into a `CryptoKey` for the `Crypto` of `createCrypto`. The key is not
 * copied: it stays in its provider, and to destroy it ends the `CryptoKey` too.
 *
 * @param usages - What the key may do, such as `['sign']`. The rules are those of `importKey`.
 * @example
 * ```ts
 * import { generateKeyPair } from '@anycurve/spi';
 * import { createCrypto, toCryptoKey } from '@anycurve/spi/webcrypto';
 *
 * const key = toCryptoKey(generateKeyPair('secp256k1').privateKey, 'ECDSA', ['sign']);
 * const message = new TextEncoder().encode('hello');
 * const signature = await createCrypto().subtle.sign({ name: 'ECDSA', hash: 'SHA-256' }, key, message);
 * console.log(signature.byteLength); // 64
 * ```
 * @throws As `importKey` would reject: a `TypeError` for an argument of the wrong type, or a `DOMException`. Its name is
 * `NotSupportedError` for an unknown algorithm, `SyntaxError` for usages that do not suit the key, `DataError` for a key
 * of another algorithm or curve, and `InvalidAccessError` if the key is to be extractable but cannot leave its provider.
 */
export function toCryptoKey(
  key: PublicKey | PrivateKey,
  algorithm: string | CryptoKeyAlgorithm,
  usages: Iterable<PlatformCryptoKey['usages'][number]>,
  options: CryptoKeyOptions = {},
): PlatformCryptoKey {
  // Only this function makes keys of these families, so a bundle without it needs none of them.
  includeAlgorithms(eddsa, mlDsa, rsa, rsaOaep, xdh);
  const type = typeOf(key);
  const wanted = toUsages(usages);
  const extractable = readExtractable(options) ?? type === 'public';
  const normalized = normalize(PROVIDER_KEYS, algorithm);
  requireUsagesAmong(usagesFor(normalized.name)[type], wanted, `a ${type} ${normalized.name} key`);
  const purpose = failingAs('DataError', () => purposeOf(key, normalized));
  if (extractable && key.getFormat() === null)
    throw domError('InvalidAccessError', `this ${String(key)} cannot leave its provider`);
  return createCryptoKey({ key, algorithm: purpose, extractable, usages: wanted });
}

const checkOptions = /* @__PURE__ */ optionsCheck((message) => new TypeError(message));

function typeOf(key: unknown): 'public' | 'private' {
  if (key instanceof PublicKey) return 'public';
  if (key instanceof PrivateKey) return 'private';
  const advice = key instanceof Key ? ': give the bytes of a secret key to importKey' : '';
  throw new TypeError(`toCryptoKey needs the public or private key of a provider${advice}`);
}

function readExtractable(options: CryptoKeyOptions): boolean | undefined {
  checkOptions('toCryptoKey', options, { extractable: is.checkedLater });
  if (options.extractable === undefined || typeof options.extractable === 'boolean') return options.extractable;
  throw new TypeError('the option "extractable" must be true or false');
}

/** Checks that the key suits the algorithm, and adds what WebCrypto shows of such a key. */
function purposeOf(key: PublicKey | PrivateKey, { name, namedCurve, hash }: Normalized): KeyPurpose {
  key.assertUsable();
  const family = key.getAlgorithm();
  if (family === 'EC' && (name === 'ECDSA' || name === 'ECDH')) {
    return { name, namedCurve: nameFor(key.getParams() as ECParameterSpec, namedCurve) };
  }
  if (hash !== undefined && (family === 'RSA' || (family === 'RSASSA-PSS' && name === 'RSA-PSS'))) {
    return { name, ...rsaNumbersOf(key as RSAPublicKey | RSAPrivateKey), hash: { name: hash } };
  }
  if (String(key.getParams()) === name) return { name };
  throw domError('DataError', `this ${String(key)} is not for ${name}`);
}

/** A curve without a name goes by its description, under which nothing can be imported. */
function nameFor(curve: ECParameterSpec, asked: string | undefined): string {
  const own = curve.name ?? String(curve);
  if (asked === undefined || (standardName(asked) ?? asked) === own) return asked ?? own;
  throw domError('DataError', `the key is on ${own}, not on ${quote(asked)}`);
}

/** A provider that does not know the public half of a private key does not know the exponent. */
function rsaNumbersOf(key: RSAPublicKey | RSAPrivateKey): Pick<KeyPurpose, 'modulusLength' | 'publicExponent'> {
  const modulusLength = bitLength(key.getModulus());
  const exponent = (
    (key instanceof PrivateKey ? key.getPublicKey() : key) as RSAPublicKey | undefined
  )?.getPublicExponent();
  if (exponent === undefined) return { modulusLength };
  return { modulusLength, publicExponent: bigIntToBytes(exponent, Math.ceil(bitLength(exponent) / 8)) };
}
