import type { ECParameterSpec } from '@anycurve/spi';
import { type Curve, isCurve } from './groups.ts';
import { type TlsVersion, VERSIONS } from './versions.ts';

/** The hash of a signature. */
export type SignatureHash = 'SHA-256' | 'SHA-384' | 'SHA-512';

/** The algorithms whose name says all about a key and its signatures. It is also their name in the provider API. */
export type NamedAlgorithm = 'Ed25519' | 'Ed448' | `ML-DSA-${44 | 65 | 87}`;

/** How a signature is made, whatever the key. It is all that a certificate says about its own signature. */
export interface SignatureMethod {
  readonly algorithm: 'ECDSA' | 'RSA-PKCS1' | 'RSA-PSS' | NamedAlgorithm;
  readonly hash?: SignatureHash;
}

/** What TLS needs to know of the key in a certificate. */
export interface KeyKind {
  readonly algorithm: 'EC' | 'RSA' | 'RSASSA-PSS' | NamedAlgorithm;
  readonly spec?: ECParameterSpec;
  /** The one hash that an RSASSA-PSS key may be restricted to. */
  readonly hash?: string;
  readonly modulusBits?: number;
}

/** A signature scheme (RFC 8446 §4.2.3). */
export interface SignatureScheme extends SignatureMethod {
  readonly code: number;
  readonly name: string;
  readonly keyAlgorithm: KeyKind['algorithm'];
  /** The curve that TLS 1.3 ties the scheme to. TLS 1.2 takes any. */
  readonly curve?: Curve;
  /** The versions in which it may sign a handshake. */
  readonly versions: readonly TlsVersion[];
}

/** The length of each hash, which is also the length of the salt in RSA-PSS. */
export const HASH_BYTES: Record<SignatureHash, number> = { 'SHA-256': 32, 'SHA-384': 48, 'SHA-512': 64 };

/** Makes an ECDSA scheme. */
export function ecdsaScheme(
  code: number,
  name: string,
  curve: Curve,
  hash: SignatureHash,
  versions = VERSIONS,
): SignatureScheme {
  return { code, name, algorithm: 'ECDSA', hash, keyAlgorithm: 'EC', curve, versions };
}

function pss(code: number, name: string, keyAlgorithm: 'RSA' | 'RSASSA-PSS', hash: SignatureHash): SignatureScheme {
  return { code, name, algorithm: 'RSA-PSS', hash, keyAlgorithm, versions: VERSIONS };
}

function pkcs1(code: number, name: string, hash: SignatureHash): SignatureScheme {
  return { code, name, algorithm: 'RSA-PKCS1', hash, keyAlgorithm: 'RSA', versions: ['TLSv1.2'] };
}

/** draft-ietf-tls-mldsa: pure ML-DSA with an empty context, and never in TLS 1.2. */
function mlDsa(code: number, size: 44 | 65 | 87): SignatureScheme {
  const algorithm = `ML-DSA-${size}` as const;
  return { code, name: `mldsa${size}`, algorithm, keyAlgorithm: algorithm, versions: ['TLSv1.3'] };
}

/** Whether a scheme or a key is one of ML-DSA. */
export function isMlDsa({ algorithm }: SignatureMethod | KeyKind): boolean {
  return algorithm.startsWith('ML-DSA');
}

