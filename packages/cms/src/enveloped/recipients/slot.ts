import type { Bytes } from '@anycurve/internal/bytes';
import type { PrivateKey, PublicKey } from '@anycurve/spi';
import type { Certificate } from '@anycurve/x509';
import { reading } from '../../errors.ts';
import { type CertificateIdentifier, identifies } from '../../syntax/identifier.ts';
import { done, type Steps } from '../steps.ts';

/** What a message says about one of its recipients (RFC 5652 §6.2). */
export interface RecipientInfo {
  /** How the key of the content reaches the recipient. */
  readonly type: 'keyTransport' | 'keyAgreement' | 'sharedKey' | 'password' | 'other';
  /** The algorithms, in words for people, such as `RSA-OAEP with SHA-256`. */
  readonly algorithm: string;
  /** The recipient's certificate, for `keyTransport` and `keyAgreement`. */
  readonly identifier?: CertificateIdentifier;
  /** The name of a `sharedKey`. */
  readonly keyIdentifier?: Bytes;
  /** Why this recipient cannot decrypt with this library, if that is so. */
  readonly unsupported?: string;
}

/** What the one who decrypts has. */
export interface Credentials {
  privateKey?: PrivateKey;
  certificate?: Certificate;
  password?: string | Uint8Array;
  secretKey?: Uint8Array;
  keyIdentifier?: Uint8Array;
}

/** One copy of the content's key, encrypted for one recipient. */
export interface Slot {
  readonly info: RecipientInfo;
  /** The iterations of password hashing that `open` takes. */
  readonly iterations?: number;
  /** Tells from public facts alone whether the slot may be meant for these credentials. */
  fits(credentials: Credentials): boolean;
  /** Gives the key, or `undefined` for whatever reason it is not to be had. Only for a supported slot that fits. */
  open(credentials: Credentials): Steps<Uint8Array | undefined>;
}

/** Decodes the key in a recipient's certificate. */
export function recipientKey(certificate: Certificate): PublicKey {
  return reading("the recipient's key", () => certificate.publicKey);
}

/** Tells whether a slot may be for this certificate. Without one, any may. */
export function mayName(identifier: CertificateIdentifier, certificate: Certificate | undefined): boolean {
  return certificate === undefined || identifies(identifier, certificate);
}

/** Makes a slot that can be described and recognised, but not opened. */
export function unsupportedSlot(info: RecipientInfo, fits: Slot['fits'], reason?: string): Slot {
  return {
    info: { ...info, unsupported: reason ?? `${info.algorithm} is not supported` },
    fits,
    open: () => done(undefined),
  };
}
