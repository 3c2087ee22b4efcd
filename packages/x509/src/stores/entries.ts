import type { PrivateKey } from '@anycurve/spi';
import type { Certificate } from '../certificate.ts';
import type { Crl } from '../crl.ts';
import type { Passwords } from '../encryption/passwords.ts';

/** A private key and its certificates. */
export interface KeyEntry {
  type: 'key';
  alias: string;
  created?: Date;
  chain: readonly Certificate[];
  /** Whether the file held the key encrypted. */
  encrypted: boolean;
  /** Decrypts the key. */
  open(passwords: Passwords): PrivateKey;
}

/** A trusted certificate. */
export interface CertificateEntry {
  type: 'certificate';
  alias: string;
  created?: Date;
  certificate: Certificate;
  /** It came beside keys in a PKCS#12 file, in no chain and without Java's mark of trust. */
  isStray?: boolean;
}

/** What can be listed but not written back: a secret key, or a CRL. */
export interface OtherEntry {
  type: 'other';
  alias: string;
  created?: Date;
  crl?: Crl;
}

/** An entry as a store's format holds it. Its alias is empty if the file gives none. */
export type Entry = KeyEntry | CertificateEntry | OtherEntry;

/** An entry that is ready to be written. */
export type OpenEntry = (KeyEntry & { key: PrivateKey }) | CertificateEntry;

/** What a file holds, and whether its integrity was checked under the password. */
export interface LoadedStore {
  entries: Entry[];
  isVerified: boolean;
}
