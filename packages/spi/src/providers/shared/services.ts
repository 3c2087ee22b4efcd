import { SecureRandomSpi } from '../../api/secure-random-spi.ts';
import { EDDSA_NAMES } from '../../keys/edec.ts';
import { ML_KEM_NAMES } from '../../keys/ml-kem.ts';
import { XDH_NAMES } from '../../keys/xec.ts';
import { fillRandom } from '../../base/random.ts';
import { type DigestInfo, DIGESTS, withMembers } from '../../registry/names.ts';
import type { Engines, ServiceType } from '../../registry/provider.ts';
import { PBKDF2ParameterSpec, ScryptParameterSpec } from '../../api/kdf-specs.ts';
import { AeadEngine } from './engines/aead.ts';
import { AES_BLOCK_BYTES, AesBlockEngine, checkAesKey } from './engines/aes.ts';
import { EcdhEngine, XdhEngine } from './engines/agreements.ts';
import { DigestEngine, MacEngine } from './engines/digests.ts';
import { keyFactories } from './codecs/all.ts';
import { EcGenerator, generateEddsa, generateMlKem, NamedGenerator, RsaGenerator } from './engines/generators.ts';
import { HkdfEngine } from './engines/hkdf.ts';
import { MlKemEngine } from './engines/ml-kem.ts';
import { EcParametersEngine, PssParametersEngine } from './engines/parameters.ts';
import { PasswordKdfEngine, Pbkdf1Engine } from './engines/password-kdf.ts';
import type { HashPrimitives, Primitives } from './primitives.ts';
import { EcdsaEngine } from './engines/ecdsa.ts';
import { EddsaEngine } from './engines/eddsa.ts';
import { Pkcs1Engine, PssEngine } from './engines/rsa-signatures.ts';
import { Tls12PrfEngine } from './engines/tls12-prf.ts';

class PlatformRandom extends SecureRandomSpi {
  engineNextBytes(bytes: Uint8Array): void {
    fillRandom(bytes);
  }
}

/** The name of an algorithm, a function that makes its engine, and the primitive that it needs, if one can be missing. */
type Offer<Type extends ServiceType> = [algorithm: string, create: () => Engines[Type], needs?: string];

function needing<Type extends ServiceType>(primitive: string | undefined, offers: Offer<Type>[]): Offer<Type>[] {
  return offers.map(([algorithm, create]) => [algorithm, create, primitive]);
}

/** Offers a family under its own name, and under that of each member. */
function family<Engine>(
  name: string,
  members: readonly string[],
  create: (names: readonly string[]) => Engine,
): [string, () => Engine, string][] {
  return withMembers(name, members).map(([algorithm, names]) => [algorithm, () => create(names), names[0]]);
}

function digestKdfs(hashes: HashPrimitives, digest: DigestInfo): Offer<'KDF'>[] {
  const { name, infix } = digest;
  const pbkdf1: Offer<'KDF'> = [`PBKDF1With${infix}`, () => new Pbkdf1Engine(hashes, digest)];
  if (name === 'MD5') return [pbkdf1];
  const { pbkdf2, pbkdf2Async } = hashes;
  const offers: Offer<'KDF'>[] = [
    pbkdf1,
    [`HKDF-${infix}`, () => new HkdfEngine(hashes, digest)],
    [
      `PBKDF2WithHmac${infix}`,
      () => new PasswordKdfEngine(PBKDF2ParameterSpec, pbkdf2.bind(hashes, digest), pbkdf2Async.bind(hashes, digest)),
    ],
  ];
  if (['SHA-256', 'SHA-384', 'SHA-512'].includes(name)) {
    offers.push([`TLS12-PRF-${infix}`, () => new Tls12PrfEngine(hashes, digest)]);
  }
  return offers;
}

