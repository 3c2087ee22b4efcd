import { requireLength } from '../arguments.ts';
import { type BlockCipher, runCbc } from './cbc.ts';
import { lookUp } from './look-up.ts';

// The tables of FIPS 46-3. They number bits from 1, at the top of the first byte.
const INITIAL = [
  58, 50, 42, 34, 26, 18, 10, 2, 60, 52, 44, 36, 28, 20, 12, 4, 62, 54, 46, 38, 30, 22, 14, 6, 64, 56, 48, 40, 32, 24,
  16, 8, 57, 49, 41, 33, 25, 17, 9, 1, 59, 51, 43, 35, 27, 19, 11, 3, 61, 53, 45, 37, 29, 21, 13, 5, 63, 55, 47, 39, 31,
  23, 15, 7,
];
const PERMUTATION = [
  16, 7, 20, 21, 29, 12, 28, 17, 1, 15, 23, 26, 5, 18, 31, 10, 2, 8, 24, 14, 32, 27, 3, 9, 19, 13, 30, 6, 22, 11, 4, 25,
];
const KEY_CHOICE_1 = [
  57, 49, 41, 33, 25, 17, 9, 1, 58, 50, 42, 34, 26, 18, 10, 2, 59, 51, 43, 35, 27, 19, 11, 3, 60, 52, 44, 36, 63, 55,
  47, 39, 31, 23, 15, 7, 62, 54, 46, 38, 30, 22, 14, 6, 61, 53, 45, 37, 29, 21, 13, 5, 28, 20, 12, 4,
];
const KEY_CHOICE_2 = [
  14, 17, 11, 24, 1, 5, 3, 28, 15, 6, 21, 10, 23, 19, 12, 4, 26, 8, 16, 7, 27, 20, 13, 2, 41, 52, 31, 37, 47, 55, 30,
  40, 51, 45, 33, 48, 44, 49, 39, 56, 34, 53, 46, 42, 50, 36, 29, 32,
];
/** How far the halves of the key have been rotated by each round, in all. */
const KEY_ROTATIONS = [1, 2, 4, 6, 8, 10, 12, 14, 15, 17, 19, 21, 23, 25, 27, 28];
/** Each box is its four rows, with one hex digit an entry. */
const S_BOXES = [
  'e4d12fb83a6c5907 0f74e2d1a6cb9538 41e8d62bfc973a50 fc8249175b3ea06d',
  'f18e6b34972dc05a 3d47f28ec01a69b5 0e7ba4d158c6932f d8a13f42b67c05e9',
  'a09e63f51dc7b428 d709346a285ecbf1 d6498f30b12c5ae7 1ad069874fe3b52c',
  '7de3069a1285bc4f d8b56f03472c1ae9 a690cb7df13e5284 3f06a1d8945bc72e',
  '2c417ab6853fd0e9 eb2c47d150fa3986 421bad78f9c5630e b8c71e2d6f09a453',
  'c1af92680d34e75b af427c9561de0b38 9ef528c3704a1db6 432c95fabe17608d',
  '4b2ef08d3c975a61 d0b7491ae35c2f86 14bdc37eaf680592 6bd814a7950fe23c',
  'd2846fb1a93e50c7 1fd8a374c56b0e92 7b419ce206adf358 21e74a8dfc90356b',
];

/**
 * Encrypts whole blocks in CBC mode: by DES with a key of 8 bytes, or by triple DES with one of 16 or 24.
 * @throws A `SymmetricError`: `WRONG_LENGTH` for a key of another length, an IV that has not 8 bytes, or a partial
 * block; or `INVALID_ARGUMENT`.
 * @example
 * ```ts
 * import { decryptDesCbc, encryptDesCbc } from '@anycurve/symmetric/legacy';
 *
 * const [key, iv] = [24, 8].map((length) => crypto.getRandomValues(new Uint8Array(length)));
 * const ciphertext = encryptDesCbc(key, iv, new TextEncoder().encode('old chip'));
 * console.log(new TextDecoder().decode(decryptDesCbc(key, iv, ciphertext))); // old chip
 * ```
 */
