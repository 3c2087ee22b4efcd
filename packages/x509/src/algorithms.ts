import * as algorithms from '@anycurve/spi/algorithms';
import { ec, eddsa, mlKem, rsaVerification, sha3, xdh } from '@anycurve/spi/algorithms';
import { includeAlgorithms } from '@anycurve/spi/core';

/**
 * Includes what it takes to read the key of a usual certificate and to check its signature. The code that does so takes
 * its facades from `@anycurve/spi/core`, so that a bundle of `@anycurve/x509/core` holds no other algorithm.
 */
export function includeCertificateAlgorithms(): void {
  includeAlgorithms(ec, rsaVerification, eddsa, xdh, mlKem, sha3);
}

/** Gives back the class, and includes every family, just as the facades of `@anycurve/spi` do. */
export function withAllAlgorithms<Class>(signed: Class): Class {
  includeAlgorithms(...Object.values(algorithms));
  return signed;
}