/** The signatures on one hash function, or on none. */
function digestSignatures(primitives: Primitives, digest: DigestInfo | undefined): Offer<'Signature'>[] {
  const { curves } = primitives;
  const prefix = digest?.infix ?? 'NONE';
  const offers: Offer<'Signature'>[] = [[`${prefix}withRSA`, () => new Pkcs1Engine(primitives, digest)]];
  if (digest !== undefined && digest.ecdsaOid === undefined) return offers;
  offers.push(
    [`${prefix}withECDSA`, () => new EcdsaEngine(curves, { digest, format: 'der', nonce: 'hedged' })],
    [`${prefix}withECDSAinP1363Format`, () => new EcdsaEngine(curves, { digest, format: 'p1363', nonce: 'hedged' })],
  );
  if (digest !== undefined) {
    offers.push([
      `${prefix}withECDDSA`,
      () => new EcdsaEngine(curves, { digest, format: 'der', nonce: 'deterministic' }),
    ]);
  }
  return offers;
}

/** For each facade, what a built-in provider offers on its own primitives. */
export const OFFERS: { [Type in ServiceType]: (primitives: Primitives) => Offer<Type>[] } = {
  AlgorithmParameters: () => [
    ['EC', () => new EcParametersEngine()],
    ['RSASSA-PSS', () => new PssParametersEngine()],
  ],
  Cipher: ({ ciphers }) => [
    ['AES/GCM/NoPadding', () => new AeadEngine(ciphers, 'AES-GCM')],
    ['ChaCha20-Poly1305', () => new AeadEngine(ciphers, 'ChaCha20-Poly1305'), 'ChaCha20-Poly1305'],
    ['AES/CBC/PKCS5Padding', () => new AesBlockEngine(ciphers, 'CBC', 'PKCS5Padding')],
    ['AES/CBC/NoPadding', () => new AesBlockEngine(ciphers, 'CBC', 'NoPadding')],
    ['AES/ECB/PKCS5Padding', () => new AesBlockEngine(ciphers, 'ECB', 'PKCS5Padding')],
    ['AES/ECB/NoPadding', () => new AesBlockEngine(ciphers, 'ECB', 'NoPadding')],
  ],
  KDF: ({ hashes }) => [
    ...DIGESTS.flatMap((digest) => needing<'KDF'>(digest.name, digestKdfs(hashes, digest))),
    ['scrypt', () => new PasswordKdfEngine(ScryptParameterSpec, hashes.scrypt, hashes.scryptAsync), 'scrypt'],
  ],
  KEM: () => family('ML-KEM', ML_KEM_NAMES, (names) => new MlKemEngine(names)),
  KeyAgreement: ({ curves }) => [
    ['ECDH', () => new EcdhEngine(curves, false)],
    ['ECDHC', () => new EcdhEngine(curves, true)],
    ...family('XDH', XDH_NAMES, (names) => new XdhEngine(curves, names)),
  ],
  KeyFactory: keyFactories,
  KeyPairGenerator: ({ curves, rsa }) => [
    ['EC', () => new EcGenerator(curves)],
    ['RSA', () => new RsaGenerator(rsa, 'RSA')],
    ['RSASSA-PSS', () => new RsaGenerator(rsa, 'RSASSA-PSS')],
    ...family('XDH', XDH_NAMES, (names) => new NamedGenerator(names, curves.generateXdh)),
    ...family('EdDSA', EDDSA_NAMES, (names) => new NamedGenerator(names, generateEddsa)),
    ...family('ML-KEM', ML_KEM_NAMES, (names) => new NamedGenerator(names, generateMlKem)),
  ],
  Mac: ({ hashes, ciphers }) => [
    ...DIGESTS.map((digest): Offer<'Mac'> => [
      `Hmac${digest.infix}`,
      () => new MacEngine(digest.length, (key) => hashes.hmac(digest, key)),
      digest.name,
    ]),
    ['AESCMAC', () => new MacEngine(AES_BLOCK_BYTES, (key) => ciphers.cmac(checkAesKey(key)))],
  ],
  MessageDigest: ({ hashes }) =>
    DIGESTS.map((digest) => [digest.name, () => new DigestEngine(hashes, digest), digest.name]),
  SecureRandom: () => [['NativePRNG', () => new PlatformRandom()]],
  Signature: (primitives) => [
    ...[...DIGESTS, undefined].flatMap((digest) =>
      needing<'Signature'>(digest?.name, digestSignatures(primitives, digest)),
    ),
    ['RSASSA-PSS', () => new PssEngine(primitives)],
    ...family('EdDSA', EDDSA_NAMES, (names) => new EddsaEngine(primitives.curves, names)),
  ],
};
