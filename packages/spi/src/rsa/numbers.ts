import { bigIntToBytes, bitLength, type FieldElement, type ResidueRing } from '@anycurve/field';
import { wiping } from '@anycurve/internal/bytes';
import { InvalidKeyError } from '../base/errors.ts';
import { randomBytes } from '../base/random.ts';

/** The secret numbers of a key, by their JWK names and in the order of PKCS#1. */
export const RSA_SECRET_NAMES = ['d', 'p', 'q', 'dp', 'dq', 'qi'] as const;

type SecretName = (typeof RSA_SECRET_NAMES)[number];

/** The most primes of a key. OpenSSL stops at five. */
const MAX_RSA_PRIMES = 16;

/** A prime after the second, its exponent and its coefficient (RFC 8017 §3.2), by their JWK names. */
export type OtherPrime<Value = Uint8Array> = Record<'r' | 'd' | 't', Value>;

/** The secret numbers, big-endian. Their lengths are taken to be public, as every encoding shows them. */
export type RsaSecrets = Record<SecretName, Uint8Array> & { others: OtherPrime[] };

/** All the numbers of a key. */
export interface RsaNumbers {
  modulus: bigint;
  exponent: bigint;
  secrets: RsaSecrets;
}

/** Makes a value for each secret of a key with two primes, in the order of PKCS#1. */
export function mapSecrets<Value>(make: (name: SecretName) => Value): Record<SecretName, Value> {
  return Object.fromEntries(RSA_SECRET_NAMES.map((name) => [name, make(name)])) as Record<SecretName, Value>;
}

/** Makes a value for each number of a further prime, in the order of PKCS#1. */
export function mapOtherPrime<Value>(make: (name: keyof OtherPrime) => Value): OtherPrime<Value> {
  return { r: make('r'), d: make('d'), t: make('t') };
}

/** Refuses a key with more primes than the limit. */
export function checkPrimeCount(count: number): void {
  if (count > MAX_RSA_PRIMES) throw new InvalidKeyError(`an RSA key has at most ${MAX_RSA_PRIMES} primes`);
}

/** Lists every secret number. */
export function listSecrets(secrets: RsaSecrets): Uint8Array[] {
  return [...RSA_SECRET_NAMES.map((name) => secrets[name]), ...secrets.others.flatMap(({ r, d, t }) => [r, d, t])];
}

/** Overwrites the secrets. */
export function wipeSecrets(secrets: RsaSecrets): void {
  for (const secret of listSecrets(secrets)) secret.fill(0);
}

/** The shortest big-endian form of a positive number. */
export function toUnsignedBytes(value: bigint): Uint8Array {
  if (typeof value !== 'bigint' || value <= 0n)
    throw new InvalidKeyError('the numbers of an RSA key are positive bigints');
  return bigIntToBytes(value, Math.ceil(bitLength(value) / 8));
}

/** With so many bytes more than the modulus has, a reduction leaves a bias of at most 2^-128. */
const EXTRA_RANDOM_BYTES = 16;

/** Draws a residue from the platform's generator. */
export function randomElement(ring: ResidueRing): FieldElement {
  return wiping(randomBytes(ring.byteLength + EXTRA_RANDOM_BYTES), (bytes) => ring.reduceBytes(bytes));
}
