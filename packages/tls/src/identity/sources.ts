import type { PrivateKey } from '@anycurve/spi';
import { Certificate, type CertificatePool, type FileContents } from '@anycurve/x509/core';
import { TlsConfigurationError } from '../common/errors.ts';

/** Where a context gets what it was not given as objects. This is all that differs between the two entry points. */
export interface Sources {
  readPrivateKey(contents: FileContents): PrivateKey;
  readCertificates(contents: FileContents): Certificate[];
  readRoots(contents: FileContents): Certificate[];
  /** The roots of a client that was given none. */
  readonly defaultRoots?: () => CertificatePool;
}

/** Certificates in any form but a key store. Stores and key files would bring password derivations and old ciphers. */
export const CORE_SOURCES: Sources = {
  readPrivateKey() {
    throw new TlsConfigurationError(
      "@anycurve/tls/core reads no key files: make a credential's key with KeyFactory, or readPrivateKey of @anycurve/x509",
    );
  },
  readCertificates: (contents) => Certificate.parseAll(contents),
  readRoots: (contents) => Certificate.parseAll(contents),
};
