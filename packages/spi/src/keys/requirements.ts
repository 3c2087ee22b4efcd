import { ECPoint, SecretScalar } from '@anycurve/curves';
import { InvalidKeyError } from '../base/errors.ts';
import { Key } from './key.ts';

function describe(given: unknown): string {
  if (given instanceof Key) return `this ${String(given)}`;
  if (given instanceof SecretScalar) return 'a SecretScalar, which is for the functions of @anycurve/curves';
  return given instanceof ECPoint ? 'an ECPoint: wrap it with new ECPublicKey(point)' : typeof given;
}

/** Returns `key` if it is a key of the given class that has not been destroyed. */
export function requireKey<Kind extends Key>(
  key: unknown,
  kind: abstract new (...args: never[]) => Kind,
  what: string,
): Kind {
  if (!(key instanceof kind)) {
    throw new InvalidKeyError(`${what} is needed, not ${describe(key)}`);
  }
  key.assertUsable();
  return key;
}

/** A copy of the key's encoding, which it must have. */
export function encodingOf(key: Key): Uint8Array {
  const encoded = key.getEncoded();
  if (encoded === null) throw new InvalidKeyError(`this ${String(key)} cannot leave its provider`);
  return encoded;
}
