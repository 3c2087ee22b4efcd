import { DerReader } from '@anycurve/der';
import { bytesToBigInt } from '@anycurve/field';
import { wipeAfter } from '../../bytes.ts';
import { toBase64Url } from '../../encoding/base64url.ts';
import type { KeyInfo } from '../../encoding/key-info.ts';
import { decodePssParameters } from '../../encoding/pss-parameters.ts';
import { InvalidKeySpecError } from '../../errors.ts';
import type { Key } from '../../keys/key.ts';
import { encodePkcs1Public, type RSAKeyUse, RSAPublicKey, SoftwareRSAPrivateKey } from '../../keys/rsa.ts';
import {
  mapSecrets,
  RSA_SECRET_NAMES,
  type RsaNumbers,
  type RsaSecrets,
  toUnsignedBytes,
  wipeSecrets,
} from '../../rsa/numbers.ts';
import { recoverSecretsVartime } from '../../rsa/recovery.ts';
import { type KeySpec, PKCS1EncodedKeySpec } from '../../specs/encoded-keys.ts';
import { type JsonWebKey, JWKKeySpec } from '../../specs/jwk.ts';
import { RSAPrivateCrtKeySpec, RSAPrivateKeySpec, RSAPublicKeySpec } from '../../specs/rsa-keys.ts';
import type { KeyCodec, SpecMaker } from './engine.ts';
import { membersOf, readMember } from './jwk.ts';

const TWO_PRIMES_ONLY = 'RSA keys with more than two primes are not supported';

function readPublic(fields: DerReader, use: RSAKeyUse): RSAPublicKey {
  return new RSAPublicKey(fields.integer(), fields.integer(), use);
}

/** Reads the RSAPrivateKey structure (RFC 8017 §A.1.2). The secrets share memory with the input. */
export function readPkcs1Private(bytes: Uint8Array): RsaNumbers {
  return DerReader.parseSequence(bytes, (fields) => {
    if (fields.smallInteger() !== 0) throw new InvalidKeySpecError(TWO_PRIMES_ONLY);
    return { modulus: fields.integer(), exponent: fields.integer(), secrets: mapSecrets(() => fields.unsignedBytes()) };
  });
}

function decodePkcs1Private(bytes: Uint8Array, use: RSAKeyUse): SoftwareRSAPrivateKey {
  const { modulus, exponent, secrets } = readPkcs1Private(bytes);
  return new SoftwareRSAPrivateKey(new RSAPublicKey(modulus, exponent, use), secrets);
}

function privateKeyOf(publicKey: RSAPublicKey, secrets: RsaSecrets): SoftwareRSAPrivateKey {
  try {
    return new SoftwareRSAPrivateKey(publicKey, secrets);
  } finally {
    wipeSecrets(secrets);
  }
}

function secretsOf(spec: RSAPrivateCrtKeySpec): RsaSecrets {
  const numbers = {
    d: spec.getPrivateExponent(),
    p: spec.getPrimeP(),
    q: spec.getPrimeQ(),
    dp: spec.getPrimeExponentP(),
    dq: spec.getPrimeExponentQ(),
    qi: spec.getCrtCoefficient(),
  };
  return mapSecrets((name) => toUnsignedBytes(numbers[name]));
}

function crtSpecOf(key: SoftwareRSAPrivateKey): RSAPrivateCrtKeySpec {
  const [d, p, q, dp, dq, qi] = RSA_SECRET_NAMES.map((name) => bytesToBigInt(key.crt.secrets[name]));
  return new RSAPrivateCrtKeySpec(key.getModulus(), key.getPublicKey().getPublicExponent(), d, p, q, dp, dq, qi);
}

/** The JWK of a public key. */
export function rsaJwk(key: RSAPublicKey): JsonWebKey {
  const [n, e] = [key.getModulus(), key.getPublicExponent()].map((value) => toBase64Url(toUnsignedBytes(value)));
  return { kty: 'RSA', n, e };
}

/** The JWK of a private key. */
export function rsaPrivateJwk(key: SoftwareRSAPrivateKey): JsonWebKey {
  return { ...rsaJwk(key.getPublicKey()), ...mapSecrets((name) => toBase64Url(key.crt.secrets[name])) };
}

