import { wiping } from '@anycurve/internal/bytes';
import { Mac, MessageDigest, SecretKeySpec } from '@anycurve/spi';
import { derivePkcs12, Pkcs12Purpose, type Stretching } from '../encryption/derive.ts';

/** The identifiers of RFC 7292, and the attribute by which Java marks a trusted certificate. */
export const PKCS12_OIDS = {
  data: '1.2.840.113549.1.7.1',
  encryptedData: '1.2.840.113549.1.7.6',
  keyBag: '1.2.840.113549.1.12.10.1.1',
  shroudedKeyBag: '1.2.840.113549.1.12.10.1.2',
  certBag: '1.2.840.113549.1.12.10.1.3',
  crlBag: '1.2.840.113549.1.12.10.1.4',
  secretBag: '1.2.840.113549.1.12.10.1.5',
  safeContentsBag: '1.2.840.113549.1.12.10.1.6',
  pbmac1: '1.2.840.113549.1.5.14',
  x509Certificate: '1.2.840.113549.1.9.22.1',
  friendlyName: '1.2.840.113549.1.9.20',
  localKeyId: '1.2.840.113549.1.9.21',
  javaTrustedUsage: '2.16.840.1.113894.746875.1.1',
  sha256: '2.16.840.1.101.3.4.2.1',
} as const;

/** The hashes of the MAC. */
export const MAC_HASHES: Record<string, string | undefined> = {
  '1.2.840.113549.2.5': 'MD5',
  '1.3.14.3.2.26': 'SHA-1',
  '2.16.840.1.101.3.4.2.1': 'SHA-256',
  '2.16.840.1.101.3.4.2.2': 'SHA-384',
  '2.16.840.1.101.3.4.2.3': 'SHA-512',
  '2.16.840.1.101.3.4.2.4': 'SHA-224',
  '2.16.840.1.101.3.4.2.5': 'SHA-512/224',
  '2.16.840.1.101.3.4.2.6': 'SHA-512/256',
};

/** The key of the MAC is as long as its hash (RFC 7292 §B.4). */
export function macKeyBytes(hash: string): number {
  return MessageDigest.getInstance(hash).getDigestLength();
}

/** RFC 7292 §B.4. */
export function pkcs12Mac(content: Uint8Array, password: Uint8Array, stretching: Stretching): Uint8Array {
  const key = derivePkcs12(password, stretching, Pkcs12Purpose.MAC, macKeyBytes(stretching.hash));
  return wiping(key, () => hmac(stretching.hash, key, content));
}

/** Gives the HMAC of a file's content. */
export function hmac(hash: string, keyBytes: Uint8Array, content: Uint8Array): Uint8Array {
  const name = `Hmac${hash.replace('-', '')}`;
  const key = new SecretKeySpec(keyBytes, name);
  try {
    const mac = Mac.getInstance(name);
    mac.init(key);
    return mac.doFinal(content);
  } finally {
    key.destroy();
  }
}
