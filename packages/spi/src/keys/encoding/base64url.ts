import { decodeBase64Url } from '@anycurve/internal/base64';
import { InvalidKeySpecError } from '../../base/errors.ts';

export { encodeBase64Url as toBase64Url } from '@anycurve/internal/base64';

/** Reads the member of a JWK that has the given name. It may be padded, broken into lines, or in plain base64. */
export function fromBase64Url(given: unknown, member: string): Uint8Array {
  if (typeof given !== 'string') throw new InvalidKeySpecError(`the JWK has no "${member}"`);
  // Every digit takes the same way through this pattern: only the layout shows.
  const bytes = /[ \t\v\f]/.test(given) ? undefined : decodeBase64Url(given);
  if (bytes === undefined) throw new InvalidKeySpecError(`the "${member}" of the JWK is not base64url`);
  return bytes;
}
