// Keys that come as objects are put in the form of a file, and then meet the same checks and limits as one.
import { wiping } from '@anycurve/internal/bytes';
import type { JsonWebKey } from '@anycurve/spi';
import { invalidArgument, X509Error } from '../errors.ts';
import type { FileContents } from '../formats/blocks.ts';

/** What the readers use of a `KeyObject` of `node:crypto`. It is spelt out so that they need nothing of Node's. */
export interface NodeKeyObject {
  /** Which kind of key it is. */
  readonly type: 'public' | 'private' | 'secret';
  /** Gives its encoding. */
  export(options: { format: 'der'; type: 'spki' | 'pkcs8' }): Uint8Array;
}

/** A parsed JWK. It may have further members, such as `kid` and `use`. */
export type JwkObject = JsonWebKey | (JsonWebKey & Record<string, unknown>);

/** What keys are read from: the contents of a file, a parsed JWK or JWK set, or a `KeyObject` of `node:crypto`. */
export type KeySource = FileContents | JwkObject | Record<'keys', readonly JwkObject[]> | NodeKeyObject;

/** Lends the contents of a file that holds what the source holds. */
export function withContents<Result>(source: KeySource, use: (contents: FileContents) => Result): Result {
  if (typeof source === 'string' || ArrayBuffer.isView(source)) return use(source);
  if (isKeyObject(source)) return wiping(derOf(source), use);
  const { kty, keys } = Object(source) as { kty?: unknown; keys?: unknown };
  if (typeof kty === 'string' || Array.isArray(keys)) return use(jsonOf(source));
  throw invalidArgument(
    'the contents of a file must be a string or a Uint8Array; a key may also be a JWK or a KeyObject',
  );
}

function isKeyObject(source: unknown): source is NodeKeyObject {
  return Object.prototype.toString.call(source) === '[object KeyObject]';
}

/** DER holds keys that Node cannot write as JWK, such as those on Brainpool curves. */
function derOf(key: NodeKeyObject): Uint8Array {
  if (key.type === 'secret')
    throw new X509Error('NOT_FOUND', 'the KeyObject is a secret key, not a public or private one');
  return key.export({ format: 'der', type: key.type === 'public' ? 'spki' : 'pkcs8' });
}

function jsonOf(jwk: object): string {
  try {
    return JSON.stringify(jwk);
  } catch {
    throw new X509Error('MALFORMED', 'the JWK holds something that JSON cannot, such as a bigint or itself');
  }
}
