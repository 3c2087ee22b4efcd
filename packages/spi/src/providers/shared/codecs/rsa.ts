import { DerReader, LENIENT } from '@anycurve/der';
import { bytesToBigInt } from '@anycurve/field';
import { wiping } from '@anycurve/internal/bytes';
import { InvalidKeySpecError } from '../../../base/errors.ts';
import { toBase64Url } from '../../../keys/encoding/base64url.ts';
import type { KeyInfo } from '../../../keys/encoding/key-info.ts';
import { decodePssParameters } from '../../../keys/encoding/pss-parameters.ts';
import type { Key } from '../../../keys/key.ts';
import {
  encodePkcs1Public,
  privateKeyOf,
  type RSAKeyUse,
  RSAPublicKey,
  SoftwareRSAPrivateKey,
} from '../../../keys/rsa.ts';
import { type KeySpec, PKCS1EncodedKeySpec } from '../../../keys/specs/encoded-keys.ts';
import { type JsonWebKey, JWKKeySpec } from '../../../keys/specs/jwk.ts';
import { RSAPrivateCrtKeySpec, RSAPrivateKeySpec, RSAPublicKeySpec } from '../../../keys/specs/rsa-keys.ts';
import { RSAMultiPrimePrivateCrtKeySpec, RSAOtherPrimeInfo } from '../../../keys/specs/rsa-multi-prime.ts';
import { adviceToInclude } from '../../../registry/families.ts';
import {
  checkPrimeCount,
  mapOtherPrime,
  mapSecrets,
  type OtherPrime,
  RSA_SECRET_NAMES,
  type RsaNumbers,
  type RsaSecrets,
  toUnsignedBytes,
  wipeSecrets,
} from '../../../rsa/numbers.ts';
import { recoverSecretsVartime } from '../../../rsa/recovery.ts';
import type { KeyCodec, SpecMaker } from './engine.ts';
import { membersOf, readMember } from './jwk.ts';

/** The public exponent that is assumed where the JDK, which keeps none for a key without primes, wrote 0. */
const USUAL_EXPONENT = 65537n;

function readPublic(bytes: Uint8Array, use: RSAKeyUse): RSAPublicKey {
  const read = (fields: DerReader): RSAPublicKey =>
    new RSAPublicKey(fields.unsignedInteger(), fields.unsignedInteger(), use);
  return DerReader.parseSequence(bytes, read, LENIENT);
}

function readOtherPrime(items: DerReader): OtherPrime {
  return items.sequence((fields) => mapOtherPrime(() => fields.unsignedBytes()));
}

function readPrivateFields(fields: DerReader): RsaNumbers {
  const version = fields.smallInteger();
  if (version > 1) throw new InvalidKeySpecError('the version of the RSA private key is neither 0 nor 1');
  const [modulus, exponent] = [fields.unsignedInteger(), fields.unsignedInteger()];
  const secrets = mapSecrets(() => fields.unsignedBytes());
  const others = fields.done ? [] : fields.sequenceOf(readOtherPrime);
  if (others.length > 0 !== (version === 1)) {
    throw new InvalidKeySpecError('the version of the RSA private key does not fit its number of primes');
  }
  return { modulus, exponent, secrets: { ...secrets, others } };
}

/** Reads the RSAPrivateKey structure (RFC 8017 §A.1.2). The secrets share memory with the input. */
export function readPkcs1Private(bytes: Uint8Array): RsaNumbers {
  return DerReader.parseSequence(bytes, readPrivateFields, LENIENT);
}

/** A writer that has only n, e and d puts 0 for the other numbers. */
function decodePkcs1Private(bytes: Uint8Array, use: RSAKeyUse): SoftwareRSAPrivateKey {
  const { modulus, exponent, secrets } = readPkcs1Private(bytes);
  const { d, p, q, dp, dq, qi } = secrets;
  const isComplete = [p, q, dp, dq, qi].every((number) => number.length > 1 || number[0] !== 0);
  if (isComplete) return privateKeyOf(new RSAPublicKey(modulus, exponent, use), secrets);
  return recoveredKey(new RSAPublicKey(modulus, exponent || USUAL_EXPONENT, use), bytesToBigInt(d));
}

function recoveredKey(publicKey: RSAPublicKey, d: bigint): SoftwareRSAPrivateKey {
  return privateKeyOf(publicKey, recoverSecretsVartime(publicKey.getModulus(), publicKey.getPublicExponent(), d));
}

