// RC4 has no standard. This is the cipher of Schneier, "Applied Cryptography" (1996), §17.1; RFC 6229 has its vectors.
import { requireBytes, wrongLength } from '../arguments.ts';
import { lookUp } from './look-up.ts';

/**
 * Decrypts RC4, with a key of 1 to 256 bytes.
 * @throws A `SymmetricError`: `WRONG_LENGTH` for a key of another length, or `INVALID_ARGUMENT`.
 * @example
 * ```ts
 * import { decryptRc4 } from '@anycurve/symmetric/legacy';
 *
 * const plaintext = decryptRc4(Buffer.from('Key'), Buffer.from('bbf316e8d940af0ad3', 'hex'));
 * console.log(new TextDecoder().decode(plaintext)); // Plaintext
 * ```
 */
export function decryptRc4(key: Uint8Array, ciphertext: Uint8Array): Uint8Array<ArrayBuffer> {
  const { length } = requireBytes(key, 'an RC4 key');
  if (length < 1 || length > 256) throw wrongLength('an RC4 key', '1 to 256', length);
  const plain = new Uint8Array(requireBytes(ciphertext, 'the input'));
  const state = new Int32Array(256).map((_, i) => i);
  for (let i = 0, j = 0; i < 256; i++) {
    j = (j + state[i] + key[i % key.length]) & 0xff;
    swap(state, i, j);
  }
  for (let offset = 0, j = 0; offset < plain.length; offset++) {
    const i = (offset + 1) & 0xff;
    const first = state[i];
    j = (j + first) & 0xff;
    swap(state, i, j);
    plain[offset] ^= lookUp(state, (first + state[i]) & 0xff);
  }
  state.fill(0);
  return plain;
}

/** Swaps two entries by touching them all, so that `secretIndex` stays secret. */
function swap(state: Int32Array, index: number, secretIndex: number): void {
  const moved = state[index];
  const other = lookUp(state, secretIndex);
  for (let i = 0; i < state.length; i++) state[i] ^= (moved ^ other) & (((i ^ secretIndex) - 1) >> 31);
  state[index] = other;
}