/** Every named scheme, in the default order of preference. */
export const SIGNATURE_SCHEMES: readonly SignatureScheme[] = [
  ecdsaScheme(0x0403, 'ecdsa_secp256r1_sha256', 'P-256', 'SHA-256'),
  ecdsaScheme(0x0503, 'ecdsa_secp384r1_sha384', 'P-384', 'SHA-384'),
  ecdsaScheme(0x0603, 'ecdsa_secp521r1_sha512', 'P-521', 'SHA-512'),
  { code: 0x0807, name: 'ed25519', algorithm: 'Ed25519', keyAlgorithm: 'Ed25519', versions: VERSIONS },
  { code: 0x0808, name: 'ed448', algorithm: 'Ed448', keyAlgorithm: 'Ed448', versions: VERSIONS },
  ecdsaScheme(0x081a, 'ecdsa_brainpoolP256r1tls13_sha256', 'brainpoolP256r1', 'SHA-256', ['TLSv1.3']),
  ecdsaScheme(0x081b, 'ecdsa_brainpoolP384r1tls13_sha384', 'brainpoolP384r1', 'SHA-384', ['TLSv1.3']),
  ecdsaScheme(0x081c, 'ecdsa_brainpoolP512r1tls13_sha512', 'brainpoolP512r1', 'SHA-512', ['TLSv1.3']),
  pss(0x0804, 'rsa_pss_rsae_sha256', 'RSA', 'SHA-256'),
  pss(0x0805, 'rsa_pss_rsae_sha384', 'RSA', 'SHA-384'),
  pss(0x0806, 'rsa_pss_rsae_sha512', 'RSA', 'SHA-512'),
  pss(0x0809, 'rsa_pss_pss_sha256', 'RSASSA-PSS', 'SHA-256'),
  pss(0x080a, 'rsa_pss_pss_sha384', 'RSASSA-PSS', 'SHA-384'),
  pss(0x080b, 'rsa_pss_pss_sha512', 'RSASSA-PSS', 'SHA-512'),
  pkcs1(0x0401, 'rsa_pkcs1_sha256', 'SHA-256'),
  pkcs1(0x0501, 'rsa_pkcs1_sha384', 'SHA-384'),
  pkcs1(0x0601, 'rsa_pkcs1_sha512', 'SHA-512'),
  mlDsa(0x0904, 44),
  mlDsa(0x0905, 65),
  mlDsa(0x0906, 87),
];

/** Stands for no scheme, or for a certificate's signature that no scheme describes. */
export const NO_SCHEME = 0;

/** Whether a key of this kind can sign a handshake of `version` with `scheme`. */
export function schemeFits(scheme: SignatureScheme, key: KeyKind, version: TlsVersion): boolean {
  if (scheme.keyAlgorithm !== key.algorithm || !scheme.versions.includes(version)) return false;
  if (key.spec) return version === 'TLSv1.2' || isCurve(scheme.curve, key.spec);
  if (scheme.algorithm !== 'RSA-PSS' || !scheme.hash) return true;
  // RFC 8017 §9.1.1: the encoded message has one bit fewer than the modulus, and holds a hash, a salt and two bytes.
  const roomForSalt = (key.modulusBits ?? 0) > 8 * (2 * HASH_BYTES[scheme.hash] + 1) + 1;
  return roomForSalt && (key.hash ?? scheme.hash) === scheme.hash;
}

/**
 * Whether a peer that lists `scheme` has thereby said, in TLS 1.2, that it has the curve `spec`. A named scheme says
 * no such thing: there it is only ECDSA with a hash (RFC 8446 §4.2.3). A private one means what both ends gave it.
 */
export function impliesCurveInTls12(scheme: SignatureScheme, spec: ECParameterSpec): boolean {
  return !SIGNATURE_SCHEMES.includes(scheme) && isCurve(scheme.curve, spec);
}

/** Returns the code of the first named scheme that signs in this way. */
export function schemeCodeOf(method: SignatureMethod | undefined): number {
  return SIGNATURE_SCHEMES.find((scheme) => sameMethod(scheme, method))?.code ?? NO_SCHEME;
}

/**
 * Whether every signature of a chain is made as one of the `accepted` schemes would make it.
 * Only algorithm and hash count, because a certificate does not say what its issuer's key is.
 */
export function chainSchemesAccepted(chainSchemes: readonly number[], accepted: readonly number[]): boolean {
  return chainSchemes.every((code) => {
    const used = SIGNATURE_SCHEMES.find((scheme) => scheme.code === code);
    return SIGNATURE_SCHEMES.some((scheme) => sameMethod(scheme, used) && accepted.includes(scheme.code));
  });
}

/** The kind of TLS 1.2 suite, and of certificate type, that goes with a key. */
export function authenticationOf({ algorithm }: KeyKind): 'ECDSA' | 'RSA' {
  return algorithm === 'RSA' || algorithm === 'RSASSA-PSS' ? 'RSA' : 'ECDSA';
}

/** Names a key for an error. */
export function describeKey({ algorithm, spec }: KeyKind): string {
  return spec ? `an EC key on ${spec.toString()}` : `an ${algorithm} key`;
}

function sameMethod(scheme: SignatureMethod, other: SignatureMethod | undefined): boolean {
  return scheme.algorithm === other?.algorithm && scheme.hash === other.hash;
}
