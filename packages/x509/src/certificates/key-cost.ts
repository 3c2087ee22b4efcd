// What it costs to use a public key, for those who must decide that before they trust it.
import { DerReader, LENIENT, Tag } from '@anycurve/der';
import {
  type DSAPublicKey,
  ECParameterSpec,
  ECPublicKey,
  EdECPublicKey,
  type PublicKey,
  RSAPublicKey,
} from '@anycurve/spi';
import { attempt, invalidArgument } from '../errors.ts';
import { EC_PUBLIC_KEY, statesOneOf } from '../keys/curve-parameters.ts';
import type { Certificate } from './certificate.ts';
import { isKeyHolder } from './kinds.ts';
import type { CertificateRequest } from './request.ts';

/** OpenSSL's rule: above this size of modulus, an exponent has at most 64 bits. */
const SMALL_MODULUS_BITS = 3072;
const SHORT_EXPONENT_BITS = 64;

/** A check with ML-DSA-44, -65 and -87 takes as long as 3, 4.5 and 6 on P-256, which is in step with the key's length. */
const ML_DSA_KEY_BYTES_PER_CHECK = 432;

/** A check with DSA is two powers with exponents of 256 bits. */
const DSA_2048_COST = 40;

/**
 * Tells whether the key of a certificate or a request could take long to decode or to verify with, and does neither.
 * That is a key on a custom curve other than `knownCurves`, an RSA key of over 3,072 bits with an exponent of over
 * 64 bits, or a key whose encoding is too damaged to tell.
 *
 * @param knownCurves Custom curves that you use yourself, and that therefore cost nothing more.
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { CertificateRequest, hasCostlyKey } from '@anycurve/x509';
 *
 * const request = CertificateRequest.parse(readFileSync('request.pem'));
 * console.log(!hasCostlyKey(request) && request.verifySignature()); // true
 * ```
 * @throws An `X509Error` with `INVALID_ARGUMENT` if an argument is of the wrong type.
 */
export function hasCostlyKey(
  holder: Certificate | CertificateRequest,
  knownCurves: readonly ECParameterSpec[] = [],
): boolean {
  if (!isKeyHolder(holder)) {
    throw invalidArgument('hasCostlyKey takes a Certificate or a CertificateRequest');
  }
  if (!Array.isArray(knownCurves) || !knownCurves.every((curve) => curve instanceof ECParameterSpec)) {
    throw invalidArgument('the known curves must be an array of ECParameterSpec');
  }
  const verdict = attempt(() => {
    const algorithm = new DerReader(holder.publicKeyInfo, LENIENT).enter().enter();
    if (algorithm.oid() !== EC_PUBLIC_KEY) return isCostlyRsa(attempt(() => holder.publicKey));
    return algorithm.has(Tag.SEQUENCE) && !statesOneOf(algorithm.element(), [...knownCurves, ...namedCurves()]);
  });
  return verdict !== false;
}

/** A named curve is not validated, and is compiled only when it is used. */
function namedCurves(): ECParameterSpec[] {
  return ECParameterSpec.list().map(({ name }) => ECParameterSpec.named(name, { allowWeak: true }));
}

function isCostlyRsa(key: PublicKey | Error): boolean {
  return (
    key instanceof RSAPublicKey && key.getKeysize() > SMALL_MODULUS_BITS && exponentBits(key) > SHORT_EXPONENT_BITS
  );
}

function exponentBits(key: RSAPublicKey): number {
  return key.getPublicExponent().toString(2).length;
}

/**
 * About how many checks of a P-256 signature one check with this key is worth. A product grows with the square of the
 * size, and their number with the length of the exponent or the scalar. The constants are fitted to `pnpm bench refusals`.
 */
export function verificationCost(key: PublicKey): number {
  if (key instanceof RSAPublicKey) return Math.max(1, (key.getKeysize() / 2048) ** 2 * (exponentBits(key) / 24));
  if (key instanceof ECPublicKey) return key.getParams().name === 'P-256' ? 1 : costOnField(key.getParams().fieldBytes);
  // These go by name, so that a bundle without them is spared their classes.
  if (key.getAlgorithm() === 'DSA') return costOfDsa(key as DSAPublicKey);
  if (key.getAlgorithm() === 'ML-DSA') return key.getEncoded().length / ML_DSA_KEY_BYTES_PER_CHECK;
  return key instanceof EdECPublicKey && key.getParams().getName() === 'Ed448' ? costOnField(56) : 1;
}

/** Only the modulus counts: powers of a short g or y cost as much as any. */
function costOfDsa(key: DSAPublicKey): number {
  const bits = key.getParams()?.getP().toString(2).length ?? 2048;
  return DSA_2048_COST * (bits / 2048) ** 2;
}

/** OpenSSL has special code for P-256, and takes at least twice as long on another curve of that size. */
function costOnField(bytes: number): number {
  return Math.max(2, (bytes / 32) ** 2.5);
}
