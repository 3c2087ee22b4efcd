import { AlgorithmParameters, type ECParameterSpec, type PrivateKey } from '@anycurve/spi';
import { UsageError } from '../shell/errors.ts';

/** An encoding, and the PEM label that goes with it. */
export type Block = [label: string, der: Uint8Array];

/** Writes ECParameters: by OID if the curve has one, unless all its numbers are asked for. */
export function encodeCurve(curve: ECParameterSpec, explicit = false): Uint8Array {
  const parameters = AlgorithmParameters.getInstance('EC');
  parameters.init(curve);
  return parameters.getEncoded(explicit ? 'explicit' : undefined);
}

/** Writes the keys of one file as PKCS#8, encrypted if there is a password. */
export async function encodePrivateKeys(keys: readonly PrivateKey[], password: string | undefined): Promise<Block[]> {
  if (password !== undefined) {
    // `keygen` has no other use for this package.
    const { encryptPrivateKeys } = await import('@anycurve/x509');
    return encryptPrivateKeys(keys, password).map((der) => ['ENCRYPTED PRIVATE KEY', der]);
  }
  return keys.map((key) => {
    const der = key.getEncoded();
    if (!der) throw new UsageError(`this ${key} cannot leave its token`);
    return ['PRIVATE KEY', der];
  });
}
