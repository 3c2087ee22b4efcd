import { DerReader, LENIENT, der as write } from '@anycurve/der';
import { isError } from '@anycurve/internal/arguments';
import { wiping } from '@anycurve/internal/bytes';
import { printable } from '@anycurve/internal/text';
import {
  AlgorithmParameters,
  ECParameterSpec,
  InvalidAlgorithmParameterError,
  InvalidKeySpecError,
  type JsonWebKey,
  JWKKeySpec,
  type Key,
  KeyFactory,
  NoSuchAlgorithmError,
  PKCS1EncodedKeySpec,
  PKCS8EncodedKeySpec,
  type PrivateKey,
  type PublicKey,
  RSAPublicKey,
  SEC1EncodedKeySpec,
  X509EncodedKeySpec,
} from '@anycurve/spi/core';
import { includeCertificateAlgorithms } from '../algorithms.ts';
import { invalidArgument, X509Error } from '../errors.ts';
import { withoutPadding } from '../formats/padding.ts';

/** How keys are decoded. */
export interface KeyOptions {
  /** Accept curves that are valid but too weak to be safe. */
  allowWeak?: boolean;
}

const UNSUPPORTED_KEYS: Record<string, string | undefined> = {
  '1.2.840.10046.2.1': 'Diffie-Hellman',
  '1.2.840.113549.1.3.1': 'Diffie-Hellman',
};

/** Runs a decoder of the provider layer, and reports its refusal in this package's terms. */
function decoding<Value>(what: string, decode: () => Value): Value {
  try {
    return decode();
  } catch (cause) {
    if (!(cause instanceof InvalidKeySpecError || cause instanceof InvalidAlgorithmParameterError)) throw cause;
    const code = rootCode(cause);
    const reason = printable(cause.message);
    if (code.startsWith('WEAK')) throw new X509Error('WEAK_KEY', `${what} is refused: ${reason}`, { cause });
    if (code === 'UNKNOWN_CURVE' || code === 'BINARY_FIELD') {
      throw new X509Error('UNSUPPORTED_ALGORITHM', `unsupported algorithm in ${what}: ${reason}`, { cause });
    }
    throw new X509Error('MALFORMED', `${what} is not valid: ${reason}`, { cause });
  }
}

function rootCode(error: Error): string {
  return isError(error.cause) ? rootCode(error.cause) : 'code' in error ? String(error.code) : '';
}

function factoryFor(algorithm: string): KeyFactory {
  includeCertificateAlgorithms();
  try {
    return KeyFactory.getInstance(algorithm);
  } catch (cause) {
    if (!(cause instanceof NoSuchAlgorithmError)) throw cause;
    throw unsupportedKey(algorithm, { cause });
  }
}

function unsupportedKey(algorithm: string, options?: ErrorOptions): X509Error {
  const name = Object.hasOwn(UNSUPPORTED_KEYS, algorithm) ? UNSUPPORTED_KEYS[algorithm] : algorithm.slice(0, 80);
  return new X509Error('UNSUPPORTED_ALGORITHM', `unsupported algorithm ${printable(name ?? '')} in a key`, options);
}

/** Reads a SubjectPublicKeyInfo. */
export function decodePublicKey(der: Uint8Array, { allowWeak }: KeyOptions): PublicKey {
  return decoding('the public key', () => {
    const spec = new X509EncodedKeySpec(der, { allowWeak });
    return factoryFor(spec.getAlgorithm()).generatePublic(spec);
  });
}

/** Gives the key within a SubjectPublicKeyInfo, which is what identifiers hash. */
export function publicKeyBits(publicKeyInfo: Uint8Array): Uint8Array {
  const fields = new DerReader(publicKeyInfo, LENIENT).enter();
  fields.skip();
  return fields.bitStringBytes();
}

/** Gives a key that has the algorithm and the parameters of one, and the value of another. */
export function withParametersOf(model: PublicKey, key: PublicKey): PublicKey {
  const algorithm = new DerReader(model.getEncoded()).enter().element();
  return decodePublicKey(write.sequence(algorithm, write.bitString(publicKeyBits(key.getEncoded()))), {});
}

/** Reads the RSAPublicKey of PKCS#1. */
export function decodePkcs1PublicKey(der: Uint8Array): PublicKey {
  return decoding('the public key', () => factoryFor('RSA').generatePublic(new PKCS1EncodedKeySpec(der)));
}

/** Reads an unencrypted private key. `params` is the curve for a SEC 1 key that names none. */
export function decodePrivateKey(
  structure: 'pkcs8' | 'sec1' | 'pkcs1Private',
  der: Uint8Array,
  { allowWeak, params }: KeyOptions & { params?: ECParameterSpec },
): PrivateKey {
  return decoding('the private key', () => {
    if (structure === 'sec1')
      return factoryFor('EC').generatePrivate(new SEC1EncodedKeySpec(der, { allowWeak, params }));
    if (structure === 'pkcs1Private') return factoryFor('RSA').generatePrivate(new PKCS1EncodedKeySpec(der));
    const spec = new PKCS8EncodedKeySpec(withoutPadding(der), { allowWeak });
    const algorithm = spec.getAlgorithm();
    // DSA only verifies, so its private keys are unsupported, not damaged.
    if (algorithm === 'DSA') throw unsupportedKey(algorithm);
    return factoryFor(algorithm).generatePrivate(spec);
  });
}

/** Reads a JWK, which is private if it has `d`. */
export function decodeJwk(jwk: JsonWebKey): PublicKey | PrivateKey {
  return decoding('the JWK', () => {
    const spec = new JWKKeySpec(jwk);
    const factory = factoryFor(spec.getAlgorithm());
    return jwk.d === undefined ? factory.generatePublic(spec) : factory.generatePrivate(spec);
  });
}

/** Reads ECParameters, named or explicit. */
export function decodeCurve(der: Uint8Array, { allowWeak }: KeyOptions): ECParameterSpec {
  includeCertificateAlgorithms();
  return decoding('the curve', () => {
    const parameters = AlgorithmParameters.getInstance('EC');
    parameters.init(der, { allowWeak });
    return parameters.getParameterSpec(ECParameterSpec);
  });
}

/** Lends a key's encoding to a function, and wipes it afterwards. */
export function withEncoding<Value>(key: Key, use: (der: Uint8Array) => Value): Value {
  const der = key.getEncoded();
  if (!der) throw invalidArgument(`this ${key} cannot leave its provider`);
  return wiping(der, use);
}

/** Gives the size of an RSA key, and `undefined` for any other. */
export function rsaBits(key: PublicKey): number | undefined {
  return key instanceof RSAPublicKey ? key.getKeysize() : undefined;
}
