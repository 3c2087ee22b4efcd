// What `Cipher.unwrap` does around the decryption.
import { wiping } from '@anycurve/internal/bytes';
import {
  BadPaddingError,
  IllegalArgumentError,
  IllegalBlockSizeError,
  InvalidKeyError,
  InvalidKeySpecError,
} from '../base/errors.ts';
import { type Key, SecretKeySpec } from '../keys/key.ts';
import { PKCS8EncodedKeySpec, X509EncodedKeySpec } from '../keys/specs/encoded-keys.ts';
import { KeyFactory } from './key-factory.ts';

/** The value of `Cipher.PUBLIC_KEY`. */
export const PUBLIC_KEY = 1;
/** The value of `Cipher.PRIVATE_KEY`. */
export const PRIVATE_KEY = 2;
/** The value of `Cipher.SECRET_KEY`. */
export const SECRET_KEY = 3;

/** Checks what is asked for, and returns a function that makes that key from its encoding, and wipes the encoding. */
export function keyReader(algorithm: string, type: number): (encoded: Uint8Array) => Key {
  if (typeof algorithm !== 'string' || ![PUBLIC_KEY, PRIVATE_KEY, SECRET_KEY].includes(type)) {
    throw new IllegalArgumentError('unwrap needs an algorithm, and Cipher.SECRET_KEY, PRIVATE_KEY or PUBLIC_KEY');
  }
  const factory = type === SECRET_KEY ? undefined : KeyFactory.getInstance(algorithm);
  const read = (encoded: Uint8Array): Key => {
    if (encoded.length === 0) throw new InvalidKeySpecError('the key is empty');
    if (factory === undefined) return new SecretKeySpec(encoded, algorithm);
    if (type === PUBLIC_KEY) return factory.generatePublic(new X509EncodedKeySpec(encoded));
    return factory.generatePrivate(new PKCS8EncodedKeySpec(encoded));
  };
  return (encoded) => wiping(encoded, read);
}

/** Gives one error for all bad data, without a cause: to tell bad padding from a bad key would make an oracle. */
export function asUnwrapFailure(error: unknown): unknown {
  if (![BadPaddingError, IllegalBlockSizeError, InvalidKeySpecError].some((kind) => error instanceof kind))
    return error;
  const message = 'no such key can be unwrapped: the unwrapping key is wrong, or the data is damaged';
  return new InvalidKeyError(message, { code: 'UNWRAP_FAILED' });
}
