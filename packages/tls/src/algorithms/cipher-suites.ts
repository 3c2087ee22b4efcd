import type { TlsVersion } from './versions.ts';

/** The hash of a suite's transcript and key derivation. */
export interface Hash {
  readonly name: 'SHA-256' | 'SHA-384';
  readonly bytes: number;
}

/** An authenticated cipher with a 12-byte nonce and a 16-byte tag. */
export interface Aead {
  readonly keyAlgorithm: 'AES' | 'ChaCha20';
  readonly transformation: string;
  readonly keyBytes: number;
  /** How much of the nonce travels in each TLS 1.2 record (RFC 5288 §3, RFC 7905 §2). */
  readonly explicitNonceBytes: number;
}

/** A cipher suite. */
export interface CipherSuite {
  readonly code: number;
  readonly name: string;
  readonly opensslName: string;
  readonly version: TlsVersion;
  readonly aead: Aead;
  readonly hash: Hash;
  /** The kind of server certificate that a TLS 1.2 suite needs. EdDSA counts as ECDSA (RFC 8422 §5.3). */
  readonly authentication?: 'ECDSA' | 'RSA';
}

/** The nonce of every cipher here. */
export const NONCE_BYTES = 12;
/** The tag of every cipher here. */
export const TAG_BYTES = 16;

/** The hash of most suites. */
export const SHA256: Hash = { name: 'SHA-256', bytes: 32 };
/** The hash of the AES-256 suites. */
export const SHA384: Hash = { name: 'SHA-384', bytes: 48 };

const AES_128_GCM: Aead = {
  keyAlgorithm: 'AES',
  transformation: 'AES/GCM/NoPadding',
  keyBytes: 16,
  explicitNonceBytes: 8,
};
/** Also the cipher of our tickets. */
export const AES_256_GCM: Aead = { ...AES_128_GCM, keyBytes: 32 };
const CHACHA20_POLY1305: Aead = {
  keyAlgorithm: 'ChaCha20',
  transformation: 'ChaCha20-Poly1305',
  keyBytes: 32,
  explicitNonceBytes: 0,
};

interface Protection {
  name: string;
  opensslName: string;
  aead: Aead;
  hash: Hash;
}

const AES_128: Protection = {
  name: 'AES_128_GCM_SHA256',
  opensslName: 'AES128-GCM-SHA256',
  aead: AES_128_GCM,
  hash: SHA256,
};
const AES_256: Protection = {
  name: 'AES_256_GCM_SHA384',
  opensslName: 'AES256-GCM-SHA384',
  aead: AES_256_GCM,
  hash: SHA384,
};
const CHACHA: Protection = {
  name: 'CHACHA20_POLY1305_SHA256',
  opensslName: 'CHACHA20-POLY1305',
  aead: CHACHA20_POLY1305,
  hash: SHA256,
};

function tls13(code: number, { name, aead, hash }: Protection): CipherSuite {
  return { code, name: `TLS_${name}`, opensslName: `TLS_${name}`, version: 'TLSv1.3', aead, hash };
}

function tls12(code: number, authentication: 'ECDSA' | 'RSA', protection: Protection): CipherSuite {
  const name = `TLS_ECDHE_${authentication}_WITH_${protection.name}`;
  const opensslName = `ECDHE-${authentication}-${protection.opensslName}`;
  return { ...protection, code, name, opensslName, version: 'TLSv1.2', authentication };
}

/** Every suite, in the default order of preference (RFC 8446 §B.4, RFC 5289, RFC 7905). */
export const CIPHER_SUITES: readonly CipherSuite[] = [
  tls13(0x1301, AES_128),
  tls13(0x1302, AES_256),
  tls13(0x1303, CHACHA),
  tls12(0xc02b, 'ECDSA', AES_128),
  tls12(0xc02c, 'ECDSA', AES_256),
  tls12(0xcca9, 'ECDSA', CHACHA),
  tls12(0xc02f, 'RSA', AES_128),
  tls12(0xc030, 'RSA', AES_256),
  tls12(0xcca8, 'RSA', CHACHA),
];

/** Signals that travel in the list of suites (RFC 5746 §3.3, RFC 7507 §2). */
export const SignalingSuite = { emptyRenegotiationInfo: 0x00ff, fallback: 0x5600 } as const;
