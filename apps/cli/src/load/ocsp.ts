import { OcspResponse, X509_LIMITS } from '@anycurve/x509';
import { blaming } from '../shell/errors.ts';
import { inputName } from '../shell/inputs.ts';
import type { Shell } from '../shell/shell.ts';

/** Reads an OCSP response in DER, PEM or base64. */
export async function loadOcspResponse(shell: Shell, path: string): Promise<OcspResponse> {
  const contents = await shell.inputs.read(path, X509_LIMITS.pastedLength);
  return blaming(inputName(path), () => OcspResponse.parse(contents));
}

/** Reads the responses of --ocsp. */
export function loadOcspResponses(shell: Shell, paths: readonly string[]): Promise<OcspResponse[]> {
  return Promise.all(paths.map((path) => loadOcspResponse(shell, path)));
}
