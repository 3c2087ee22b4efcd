import { fromHex } from '../bytes.ts';
import type { BlockDecryptor } from './cbc.ts';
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

const ROTATIONS = [1, 2, 3, 5];

/** Gives the decryption of RC2 (RFC 2268 §4). It is here only to open old files. */
export function rc2Decryptor(key: Uint8Array, effectiveBits: number): BlockDecryptor {
  const words = expandKey(key, effectiveBits);
  const r = new Uint16Array(4);
  return (block) => {
    for (let i = 0; i < 4; i++) r[i] = block[2 * i] | (block[2 * i + 1] << 8);
    for (let round = 15; round >= 0; round--) {
      for (let i = 3; i >= 0; i--) {
        const rotated = (r[i] >> ROTATIONS[i]) | (r[i] << (16 - ROTATIONS[i]));
        const previous = r[(i + 3) & 3];
        r[i] = rotated - words[4 * round + i] - (previous & r[(i + 2) & 3]) - (~previous & r[(i + 1) & 3]);
      }
      if (round === 11 || round === 5) for (let i = 3; i >= 0; i--) r[i] -= lookUp(words, r[(i + 3) & 3] & 63);
    }
    for (let i = 0; i < 8; i++) block[i] = r[i >> 1] >> (8 * (i & 1));
  };
}

/** RFC 2268 §2. */
function expandKey(key: Uint8Array, effectiveBits: number): Int32Array {
  const table = Int32Array.from(fromHex(PI_TABLE.join('')));
  const effectiveBytes = (effectiveBits + 7) >> 3;
  const bytes = new Uint8Array(128);
  bytes.set(key);
  for (let i = key.length; i < 128; i++) bytes[i] = lookUp(table, (bytes[i - 1] + bytes[i - key.length]) & 0xff);
  const first = 128 - effectiveBytes;
  bytes[first] = lookUp(table, bytes[first] & (0xff >> (8 * effectiveBytes - effectiveBits)));
  for (let i = first - 1; i >= 0; i--) bytes[i] = lookUp(table, bytes[i + 1] ^ bytes[i + effectiveBytes]);
  const words = new Int32Array(64).map((_, i) => bytes[2 * i] | (bytes[2 * i + 1] << 8));
  bytes.fill(0);
  return words;
}
