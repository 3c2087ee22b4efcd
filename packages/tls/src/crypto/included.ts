import {
  aesGcm,
  chacha20Poly1305,
  ec,
  eddsa,
  hkdf,
  hmac,
  mlKem,
  rsaVerification,
  tls12Prf,
  xdh,
} from '@anycurve/spi/algorithms';
import { includeAlgorithms } from '@anycurve/spi/core';

/** Includes the algorithms of every suite, group and signature scheme. What signs with an RSA key came with the key. */
export function includeTlsAlgorithms(): void {
  includeAlgorithms(aesGcm, chacha20Poly1305, hkdf, hmac, tls12Prf, ec, xdh, mlKem, eddsa, rsaVerification);
}
