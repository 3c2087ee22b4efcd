import { InvalidKeyError } from '../../../base/errors.ts';
import type { AesBlockPrimitives } from '../primitives.ts';
import type { BlockCipher } from './block-modes.ts';

/** The length of an AES block. */
export const AES_BLOCK_BYTES = 16;

/** Returns the bytes if they can be an AES key. */
export function checkAesKey(key: Uint8Array): Uint8Array {
  if (key.length === 16 || key.length === 24 || key.length === 32) return key;
  throw new InvalidKeyError(`an AES key has 16, 24 or 32 bytes, not ${key.length}`);
}

/** AES, for `BlockEngine`. */
export function aesOn(ciphers: AesBlockPrimitives): BlockCipher {
  return { name: 'AES', blockBytes: AES_BLOCK_BYTES, canEncrypt: true, checkKey: checkAesKey, run: ciphers.aes };
}
