// The public keys by which a chip is authenticated. Until passive authentication they are a stranger's word, so their
// size is bounded, and only the few that are used get decoded.
import { CurveError } from '@anycurve/curves';
import { DerError, DerReader, LENIENT } from '@anycurve/der';
import { ECParameterSpec, ECPoint, ECPublicKey, RSAPublicKey, SecurityError } from '@anycurve/spi';
import { type Group, groupOf, readDomain } from '@anycurve/spi/pace/internal';
import { EmrtdError } from '../errors.ts';

/** The OID of an RSA key. */
export const RSA_ENCRYPTION = '1.2.840.113549.1.1.1';
/** Chips have 1,024 to 3,072. */
const MAX_RSA_BITS = 8192;
/** How many keys of one file are tried for a protocol. Each may be on a curve that has to be validated. */
export const MAX_KEYS_TRIED = 2;

/** A public key for key agreement. */
export interface AgreementPublicKey {
  group: Group;
  /** The point, uncompressed, or the number. */
  value: Uint8Array;
}

/** Runs a step that computes with a chip's key, and reports a key that cannot be used as `UNSUPPORTED`. */
export function usingKey<Value>(step: () => Value): Value {
  try {
    return step();
  } catch (cause) {
    if (!(cause instanceof DerError || cause instanceof CurveError || cause instanceof SecurityError)) throw cause;
    throw new EmrtdError('UNSUPPORTED', `the chip's public key cannot be used: ${cause.message}`, { cause });
  }
}

function readKeyInfo(publicKeyInfo: Uint8Array): { algorithm: Uint8Array; key: Uint8Array } {
  const fields = new DerReader(publicKeyInfo, LENIENT).enter();
  return { algorithm: fields.element(), key: fields.bitStringBytes() };
}

/** Reads a SubjectPublicKeyInfo for DH or ECDH. Its parameters are the issuer's choice, and so may be weak. */
export function readAgreementKey(publicKeyInfo: Uint8Array): AgreementPublicKey {
  return usingKey(() => {
    const { algorithm, key } = readKeyInfo(publicKeyInfo);
    const domain = readDomain(algorithm, { allowWeak: true });
    const isCurve = domain instanceof ECParameterSpec;
    const value = isCurve ? ECPoint.decode(domain, key).encode() : new DerReader(key, LENIENT).unsignedBytes();
    return { group: groupOf(domain), value };
  });
}

/** Reads a SubjectPublicKeyInfo that has a point. */
export function readCurveKey(publicKeyInfo: Uint8Array): ECPublicKey {
  const { group, value } = readAgreementKey(publicKeyInfo);
  if (group.curve !== undefined) return new ECPublicKey(ECPoint.decode(group.curve, value));
  throw new EmrtdError('UNSUPPORTED', "the chip's public key is not on a curve");
}

/** Reads a SubjectPublicKeyInfo for RSA or ECDSA. */
export function readSigningKey(publicKeyInfo: Uint8Array): RSAPublicKey | ECPublicKey {
  return usingKey(() => {
    const { algorithm, key } = readKeyInfo(publicKeyInfo);
    if (new DerReader(algorithm, LENIENT).enter().oid() !== RSA_ENCRYPTION) return readCurveKey(publicKeyInfo);
    const numbers = new DerReader(key, LENIENT).enter();
    const rsa = new RSAPublicKey(numbers.unsignedInteger(), numbers.unsignedInteger());
    if (rsa.getKeysize() <= MAX_RSA_BITS) return rsa;
    throw new EmrtdError('UNSUPPORTED', `the chip's public key has more than ${MAX_RSA_BITS} bits`);
  });
}
