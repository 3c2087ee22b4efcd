import type { ECParameterSpec, PrivateKey, PublicKey } from '@anycurve/spi';
import type { Certificate } from '../certificates/certificate.ts';
import type { Crl } from '../certificates/crl.ts';
import type { CertificateRequest } from '../certificates/request.ts';
import type { FileFormat } from '../formats/identify.ts';

/** The kind of item that each structure gives. */
export const TYPE_OF = {
  certificate: 'certificate',
  request: 'request',
  crl: 'crl',
  pkcs8: 'privateKey',
  encryptedPkcs8: 'privateKey',
  sec1: 'privateKey',
  pkcs1Private: 'privateKey',
  pkcs1Public: 'publicKey',
  spki: 'publicKey',
  ecParameters: 'parameters',
} as const;

/** Where an item came from. */
export interface ItemOrigin {
  /** The form in which it was found. */
  readonly format: FileFormat;
  /** Whether it is a private key that the file held encrypted. */
  readonly encrypted: boolean;
  /** Its alias in a key store, or a JWK's `kid`. A key's certificates have the key's alias, and follow it. */
  readonly alias?: string;
}

/** What an item is. Test `type` to learn the other member. */
export type ItemContent =
  | {
      /** A certificate. */
      readonly type: 'certificate';
      /** The certificate. */
      readonly certificate: Certificate;
    }
  | {
      /** A PKCS#10 request. */
      readonly type: 'request';
      /** The request. */
      readonly request: CertificateRequest;
    }
  | {
      /** A CRL. */
      readonly type: 'crl';
      /** The CRL. */
      readonly crl: Crl;
    }
  | {
      /** A private key. */
      readonly type: 'privateKey';
      /** The key. */
      readonly key: PrivateKey;
    }
  | {
      /** A public key. */
      readonly type: 'publicKey';
      /** The key. */
      readonly key: PublicKey;
    }
  | {
      /** The parameters of a curve. */
      readonly type: 'parameters';
      /** The curve. */
      readonly parameters: ECParameterSpec;
    };

/** One thing that a file holds. */
export type Item = ItemContent & ItemOrigin;

/** The kinds of item. */
export type ItemType = ItemContent['type'];
