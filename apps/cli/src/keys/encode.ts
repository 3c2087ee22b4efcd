import { AlgorithmParameters, type ECParameterSpec, type PrivateKey } from '@anycurve/spi';
import { encryptPrivateKey } from '@anycurve/x509';
import { UsageError } from '../shell/errors.ts';

/** Writes ECParameters: by OID if the curve has one, unless all its numbers are asked for. */
export function encodeCurve(curve: ECParameterSpec, explicit = false): Uint8Array {
  const parameters = AlgorithmParameters.getInstance('EC');
  parameters.init(curve);
  return parameters.getEncoded(explicit ? 'explicit' : undefined);
}

/** Writes PKCS#8, encrypted if there is a password, and gives the PEM label that goes with it. */
export function encodePrivateKey(
  key: PrivateKey,
  password: string | undefined,
  iterations?: number,
): [label: string, der: Uint8Array] {
  if (password !== undefined) return ['ENCRYPTED PRIVATE KEY', encryptPrivateKey(key, password, { iterations })];
  const der = key.getEncoded();
  if (!der) throw new UsageError(`this ${key} cannot leave its token`);
  return ['PRIVATE KEY', der];
}