export function encryptDesCbc(key: Uint8Array, iv: Uint8Array, blocks: Uint8Array): Uint8Array<ArrayBuffer> {
  return runCbc('encrypt', desCipher('encrypt', key), iv, blocks);
}

/**
 * Undoes {@link encryptDesCbc}. Any padding stays on.
 * @throws What {@link encryptDesCbc} throws.
 */
export function decryptDesCbc(key: Uint8Array, iv: Uint8Array, blocks: Uint8Array): Uint8Array<ArrayBuffer> {
  return runCbc('decrypt', desCipher('decrypt', key), iv, blocks);
}

/** To decrypt is to take the round keys in reverse. Triple DES encrypts, decrypts and encrypts (SP 800-67 §3.1). */
function desCipher(direction: 'encrypt' | 'decrypt', given: Uint8Array): BlockCipher {
  const key = requireLength(given, 'a DES key', [8, 16, 24]);
  const boxes = S_BOXES.map((box) => Int32Array.from(box.match(/\w{8}/g) ?? [], (word) => parseInt(word, 16)));
  const passes = (key.length === 8 ? [0] : [0, 8, 16]).map((offset) => roundKeys(key, offset % key.length));
  passes[1]?.reverse();
  if (direction === 'decrypt') for (const pass of passes.reverse()) pass.reverse();
  const transform = (block: Uint8Array): void => {
    let [left, right] = [0, 32].map((start) => gather(32, (i) => bitOf(block, INITIAL[start + i])));
    for (const pass of passes) {
      for (const roundKey of pass) [left, right] = [right, left ^ mangle(right, roundKey, boxes)];
      [left, right] = [right, left];
    }
    block.fill(0);
    INITIAL.forEach((position, i) => {
      block[(position - 1) >> 3] |= (((i < 32 ? left : right) >>> (31 - (i & 31))) & 1) << (-position & 7);
    });
  };
  return { transform, destroy: () => passes.flat().forEach((roundKey) => roundKey.fill(0)) };
}

function bitOf(bytes: Uint8Array, position: number): number {
  return (bytes[(position - 1) >> 3] >> (-position & 7)) & 1;
}

/** Makes a number of bits, the top one first. */
function gather(count: number, bit: (index: number) => number): number {
  let value = 0;
  for (let i = 0; i < count; i++) value = (value << 1) | bit(i);
  return value;
}

/** Gives each round's key as eight groups of six bits, for the eight bytes at `offset`. */
function roundKeys(key: Uint8Array, offset: number): Uint8Array[] {
  return KEY_ROTATIONS.map((rotation) => {
    const chosen = (index: number): number => KEY_CHOICE_1[(index < 28 ? 0 : 28) + ((index + rotation) % 28)];
    return new Uint8Array(8).map((_, group) =>
      gather(6, (i) => bitOf(key, 8 * offset + chosen(KEY_CHOICE_2[6 * group + i] - 1))),
    );
  });
}

/** The cipher function f. */
function mangle(half: number, roundKey: Uint8Array, boxes: readonly Int32Array[]): number {
  let substituted = 0;
  for (let box = 0; box < 8; box++) {
    // The expansion E gives each box six bits in a row, which start one before its own four.
    const turn = (4 * box + 31) & 31;
    const input = (((half << turn) | (half >>> (32 - turn))) >>> 26) ^ roundKey[box];
    // The outer bits choose the row, and the inner four the column.
    const entry = (input & 32) | ((input & 1) << 4) | ((input >> 1) & 15);
    substituted = (substituted << 4) | ((lookUp(boxes[box], entry >> 3) >>> (28 - 4 * (entry & 7))) & 15);
  }
  let permuted = 0;
  for (let i = 0; i < 32; i++) permuted = (permuted << 1) | ((substituted >>> (32 - PERMUTATION[i])) & 1);
  return permuted;
}
