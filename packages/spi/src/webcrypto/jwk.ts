// What WebCrypto adds to a JSON Web Key: the members that say what the key may be used for, and further curves.
import { ECParameterSpec } from '@anycurve/curves';
import { wiping } from '@anycurve/internal/bytes';
import { KeyFactory } from '../api/key-factory.ts';
import { ECPublicKey, SoftwareECPrivateKey } from '../keys/ec.ts';
import { type PrivateKey, PublicKey } from '../keys/key.ts';
import { RawPrivateKeySpec, RawPublicKeySpec } from '../keys/specs/encoded-keys.ts';
import { JWKKeySpec } from '../keys/specs/jwk.ts';
import { ecJwk, ecPrivateJwk, encodedPointOf, jwkNameOf } from '../providers/shared/codecs/ec.ts';
import { readFixedMember } from '../providers/shared/codecs/jwk.ts';
import { ownKey } from '../providers/shared/own-keys.ts';
import type { KeyPurpose, Slots } from './crypto-key.ts';
import { domError } from './errors.ts';
import { isObject, toStrings } from './idl.ts';

const TEXT_MEMBERS = ['alg', 'crv', 'd', 'kty', 'use', 'x', 'y'] as const;
/** The "alg" that goes with each curve (RFC 7518 §3.4). No standard has one for the others. */
const ECDSA_ALGS: Record<string, string | undefined> = { 'P-256': 'ES256', 'P-384': 'ES384', 'P-521': 'ES512' };

/** Converts to the IDL dictionary `JsonWebKey`, as far as an EC key has use for it. */
export function toJwk(value: unknown): JsonWebKey {
  const given = value ?? {};
  if (!isObject(given)) throw new TypeError('a JWK must be an object');
  const jwk: JsonWebKey = {};
  for (const member of TEXT_MEMBERS) if (given[member] !== undefined) jwk[member] = `${given[member]}`;
  if (given.ext !== undefined) jwk.ext = Boolean(given.ext);
  if (given.key_ops !== undefined) jwk.key_ops = toStrings(given.key_ops, 'the "key_ops" of the JWK');
  return jwk;
}

/** Refuses a JWK that is not an EC key, or whose "crv" is neither JOSE's name for the curve nor the `namedCurve`. */
export function requireJwkOn(jwk: JsonWebKey, namedCurve: string, curve: ECParameterSpec): void {
  if (jwk.kty !== 'EC') refuse('kty', 'is not "EC"');
  const crv = crvOf(curve);
  if (jwk.crv !== crv && jwk.crv !== namedCurve) refuse('crv', `is not "${crv}"`);
}

/** Refuses a JWK whose own members forbid what the new key is to do. */
export function requireJwkAllows(jwk: JsonWebKey, wanted: Omit<Slots, 'key' | 'type'>, curve: ECParameterSpec): void {
  const { usages, extractable } = wanted;
  const signs = wanted.algorithm.name === 'ECDSA';
  const use = signs ? 'sig' : 'enc';
  const alg = signs ? ECDSA_ALGS[curve.name as string] : undefined;
  const operations = jwk.key_ops ?? usages;
  const lacking = usages.find((usage) => !operations.includes(usage));

  if (usages.length > 0 && (jwk.use ?? use) !== use) refuse('use', `is not "${use}"`);
  if (new Set(operations).size !== operations.length) refuse('key_ops', 'has an entry twice');
  if (lacking !== undefined) refuse('key_ops', `lacks "${lacking}"`);
  if (extractable && jwk.ext === false) refuse('ext', 'forbids an extractable key');
  if (alg !== undefined && (jwk.alg ?? alg) !== alg) refuse('alg', `is not "${alg}"`);
}

function refuse(member: keyof JsonWebKey, fault: string): never {
  throw domError('DataError', `the "${member}" of the JWK ${fault}`);
}

/** JOSE's name for a curve. Where it has none, WebCrypto writes the curve's own. */
function crvOf(curve: ECParameterSpec): string | undefined {
  return jwkNameOf(curve) ?? curve.name;
}

/** Reads an EC key that `requireJwkOn` has found to be on the curve. */
export function keyFromJwk(jwk: JsonWebKey, curve: ECParameterSpec): PublicKey | PrivateKey {
  const factory = KeyFactory.getInstance('EC');
  const publicKey = factory.generatePublic(new RawPublicKeySpec(curve, encodedPointOf(jwk, curve)));
  if (jwk.d === undefined) return publicKey;
  const privateKey = wiping(readFixedMember(jwk, 'd', curve.orderBytes), (secret) =>
    factory.generatePrivate(new RawPrivateKeySpec(curve, secret)),
  );
  if (publicKey.equals(privateKey.getPublicKey())) return privateKey;
  privateKey.destroy();
  return refuse('d', 'does not belong to its "x" and "y"');
}

/** The members that hold the key itself. */
function membersOf(key: PublicKey | PrivateKey): JsonWebKey {
  const params = key.getParams();
  if (!(params instanceof ECParameterSpec)) {
    return KeyFactory.getInstance(key.getAlgorithm()).getKeySpec(key, JWKKeySpec).getJWK();
  }
  const crv = crvOf(params);
  if (crv === undefined) throw domError('NotSupportedError', 'a JWK cannot hold a curve that has no name');
  return key instanceof PublicKey
    ? ecJwk(ownKey(key, ECPublicKey, 'a JWK'), crv)
    : ecPrivateJwk(ownKey(key, SoftwareECPrivateKey, 'a JWK'), crv);
}

/** The "alg" that WebCrypto writes. It has none for ECDSA or for key agreement. */
function algOf({ name, hash }: KeyPurpose): string | undefined {
  if (hash === undefined) return name.startsWith('Ed') ? name : undefined;
  const size = hash.name.replace('SHA-', '');
  if (name === 'RSA-OAEP') return size === '1' ? name : `${name}-${size}`;
  return `${name === 'RSA-PSS' ? 'PS' : 'RS'}${size}`;
}

/** Writes a key as `exportKey` does. */
export function jwkOf({ key, algorithm, usages, extractable }: Slots): JsonWebKey {
  const alg = algOf(algorithm);
  return { ...membersOf(key), ...(alg && { alg }), key_ops: [...usages], ext: extractable };
}