function secretsOf(spec: RSAPrivateCrtKeySpec | RSAMultiPrimePrivateCrtKeySpec): RsaSecrets {
  const numbers = {
    d: spec.getPrivateExponent(),
    p: spec.getPrimeP(),
    q: spec.getPrimeQ(),
    dp: spec.getPrimeExponentP(),
    dq: spec.getPrimeExponentQ(),
    qi: spec.getCrtCoefficient(),
  };
  const others = (spec instanceof RSAPrivateCrtKeySpec ? [] : spec.getOtherPrimeInfo()).map((info) => {
    if (!(info instanceof RSAOtherPrimeInfo))
      throw new InvalidKeySpecError('a further prime must be an RSAOtherPrimeInfo');
    const other = { r: info.getPrime(), d: info.getExponent(), t: info.getCrtCoefficient() };
    return mapOtherPrime((name) => toUnsignedBytes(other[name]));
  });
  return { ...mapSecrets((name) => toUnsignedBytes(numbers[name])), others };
}

function numberSpecsOf(key: SoftwareRSAPrivateKey): SpecMaker[] {
  const firstTwo = (): ConstructorParameters<typeof RSAPrivateCrtKeySpec> => {
    const [d, p, q, dp, dq, qi] = RSA_SECRET_NAMES.map((name) => bytesToBigInt(key.crt.secrets[name]));
    return [key.getModulus(), key.getPublicKey().getPublicExponent(), d, p, q, dp, dq, qi];
  };
  const others = (): RSAOtherPrimeInfo[] =>
    key.crt.secrets.others.map(
      ({ r, d, t }) => new RSAOtherPrimeInfo(bytesToBigInt(r), bytesToBigInt(d), bytesToBigInt(t)),
    );
  const twoPrimes = (): RSAPrivateCrtKeySpec => {
    const count = 2 + key.crt.secrets.others.length;
    if (count === 2) return new RSAPrivateCrtKeySpec(...firstTwo());
    throw new InvalidKeySpecError(`this RSA key has ${count} primes, and there is room for only two`);
  };
  const makers: SpecMaker[] = [
    [RSAPrivateCrtKeySpec, twoPrimes],
    [RSAMultiPrimePrivateCrtKeySpec, () => new RSAMultiPrimePrivateCrtKeySpec(...firstTwo(), others())],
  ];
  // Whoever asks for their common base class gets the first.
  return !key.isDestroyed() && key.crt.secrets.others.length > 0 ? makers.reverse() : makers;
}

/** The JWK of a public key. */
export function rsaJwk(key: RSAPublicKey): JsonWebKey {
  const [n, e] = [key.getModulus(), key.getPublicExponent()].map((value) => toBase64Url(toUnsignedBytes(value)));
  return { kty: 'RSA', n, e };
}

/** The JWK of a private key. */
export function rsaPrivateJwk(key: SoftwareRSAPrivateKey): JsonWebKey {
  const { secrets } = key.crt;
  const jwk = { ...rsaJwk(key.getPublicKey()), ...mapSecrets((name) => toBase64Url(secrets[name])) };
  const oth = secrets.others.map((other) => mapOtherPrime((name) => toBase64Url(other[name])));
  return oth.length > 0 ? { ...jwk, oth } : jwk;
}

function refusePrivate(): never {
  throw new InvalidKeySpecError(`private RSA keys are not included${adviceToInclude(['rsa'])}`);
}

/** Public RSA keys, for any use or for PSS alone. Private ones take much more code, and have a codec of their own. */
export class RsaPublicKeyCodec implements KeyCodec {
  readonly kinds: readonly string[];
  protected readonly use: 'RSA' | 'RSASSA-PSS';

  constructor(use: 'RSA' | 'RSASSA-PSS') {
    this.kinds = [use];
    this.use = use;
  }

  decodePublic(info: KeyInfo): RSAPublicKey {
    return readPublic(info.key, this.useOf(info));
  }

  decodePrivate(_info: KeyInfo): SoftwareRSAPrivateKey {
    return refusePrivate();
  }

  privateFromSpec(_spec: KeySpec): SoftwareRSAPrivateKey | undefined {
    return refusePrivate();
  }

