import { HKDFParameterSpec, KDF, Mac, MessageDigest, type SecretKey, SecureRandom } from '@anycurve/spi';
import type { Hash } from '../algorithms/cipher-suites.ts';

const HKDF_NAMES = { 'SHA-256': 'HKDF-SHA256', 'SHA-384': 'HKDF-SHA384' };
const HMAC_NAMES = { 'SHA-256': 'HmacSHA256', 'SHA-384': 'HmacSHA384' };

/** The algorithm of a key that only feeds further derivations. */
export const GENERIC_SECRET = 'Generic';

export function randomBytes(length: number): Uint8Array {
  return new SecureRandom().randomBytes(length);
}

/** Compares in constant time. */
export function equalSecrets(a: Uint8Array, b: Uint8Array): boolean {
  return MessageDigest.isEqual(a, b);
}

export function digest(hash: Hash, data: Uint8Array): Uint8Array {
  return MessageDigest.getInstance(hash.name).digest(data);
}

export function hmac(hash: Hash, key: SecretKey, data: Uint8Array): Uint8Array {
  const mac = Mac.getInstance(HMAC_NAMES[hash.name]);
  mac.init(key);
  return mac.doFinal(data);
}

export function hkdfExtract(hash: Hash, salt: SecretKey | Uint8Array, input: SecretKey | Uint8Array): SecretKey {
  return hkdf(hash).deriveKey(GENERIC_SECRET, HKDFParameterSpec.ofExtract().addSalt(salt).addIKM(input).extractOnly());
}

export function hkdfExpandKey(
  hash: Hash,
  key: SecretKey,
  info: Uint8Array,
  length: number,
  algorithm = GENERIC_SECRET,
): SecretKey {
  return hkdf(hash).deriveKey(algorithm, HKDFParameterSpec.expandOnly(key, info, length));
}

export function hkdfExpandBytes(hash: Hash, key: SecretKey, info: Uint8Array, length: number): Uint8Array {
  return hkdf(hash).deriveData(HKDFParameterSpec.expandOnly(key, info, length));
}

function hkdf(hash: Hash): KDF {
  return KDF.getInstance(HKDF_NAMES[hash.name]);
}
