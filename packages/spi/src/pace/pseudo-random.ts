// The first half of the integrated mapping (Doc 9303-11 §4.4.3.3.2): two nonces become a number as long as the field.
import { bigIntToBytes } from '@anycurve/field';
import { concat } from '@anycurve/internal/bytes';
import { type CipherChoice, encrypt, toKey } from './symmetric.ts';

/** The constants c0 and c1, by the length of the chip's nonce in bytes. */
const CONSTANTS: Record<number, bigint[]> = {
  16: [0xa668892a7c41e3ca739f40b057d85904n, 0xa4e136ac725f738b01c1f60217c188adn],
  32: [
    0xd463d65234124ef7897054986dca0a174e28df758cbaa03f240616414d5a1676n,
    0x54bd7255f0aaf831bec3423fcf39d69b6cbf066677d0faae5aadd99df8e53517n,
  ],
};
/** With this many bits more than p has, the reduction leaves no usable bias. */
const EXTRA_BITS = 64;

/** The pseudo-random function R(s, t), before its reduction modulo p. */
export function pseudoRandom(cipher: CipherChoice, fieldBits: number, s: Uint8Array, t: Uint8Array): Uint8Array {
  const [c0, c1] = CONSTANTS[s.length].map((constant) => bigIntToBytes(constant, s.length));
  const blocks: Uint8Array[] = [];
  let key = toKey(cipher, t.slice());
  for (let input = s; 8 * s.length * blocks.length < fieldBits + EXTRA_BITS; input = c0) {
    const previous = key;
    key = toKey(cipher, encrypt(previous, input));
    previous.destroy();
    blocks.push(encrypt(key, c1));
  }
  key.destroy();
  const output = concat(blocks);
  for (const block of blocks) block.fill(0);
  return output;
}
