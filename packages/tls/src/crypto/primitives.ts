import { HKDFParameterSpec, KDF, Mac, MessageDigest, type SecretKey, SecureRandom } from '@anycurve/spi/core';
import type { Hash } from '../algorithms/cipher-suites.ts';
import { Instances } from './instances.ts';

const HKDF_NAMES = { 'SHA-256': 'HKDF-SHA256', 'SHA-384': 'HKDF-SHA384' };
const HMAC_NAMES = { 'SHA-256': 'HmacSHA256', 'SHA-384': 'HmacSHA384' };

/** The algorithm of a key that only feeds further derivations. */
export const GENERIC_SECRET = 'Generic';

const hkdfs = new Instances((name) => KDF.getInstance(name));
const digests = new Instances((name) => MessageDigest.getInstance(name));
const macs = new Instances((name) => Mac.getInstance(name));
const randoms = new Instances(() => new SecureRandom());

/** Draws from the first provider of randomness. */
export function randomBytes(length: number): Uint8Array {
  return randoms.get('default').randomBytes(length);
}

/** Compares in constant time. */
export function equalSecrets(a: Uint8Array, b: Uint8Array): boolean {
  return MessageDigest.isEqual(a, b);
}

/** Hashes a whole message. */
export function digest(hash: Hash, data: Uint8Array): Uint8Array {
  return digests.get(hash.name).digest(data);
}

/** RFC 2104. */
export function hmac(hash: Hash, key: SecretKey, data: Uint8Array): Uint8Array {
  const mac = macs.get(HMAC_NAMES[hash.name]);
  mac.init(key);
  return mac.doFinal(data);
}

/** RFC 5869 §2.2. */
export function hkdfExtract(hash: Hash, salt: SecretKey | Uint8Array, input: SecretKey | Uint8Array): SecretKey {
  return hkdf(hash).deriveKey(GENERIC_SECRET, HKDFParameterSpec.ofExtract().addSalt(salt).addIKM(input).extractOnly());
}

/** RFC 5869 §2.3, into a key. */
export function hkdfExpandKey(
  hash: Hash,
  key: SecretKey,
  info: Uint8Array,
  length: number,
  algorithm = GENERIC_SECRET,
): SecretKey {
  return hkdf(hash).deriveKey(algorithm, HKDFParameterSpec.expandOnly(key, info, length));
}

/** RFC 5869 §2.3, into bytes. */
export function hkdfExpandBytes(hash: Hash, key: SecretKey, info: Uint8Array, length: number): Uint8Array {
  return hkdf(hash).deriveData(HKDFParameterSpec.expandOnly(key, info, length));
}

function hkdf(hash: Hash): KDF {
  return hkdfs.get(HKDF_NAMES[hash.name]);
}
