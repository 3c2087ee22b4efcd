import { bigIntToBytes, bitLength } from '@anycurve/field';
import { InvalidKeyError } from '../errors.ts';

/** The secret numbers of a key, by their JWK names and in the order of PKCS#1. */
export const RSA_SECRET_NAMES = ['d', 'p', 'q', 'dp', 'dq', 'qi'] as const;

type SecretName = (typeof RSA_SECRET_NAMES)[number];

/** The secret numbers, big-endian. Their lengths are taken to be public, as every encoding shows them. */
export type RsaSecrets = Record<SecretName, Uint8Array>;

/** All the numbers of a key. */
export interface RsaNumbers {
  modulus: bigint;
  exponent: bigint;
  secrets: RsaSecrets;
}

/** Makes a value for each secret, in the order of PKCS#1. */
export function mapSecrets<Value>(make: (name: SecretName) => Value): Record<SecretName, Value> {
  return Object.fromEntries(RSA_SECRET_NAMES.map((name) => [name, make(name)])) as Record<SecretName, Value>;
}

/** Overwrites the secrets. */
export function wipeSecrets(secrets: RsaSecrets): void {
  for (const name of RSA_SECRET_NAMES) secrets[name].fill(0);
}

/** The shortest big-endian form of a positive number. */
export function toUnsignedBytes(value: bigint): Uint8Array {
  if (typeof value !== 'bigint' || value <= 0n)
    throw new InvalidKeyError('the numbers of an RSA key are positive bigints');
  return bigIntToBytes(value, Math.ceil(bitLength(value) / 8));
}
