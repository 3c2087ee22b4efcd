// Keys in memory as the attributes of objects, and back.
import { der } from '@anycurve/der';
import { bigIntToBytes, bytesToBigInt } from '@anycurve/field';
import {
  ECParameterSpec,
  ECPrivateKey,
  ECPrivateKeySpec,
  EdECPrivateKey,
  EdECPrivateKeySpec,
  InvalidKeyError,
  KeyFactory,
  type PrivateKey,
  type PublicKey,
  RSAMultiPrimePrivateCrtKeySpec,
  RSAPrivateCrtKeySpec,
  RSAPublicKey,
  XECPrivateKey,
  XECPrivateKeySpec,
} from '@anycurve/spi';
import { CKK, CKO } from '../cryptoki/constants.ts';
import { bigInteger } from '../cryptoki/numbers.ts';
import type { Handle, Session } from '../cryptoki/session.ts';
import type { Steps } from '../cryptoki/steps.ts';
import type { Template } from '../cryptoki/structs.ts';
import { Pkcs11Error } from '../errors.ts';
import type { Token } from '../token/token.ts';
import {
  coordinateBytes,
  type Curve,
  type CurvePublicKey,
  decodeCurve,
  decodePoint,
  familyOf,
  formsOf,
} from './curves.ts';

/** The numbers of an RSA key, in the order of `RSAPrivateCrtKeySpec`'s arguments. */
const RSA_NUMBERS = [
  'MODULUS',
  'PUBLIC_EXPONENT',
  'PRIVATE_EXPONENT',
  'PRIME_1',
  'PRIME_2',
  'EXPONENT_1',
  'EXPONENT_2',
  'COEFFICIENT',
] as const;

/** Reads the curve of a public or private key, or its RSA modulus. */
export function* readDomain(token: Token, session: Session, key: Handle): Steps<Curve | bigint> {
  const type = yield* session.readNumber(key, 'KEY_TYPE');
  if (type === CKK.RSA) return bytesToBigInt(yield* session.require(key, 'MODULUS'));
  if (type === CKK.EC || type === CKK.EC_EDWARDS || type === CKK.EC_MONTGOMERY) {
    return decodeCurve(yield* session.require(key, 'EC_PARAMS'), type, token.allowWeak);
  }
  const message = `the key is of type 0x${type?.toString(16)}, which is neither RSA nor on a curve`;
  throw new Pkcs11Error('NOT_SUPPORTED', message, { returnValue: 'CKR_KEY_TYPE_INCONSISTENT' });
}

/** Reads and validates a public key's object. */
export function* readPublicKey(session: Session, key: Handle, domain: Curve | bigint): Steps<PublicKey> {
  if (typeof domain !== 'bigint') return decodePoint(yield* session.require(key, 'EC_POINT'), domain);
  return new RSAPublicKey(domain, bytesToBigInt(yield* session.require(key, 'PUBLIC_EXPONENT')));
}

/** Copies a private key whose value the token shows into memory. */
export function* extractKey(session: Session, key: Handle, domain: Curve | bigint): Steps<PrivateKey> {
  if (typeof domain === 'bigint') {
    const numbers: bigint[] = [];
    for (const name of RSA_NUMBERS) numbers.push(bytesToBigInt(yield* session.require(key, name)));
    const [n, e, d, p, q, dp, dq, coefficient] = numbers;
    return KeyFactory.getInstance('RSA').generatePrivate(new RSAPrivateCrtKeySpec(n, e, d, p, q, dp, dq, coefficient));
  }
  const value = yield* session.require(key, 'VALUE');
  try {
    const factory = KeyFactory.getInstance(familyOf(domain));
    if (domain instanceof ECParameterSpec)
      return factory.generatePrivate(new ECPrivateKeySpec(bytesToBigInt(value), domain));
    const Spec = familyOf(domain) === 'EdDSA' ? EdECPrivateKeySpec : XECPrivateKeySpec;
    return factory.generatePrivate(new Spec(domain, value.subarray(-coordinateBytes(domain))));
  } finally {
    value.fill(0);
  }
}

/** The attributes that make up a public key. */
export function publicAttributes(key: PublicKey, token: Token): Template {
  if (key instanceof RSAPublicKey) {
    const [MODULUS, PUBLIC_EXPONENT] = [key.getModulus(), key.getPublicExponent()].map(bigInteger);
    return { CLASS: CKO.PUBLIC_KEY, KEY_TYPE: CKK.RSA, MODULUS, PUBLIC_EXPONENT };
  }
  const curveKey = key as CurvePublicKey;
  const [{ attributes }] = formsOf(curveKey.getParams(), token);
  return { CLASS: CKO.PUBLIC_KEY, ...attributes, EC_POINT: der.octetString(curveKey.getRawBytes()) };
}

/** The attributes that make up a private key in memory. The caller wipes them. */
export function privateAttributes(key: PrivateKey, publicKey: PublicKey, token: Token): Template {
  if (key.getAlgorithm() === 'RSA') {
    const spec = KeyFactory.getInstance('RSA').getKeySpec(key, RSAMultiPrimePrivateCrtKeySpec);
    if (spec.getOtherPrimeInfo().length > 0) {
      throw new InvalidKeyError(`this ${key} has more than two primes, and PKCS#11 has no room for the others`);
    }
    const numbers = [
      spec.getModulus(),
      spec.getPublicExponent(),
      spec.getPrivateExponent(),
      spec.getPrimeP(),
      spec.getPrimeQ(),
      spec.getPrimeExponentP(),
      spec.getPrimeExponentQ(),
      spec.getCrtCoefficient(),
    ];
    const entries = RSA_NUMBERS.map((name, index) => [name, bigInteger(numbers[index])]);
    return { CLASS: CKO.PRIVATE_KEY, KEY_TYPE: CKK.RSA, ...Object.fromEntries(entries) };
  }
  const VALUE = secretOf(key);
  if (!VALUE) throw new InvalidKeyError(`this ${key} cannot be put on a token`);
  const curveKey = publicKey as CurvePublicKey;
  const [{ attributes }] = formsOf(curveKey.getParams(), token);
  // NSS files a private key under its public value.
  return { CLASS: CKO.PRIVATE_KEY, ...attributes, VALUE, NSS_DB: token.isNss ? curveKey.getRawBytes() : undefined };
}

function secretOf(key: PrivateKey): Uint8Array | undefined {
  if (key instanceof EdECPrivateKey) return key.getBytes();
  if (key instanceof XECPrivateKey) return key.getScalar();
  if (!(key instanceof ECPrivateKey)) return undefined;
  const scalar = key.getS();
  return scalar === undefined ? undefined : bigIntToBytes(scalar, key.getParams().orderBytes);
}

/** What the halves of a new pair may do: sign or agree, as the family allows, and with RSA decrypt if asked. Never unwrap. */
export function usageOf(
  algorithm: string,
  token: Token,
  decrypt: boolean,
): { publicKey: Template; privateKey: Template } {
  const signs = algorithm !== 'XDH';
  const agrees = (algorithm === 'EC' || algorithm === 'XDH') && token.has('ECDH1_DERIVE');
  const DECRYPT = decrypt && algorithm === 'RSA';
  return {
    // NSS tries out a new pair, and so needs the public half to match.
    publicKey: { PRIVATE: false, VERIFY: signs, ENCRYPT: DECRYPT, WRAP: false },
    privateKey: { SIGN: signs, DERIVE: agrees, DECRYPT, UNWRAP: false, SENSITIVE: true, EXTRACTABLE: false },
  };
}
