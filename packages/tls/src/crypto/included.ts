import { aesGcm, chacha20Poly1305, ec, eddsa, hkdf, hmac, mlKem, rsa, tls12Prf, xdh } from '@anycurve/spi/algorithms';
import { includeAlgorithms } from '@anycurve/spi/core';

/** Includes the algorithms of every suite, group and signature scheme. */
export function includeTlsAlgorithms(): void {
  includeAlgorithms(aesGcm, chacha20Poly1305, hkdf, hmac, tls12Prf, ec, xdh, mlKem, eddsa, rsa);
}