/** RSA keys, for any use or for PSS alone. */
export class RsaKeyCodec implements KeyCodec {
  readonly kinds: readonly string[];
  readonly #use: 'RSA' | 'RSASSA-PSS';

  constructor(use: 'RSA' | 'RSASSA-PSS') {
    this.kinds = [use];
    this.#use = use;
  }

  decodePublic(info: KeyInfo): RSAPublicKey {
    return DerReader.parseSequence(info.key, (fields) => readPublic(fields, this.#useOf(info)));
  }

  decodePrivate(info: KeyInfo): SoftwareRSAPrivateKey {
    return decodePkcs1Private(info.key, this.#useOf(info));
  }

  publicFromSpec(spec: KeySpec): RSAPublicKey | undefined {
    if (spec instanceof RSAPublicKeySpec)
      return new RSAPublicKey(spec.getModulus(), spec.getPublicExponent(), this.#use);
    if (spec instanceof PKCS1EncodedKeySpec) {
      return DerReader.parseSequence(spec.getEncoded(), (fields) => readPublic(fields, this.#use));
    }
    return spec instanceof JWKKeySpec ? this.#publicFromJwk(membersOf(spec, 'RSA')) : undefined;
  }

  privateFromSpec(spec: KeySpec): SoftwareRSAPrivateKey | undefined {
    if (spec instanceof PKCS1EncodedKeySpec) {
      return wipeAfter(spec.getEncoded(), (bytes) => decodePkcs1Private(bytes, this.#use));
    }
    if (spec instanceof JWKKeySpec) return this.#privateFromJwk(membersOf(spec, 'RSA'));
    if (!(spec instanceof RSAPrivateKeySpec)) return undefined;
    const publicKey = new RSAPublicKey(spec.getModulus(), spec.getPublicExponent(), this.#use);
    if (spec instanceof RSAPrivateCrtKeySpec) return privateKeyOf(publicKey, secretsOf(spec));
    return privateKeyOf(publicKey, recoverSecretsVartime(publicKey, spec.getPrivateExponent()));
  }

  specsOf(key: Key): SpecMaker[] | undefined {
    if (key.getAlgorithm() !== this.#use) return undefined;
    if (key instanceof RSAPublicKey) {
      return [
        [RSAPublicKeySpec, () => new RSAPublicKeySpec(key.getModulus(), key.getPublicExponent())],
        [PKCS1EncodedKeySpec, () => new PKCS1EncodedKeySpec(encodePkcs1Public(key))],
        [JWKKeySpec, () => new JWKKeySpec(rsaJwk(key))],
      ];
    }
    if (!(key instanceof SoftwareRSAPrivateKey)) return undefined;
    return [
      [RSAPrivateCrtKeySpec, () => crtSpecOf(key)],
      [PKCS1EncodedKeySpec, () => wipeAfter(key.getPkcs1(), (bytes) => new PKCS1EncodedKeySpec(bytes))],
      [JWKKeySpec, () => new JWKKeySpec(rsaPrivateJwk(key))],
    ];
  }

  #useOf({ parameters }: KeyInfo): RSAKeyUse {
    if (parameters === undefined) return this.#use;
    if (this.#use === 'RSASSA-PSS') return decodePssParameters(parameters);
    DerReader.parse(parameters, (reader) => reader.null());
    return this.#use;
  }

  #publicFromJwk(jwk: JsonWebKey): RSAPublicKey {
    return new RSAPublicKey(bytesToBigInt(readMember(jwk, 'n')), bytesToBigInt(readMember(jwk, 'e')), this.#use);
  }

  // RFC 7518 §6.3.2: all the CRT members, or none.
  #privateFromJwk(jwk: JsonWebKey): SoftwareRSAPrivateKey {
    if ('oth' in jwk && jwk.oth !== undefined) throw new InvalidKeySpecError(TWO_PRIMES_ONLY);
    const publicKey = this.#publicFromJwk(jwk);
    const secrets =
      jwk.p === undefined
        ? recoverSecretsVartime(publicKey, wipeAfter(readMember(jwk, 'd'), bytesToBigInt))
        : mapSecrets((name) => readMember(jwk, name));
    return privateKeyOf(publicKey, secrets);
  }
}
