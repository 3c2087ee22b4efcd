import { AlgorithmParameters, ECParameterSpec, PrivateKey, PublicKey } from '@anycurve/spi';
import { invalidArgument } from '../errors.ts';
import { encodePem } from '../formats/pem.ts';
import { withEncoding } from '../keys/decode.ts';
import { Signed } from '../signing/signed.ts';

/**
 * Writes a certificate, request, CRL, key or curve as PEM. A private key comes out as unencrypted PKCS#8.
 *
 * @example
 * ```ts
 * import { writeFileSync } from 'node:fs';
 * import { generateKeyPair } from '@anycurve/spi';
 * import { toPem } from '@anycurve/x509';
 *
 * const { publicKey, privateKey } = generateKeyPair('P-256');
 * writeFileSync('new.key', toPem(privateKey), { mode: 0o600 });
 * console.log(toPem(publicKey).split('\n')[0]); // -----BEGIN PUBLIC KEY-----
 * ```
 * @throws An `X509Error` with `INVALID_ARGUMENT` for any other value, or for a key that cannot leave its provider.
 */
export function toPem(value: Signed | PublicKey | PrivateKey | ECParameterSpec): string {
  if (value instanceof Signed) return value.toPem();
  if (value instanceof PublicKey) return encodePem('PUBLIC KEY', value.getEncoded());
  if (value instanceof PrivateKey) return withEncoding(value, (der) => encodePem('PRIVATE KEY', der));
  if (!(value instanceof ECParameterSpec)) {
    throw invalidArgument('only a certificate, request, CRL, key or curve can be written as PEM');
  }
  const parameters = AlgorithmParameters.getInstance('EC');
  parameters.init(value);
  return encodePem('EC PARAMETERS', parameters.getEncoded());
}
