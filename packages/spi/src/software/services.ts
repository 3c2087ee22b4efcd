import { SecureRandomSpi } from '../engines/secure-random-spi.ts';
import { EDDSA_NAMES } from '../keys/edec.ts';
import type { Key } from '../keys/key.ts';
import { ML_KEM_NAMES } from '../keys/ml-kem.ts';
import { XDH_NAMES } from '../keys/xec.ts';
import { fillRandom } from '../random.ts';
import { DIGESTS } from '../registry/names.ts';
import type { Engines, Service, ServiceType } from '../registry/provider.ts';
import { PBKDF2ParameterSpec, ScryptParameterSpec } from '../specs/kdf.ts';
import { AeadEngine } from './aead.ts';
import { AES_BLOCK_BYTES, AesBlockEngine, checkAesKey } from './aes.ts';
import { EcdhEngine, XdhEngine } from './agreements.ts';
import { DigestEngine, MacEngine } from './digests.ts';
import { keyFactories, withMembers } from './factories/all.ts';
import { EcGenerator, generateEddsa, generateMlKem, NamedGenerator, RsaGenerator } from './generators.ts';
import { HkdfEngine } from './hkdf.ts';
import { MlKemEngine } from './ml-kem.ts';
import { EcParametersEngine, PssParametersEngine } from './parameters.ts';
import { PasswordKdfEngine } from './password-kdf.ts';
import type { EcdsaScheme, Primitives } from './primitives.ts';
import { EcdsaEngine } from './signatures/ecdsa.ts';
import { EddsaEngine } from './signatures/eddsa.ts';
import { Pkcs1Engine, PssEngine } from './signatures/rsa.ts';
import { Tls12PrfEngine } from './tls12-prf.ts';

class PlatformRandom extends SecureRandomSpi {
  engineNextBytes(bytes: Uint8Array): void {
    fillRandom(bytes);
  }
}

function isExtractable(key: Key): boolean {
  return key.getFormat() !== null;
}

function service<Type extends ServiceType>(type: Type, algorithm: string, create: () => Engines[Type]): Service {
  return { type, algorithm, create, supportsKey: isExtractable };
}

function* hashServices({ hashes }: Primitives): Iterable<Service> {
  for (const digest of DIGESTS) {
    const { name, infix, length } = digest;
    yield service('MessageDigest', name, () => new DigestEngine(hashes, digest));
    yield service('Mac', `Hmac${infix}`, () => new MacEngine(length, (key) => hashes.hmac(digest, key)));
    if (name === 'MD5') continue;
    yield service('KDF', `HKDF-${infix}`, () => new HkdfEngine(hashes, digest));
    yield service('KDF', `PBKDF2WithHmac${infix}`, () => {
      const { pbkdf2, pbkdf2Async } = hashes;
      return new PasswordKdfEngine(PBKDF2ParameterSpec, pbkdf2.bind(hashes, digest), pbkdf2Async.bind(hashes, digest));
    });
    if (/^SHA-(256|384|512)$/.test(name)) {
      yield service('KDF', `TLS12-PRF-${infix}`, () => new Tls12PrfEngine(hashes, digest));
    }
  }
  yield service('KDF', 'scrypt', () => new PasswordKdfEngine(ScryptParameterSpec, hashes.scrypt, hashes.scryptAsync));
}

function* cipherServices({ ciphers }: Primitives): Iterable<Service> {
  yield service('Cipher', 'AES/GCM/NoPadding', () => new AeadEngine(ciphers, 'AES-GCM'));
  yield service('Cipher', 'ChaCha20-Poly1305', () => new AeadEngine(ciphers, 'ChaCha20-Poly1305'));
  for (const mode of ['CBC', 'ECB'] as const) {
    for (const padding of ['PKCS5Padding', 'NoPadding'] as const) {
      yield service('Cipher', `AES/${mode}/${padding}`, () => new AesBlockEngine(ciphers, mode, padding));
    }
  }
  yield service('Mac', 'AESCMAC', () => new MacEngine(AES_BLOCK_BYTES, (key) => ciphers.cmac(checkAesKey(key))));
}

function* curveServices({ curves }: Primitives): Iterable<Service> {
  const ecdsa = (name: string, scheme: EcdsaScheme): Service =>
    service('Signature', name, () => new EcdsaEngine(curves, scheme));
  yield service('KeyPairGenerator', 'EC', () => new EcGenerator(curves));
  yield service('KeyAgreement', 'ECDH', () => new EcdhEngine(curves, false));
  yield service('KeyAgreement', 'ECDHC', () => new EcdhEngine(curves, true));
  for (const digest of [...DIGESTS.filter(({ ecdsaOid }) => ecdsaOid !== undefined), undefined]) {
    const prefix = digest?.infix ?? 'NONE';
    yield ecdsa(`${prefix}withECDSA`, { digest, format: 'der', nonce: 'hedged' });
    yield ecdsa(`${prefix}withECDSAinP1363Format`, { digest, format: 'p1363', nonce: 'hedged' });
    if (digest !== undefined) yield ecdsa(`${prefix}withECDDSA`, { digest, format: 'der', nonce: 'deterministic' });
  }
  for (const [algorithm, names] of withMembers('XDH', XDH_NAMES)) {
    yield service('KeyPairGenerator', algorithm, () => new NamedGenerator(names, curves.generateXdh));
    yield service('KeyAgreement', algorithm, () => new XdhEngine(curves, names));
  }
  for (const [algorithm, names] of withMembers('EdDSA', EDDSA_NAMES)) {
    yield service('KeyPairGenerator', algorithm, () => new NamedGenerator(names, generateEddsa));
    yield service('Signature', algorithm, () => new EddsaEngine(curves, names));
  }
}

function* rsaServices(primitives: Primitives): Iterable<Service> {
  for (const use of ['RSA', 'RSASSA-PSS'] as const) {
    yield service('KeyPairGenerator', use, () => new RsaGenerator(primitives.rsa, use));
  }
  for (const digest of [...DIGESTS, undefined]) {
    yield service('Signature', `${digest?.infix ?? 'NONE'}withRSA`, () => new Pkcs1Engine(primitives, digest));
  }
  yield service('Signature', 'RSASSA-PSS', () => new PssEngine(primitives));
}

/** ML-KEM, which only the portable provider has. */
export function* mlKemServices(): Iterable<Service> {
  for (const [algorithm, names] of withMembers('ML-KEM', ML_KEM_NAMES)) {
    yield service('KeyPairGenerator', algorithm, () => new NamedGenerator(names, generateMlKem));
    yield service('KEM', algorithm, () => new MlKemEngine(names));
  }
}

/** The services that both built-in providers offer, each on its own primitives. */
export function* softwareServices(primitives: Primitives): Iterable<Service> {
  yield* hashServices(primitives);
  yield* cipherServices(primitives);
  yield* curveServices(primitives);
  yield* rsaServices(primitives);
  for (const [algorithm, create] of keyFactories()) yield service('KeyFactory', algorithm, create);
  yield service('AlgorithmParameters', 'EC', () => new EcParametersEngine());
  yield service('AlgorithmParameters', 'RSASSA-PSS', () => new PssParametersEngine());
  yield service('SecureRandom', 'NativePRNG', () => new PlatformRandom());
}
