// The block function of ChaCha20 (RFC 8439 §2.3), on four blocks at once: vector n holds word n of each.
import { type Code, i32, i64, v128, type Variable, word32, wordLanes32 } from '@anycurve/internal/wasm';
import { AEAD } from '../aead/layout.ts';
import { plus, range, transpose, VECTOR_BYTES, type Writer, xor } from '../machine/writer.ts';
import { BLOCK_BYTES, CHACHA } from './layout.ts';

/** The first four words of the state, as little-endian bytes. */
const CONSTANT = 'expand 32-byte k';
const COUNTER_WORD = 12;

/** A rotation by whole bytes is one permutation. Any other takes two shifts. */
function rotateLeft(code: Writer, value: Variable, bits: number): Code {
  if (bits % 8 === 0) return code.permute(value, (lane) => (lane & 12) | ((lane - bits / 8) & 3));
  return v128.or(wordLanes32.shiftLeft(value, bits), wordLanes32.shiftRight(value, 32 - bits));
}

/** §2.1, on two sets of four words in step. Each fills the other's waits, and with more the registers run out. */
function quarterRounds(code: Writer, pair: readonly (readonly Variable[])[]): void {
  const step = (sum: Variable, addend: Variable, mixed: Variable, bits: number): void => {
    code.set(sum, wordLanes32.add(sum, addend));
    code.set(mixed, xor(mixed, sum));
    code.set(mixed, rotateLeft(code, mixed, bits));
  };
  for (const [a, b, , d] of pair) step(a, b, d, 16);
  for (const [, b, c, d] of pair) step(c, d, b, 12);
  for (const [a, b, , d] of pair) step(a, b, d, 8);
  for (const [, b, c, d] of pair) step(c, d, b, 7);
  for (const [, b] of pair) code.settle(b, CHACHA.keyStream);
}

/** Writes the next four blocks to `keyStream`, and moves the counter on. */
export function nextKeyStream(code: Writer, rounds: Variable): void {
  const origin = i32.constant(0);
  const initial = range(16).map((word) => {
    if (word < 4) return code.constant((lane) => CONSTANT.charCodeAt(4 * word + (lane & 3)));
    const value = wordLanes32.loadSplat(origin, CHACHA.key + 4 * (word - 4));
    if (word !== COUNTER_WORD) return value;
    const laneNumbers = code.constant((lane) => (lane % 4 === 0 ? lane / 4 : 0));
    return wordLanes32.add(value, laneNumbers);
  });
  const state = initial.map((word) => code.let(word));

  // Of the state as a 4 × 4 matrix, one round takes the columns, and the next the diagonals.
  code.for(i32.constant(0), rounds, 2, () => {
    for (const slope of range(2)) {
      const lines = range(4).map((column) => range(4).map((row) => state[4 * row + ((column + slope * row) & 3)]));
      quarterRounds(code, lines.slice(0, 2));
      quarterRounds(code, lines.slice(2));
    }
  });

  for (const row of range(4)) {
    const sums = range(4).map((column) =>
      code.let(wordLanes32.add(state[4 * row + column], initial[4 * row + column])),
    );
    transpose(code, sums).forEach((words, block) => {
      code.store(CHACHA.keyStream + block * BLOCK_BYTES + row * VECTOR_BYTES, words);
    });
  }
  code.do(i64.store32(origin, AEAD.counter, i64.from32(plus(word32.load(origin, AEAD.counter), 4))));
}
