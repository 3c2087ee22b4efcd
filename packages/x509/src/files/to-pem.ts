import { AlgorithmParameters, ECParameterSpec, PrivateKey, PublicKey } from '@anycurve/spi';
import { invalidArgument } from '../errors.ts';
import { encodePem } from '../formats/pem.ts';
import { withEncoding } from '../keys/decode.ts';
import { Signed } from '../signing/signed.ts';

/** Writes a certificate, request, CRL, key or curve as PEM. A private key comes out as unencrypted PKCS#8. */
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
