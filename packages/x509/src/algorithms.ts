import { ec, eddsa, md5, mlKem, rareCurves, rsa, sha1, sha3, xdh } from '@anycurve/spi/algorithms';
import { includeAlgorithms } from '@anycurve/spi/core';

/**
 * Includes what it takes to read a certificate's key, check its signature and give its fingerprint. The code that does
 * these takes its facades from `@anycurve/spi/core`, so that a program which only validates chains bundles no more.
 */
export function includeCertificateAlgorithms(): void {
  includeAlgorithms(ec, rareCurves, rsa, eddsa, xdh, mlKem, md5, sha1, sha3);
}