  publicFromSpec(spec: KeySpec): RSAPublicKey | undefined {
    if (spec instanceof RSAPublicKeySpec)
      return new RSAPublicKey(spec.getModulus(), spec.getPublicExponent(), this.use);
    if (spec instanceof PKCS1EncodedKeySpec) return readPublic(spec.getEncoded(), this.use);
    return spec instanceof JWKKeySpec ? this.publicFromJwk(membersOf(spec, 'RSA')) : undefined;
  }

  specsOf(key: Key): SpecMaker[] | undefined {
    if (key.getAlgorithm() !== this.use || !(key instanceof RSAPublicKey)) return undefined;
    return [
      [RSAPublicKeySpec, () => new RSAPublicKeySpec(key.getModulus(), key.getPublicExponent())],
      [PKCS1EncodedKeySpec, () => new PKCS1EncodedKeySpec(encodePkcs1Public(key))],
      [JWKKeySpec, () => new JWKKeySpec(rsaJwk(key))],
    ];
  }

  protected useOf({ parameters }: KeyInfo): RSAKeyUse {
    if (parameters === undefined) return this.use;
    if (this.use === 'RSASSA-PSS') return decodePssParameters(parameters);
    DerReader.parse(parameters, (reader) => reader.null(), LENIENT);
    return this.use;
  }

  protected publicFromJwk(jwk: JsonWebKey): RSAPublicKey {
    return new RSAPublicKey(bytesToBigInt(readMember(jwk, 'n')), bytesToBigInt(readMember(jwk, 'e')), this.use);
  }
}

/** Public and private RSA keys. */
export class RsaKeyCodec extends RsaPublicKeyCodec {
  override decodePrivate(info: KeyInfo): SoftwareRSAPrivateKey {
    return decodePkcs1Private(info.key, this.useOf(info));
  }

  override privateFromSpec(spec: KeySpec): SoftwareRSAPrivateKey | undefined {
    if (spec instanceof PKCS1EncodedKeySpec) {
      return wiping(spec.getEncoded(), (bytes) => decodePkcs1Private(bytes, this.use));
    }
    if (spec instanceof JWKKeySpec) return this.#privateFromJwk(membersOf(spec, 'RSA'));
    if (!(spec instanceof RSAPrivateKeySpec)) return undefined;
    const publicKey = new RSAPublicKey(spec.getModulus(), spec.getPublicExponent(), this.use);
    const hasPrimes = spec instanceof RSAPrivateCrtKeySpec || spec instanceof RSAMultiPrimePrivateCrtKeySpec;
    return hasPrimes ? privateKeyOf(publicKey, secretsOf(spec)) : recoveredKey(publicKey, spec.getPrivateExponent());
  }

  override specsOf(key: Key): SpecMaker[] | undefined {
    if (!(key instanceof SoftwareRSAPrivateKey)) return super.specsOf(key);
    if (key.getAlgorithm() !== this.use) return undefined;
    return [
      ...numberSpecsOf(key),
      [PKCS1EncodedKeySpec, () => wiping(key.getPkcs1(), (bytes) => new PKCS1EncodedKeySpec(bytes))],
      [JWKKeySpec, () => new JWKKeySpec(rsaPrivateJwk(key))],
    ];
  }

  // RFC 7518 §6.3.2: all the CRT members, or none.
  #privateFromJwk(jwk: JsonWebKey): SoftwareRSAPrivateKey {
    const publicKey = this.publicFromJwk(jwk);
    const recovered = (): SoftwareRSAPrivateKey => recoveredKey(publicKey, wiping(readMember(jwk, 'd'), bytesToBigInt));
    if (jwk.p === undefined) return recovered();
    const { oth = [] } = jwk;
    if (!Array.isArray(oth)) throw new InvalidKeySpecError('the "oth" of the JWK is not a list');
    checkPrimeCount(2 + oth.length);
    const others = oth.map((other) => mapOtherPrime((name) => readMember(other, name)));
    const secrets = { ...mapSecrets((name) => readMember(jwk, name)), others };
    // Node writes a key of more primes without its "oth". The two that it gives are then too short for the modulus.
    const lacksPrimes = others.length === 0 && 8 * (secrets.p.length + secrets.q.length) < publicKey.getKeysize();
    if (!lacksPrimes) return privateKeyOf(publicKey, secrets);
    wipeSecrets(secrets);
    return recovered();
  }
}
