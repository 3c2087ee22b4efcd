import type { PrivateKey } from '@anycurve/spi';
import type { Certificate } from '../certificates/certificate.ts';
import type { Crl } from '../certificates/crl.ts';
import type { Passwords } from '../encryption/passwords.ts';
import { X509Error } from '../errors.ts';

/** A private key and its certificates. */
export interface KeyEntry {
  type: 'key';
  alias: string;
  created?: Date;
  chain: readonly Certificate[];
  /** Why some of its certificates are missing from `chain`, which is empty if the key's own is. */
  chainFaults?: readonly X509Error[];
  /** Whether the file held the key encrypted. */
  encrypted: boolean;
  /** Gives the key as PKCS#8, for the caller to wipe. */
  decrypt(passwords: Passwords): Uint8Array;
}

/** A private key that is at hand, and its certificates. */
export interface OpenKeyEntry extends Omit<KeyEntry, 'encrypted' | 'decrypt'> {
  key: PrivateKey;
}

/** A trusted certificate. */
export interface CertificateEntry {
  type: 'certificate';
  alias: string;
  created?: Date;
  certificate: Certificate;
  /** It came beside keys, in no chain and without Java's mark of trust. */
  isStray?: boolean;
}

/** A CRL, which can be read but not written back. */
export interface CrlEntry {
  type: 'crl';
  alias: string;
  crl: Crl;
}

/** What can only be listed. */
export interface UnreadEntry {
  type: 'unread';
  alias: string;
  kind: 'certificate' | 'crl' | 'secretKey' | 'bundle' | 'other';
  error: X509Error;
}

/** An entry as a store's format holds it. Its alias is empty if the file gives none. */
export type Entry = KeyEntry | CertificateEntry | CrlEntry | UnreadEntry;

/** An entry that is ready to be written. */
export type OpenEntry = OpenKeyEntry | CertificateEntry;

/** What a file holds, and whether its integrity was checked under the password. */
export interface LoadedStore {
  entries: Entry[];
  isVerified: boolean;
}

/** Makes the error for a symmetric key. */
export function secretKeyError(): X509Error {
  return new X509Error('UNSUPPORTED_FORMAT', 'a secret key is not supported');
}
