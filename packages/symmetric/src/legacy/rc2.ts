import { fromHex } from '@anycurve/internal/bytes';
import { requireBytes, wrongLength } from '../arguments.ts';
import { type BlockCipher, runCbc } from './cbc.ts';
import { lookUp } from './look-up.ts';

/** PITABLE of RFC 2268 §2. */
const PI_TABLE = [
  'd978f9c419ddb5ed28e9fd794aa0d89dc67e37832b76538e624c6488448bfba2',
  '179a59f587b34f1361456d8d09817d32bd8f40eb86b77b0bf09521225c6b4e82',
  '54d66593ce60b21c7356c014a78cf1dc1275ca1f3bbee4d1423dd430a33cb626',
  '6fbf0eda4669075727f21d9bbc944303f811c7f690ef3ee706c3d52fc8661ed7',
  '08e8eade8052eef784aa72ac354d6a2a961ad2715a1549744b9fd05e0418a4ec',
  'c2e0416e0f51cbcc2491af50a1f47039997c3a8523b8b47afc02365b25559731',
  '2d5dfa98e38a92ae05df2910676cbac9d300e6cfe19ea82c6316013f58e289a9',
  '0d38341bab33ffb0bb480c5fb9b1cd2ec5f3db47e5a59c770aa62068fe7fc1ad',
];

/** s[0] to s[3] of §3.1. */
const ROTATIONS = [1, 2, 3, 5];

const MAX_KEY_BYTES = 128;

/**
 * Decrypts whole blocks of RC2 (RFC 2268) in CBC mode. Any padding stays on. The key has 1 to 128 bytes, and all its bits
 * are effective, which is how every known writer of files uses it.
 * @throws A `SymmetricError`: `WRONG_LENGTH` for a key of another length, an IV that has not 8 bytes, or a partial
 * block; or `INVALID_ARGUMENT`.
 * @example
 * ```ts
 * import { decryptRc2Cbc } from '@anycurve/symmetric/legacy';
 *
 * // An example of RFC 2268 §5.
 * const [key, block] = ['3000000000000000', '30649edf9be7d2c2'].map((hex) => Buffer.from(hex, 'hex'));
 * console.log(Buffer.from(decryptRc2Cbc(key, new Uint8Array(8), block)).toString('hex')); // 1000000000000001
 * ```
 */
export function decryptRc2Cbc(key: Uint8Array, iv: Uint8Array, blocks: Uint8Array): Uint8Array<ArrayBuffer> {
  const { length } = requireBytes(key, 'an RC2 key');
  if (length < 1 || length > MAX_KEY_BYTES) throw wrongLength('an RC2 key', `1 to ${MAX_KEY_BYTES}`, length);
  return runCbc('decrypt', rc2Decryptor(key), iv, blocks);
}

/** §4. */
function rc2Decryptor(key: Uint8Array): BlockCipher {
  const words = expandKey(key);
  const r = new Uint16Array(4);
  const transform = (block: Uint8Array): void => {
    for (let i = 0; i < 4; i++) r[i] = block[2 * i] | (block[2 * i + 1] << 8);
    for (let round = 15; round >= 0; round--) {
      for (let i = 3; i >= 0; i--) {
        const rotated = (r[i] >> ROTATIONS[i]) | (r[i] << (16 - ROTATIONS[i]));
        const previous = r[(i + 3) & 3];
        r[i] = rotated - words[4 * round + i] - (previous & r[(i + 2) & 3]) - (~previous & r[(i + 1) & 3]);
      }
      // Encryption mashes after its fifth and its eleventh mixing round.
      if (round === 11 || round === 5) for (let i = 3; i >= 0; i--) r[i] -= lookUp(words, r[(i + 3) & 3] & 63);
    }
    for (let i = 0; i < 8; i++) block[i] = r[i >> 1] >> (8 * (i & 1));
  };
  return { transform, destroy: () => [words, r].forEach((secret) => secret.fill(0)) };
}

/** §2, where T8 is the length of the key and the mask TM is all ones. */
function expandKey(key: Uint8Array): Int32Array {
  const table = Int32Array.from(fromHex(PI_TABLE.join('')));
  const bytes = new Uint8Array(128);
  bytes.set(key);
  for (let i = key.length; i < 128; i++) bytes[i] = lookUp(table, (bytes[i - 1] + bytes[i - key.length]) & 0xff);
  const first = 128 - key.length;
  bytes[first] = lookUp(table, bytes[first]);
  for (let i = first - 1; i >= 0; i--) bytes[i] = lookUp(table, bytes[i + 1] ^ bytes[i + key.length]);
  const words = new Int32Array(64).map((_, i) => bytes[2 * i] | (bytes[2 * i + 1] << 8));
  bytes.fill(0);
  return words;
}
