// AES on eight blocks at once, with logic gates alone. From Käsper and Schwabe, "Faster and Timing-Attack Resistant
// AES-GCM" (CHES 2009).
//
// The state is eight vectors, called planes. Bit n of byte 4·r + c of plane b is bit b of row r, column c of block n.
// Each row is then a 32-bit lane, which MixColumns moves whole.
import { byteLanes, type Code, control, i32, v128, type Variable, wordLanes64 } from '@anycurve/internal/wasm';
import { lanes, load, plus, range, type Writer, xor } from '../machine/writer.ts';
import { AES, BATCH_BYTES, BLOCK_BYTES } from './layout.ts';
import { substitute } from './sbox-circuit.ts';

/** Between the standard's order of bytes, which is by columns, and the order by rows. It is its own inverse. */
const flip = (lane: number): number => 4 * (lane & 3) + (lane >> 2);

/** FIPS 197 §5.1.2: column c of row r comes from column c + r. */
const shiftRows = (lane: number): number => (lane & 12) | ((lane + (lane >> 2)) & 3);

/** Spreads each round key over eight planes, the same for every block. */
export function sliceRoundKeys(code: Writer, rounds: Variable): void {
  code.for(i32.constant(0), plus(rounds, 1), 1, (round) => {
    const key = code.let(code.permute(load(AES.schedule, i32.multiply(round, i32.constant(BLOCK_BYTES))), flip));
    const offset = code.let(i32.multiply(round, i32.constant(BATCH_BYTES)), i32.type);
    for (const bit of range(8)) {
      const mask = code.constant(() => 1 << bit);
      code.store(AES.roundKeys + bit * BLOCK_BYTES, byteLanes.equals(v128.and(key, mask), mask), offset);
    }
  });
}

/**
 * In each byte lane, transposes the 8 × 8 bits of eight vectors: from blocks to planes, or back.
 * Each step exchanges one bit of the vector's number with the same bit of the place in the byte.
 */
function transposeBits(code: Writer, vectors: readonly Code[]): Code[] {
  const result = [...vectors];
  for (const [step, places] of [0x55, 0x33, 0x0f].entries()) {
    const distance = 1 << step;
    const mask = code.constant(() => places);
    for (const low of range(8).filter((index) => (index & distance) === 0)) {
      const high = low + distance;
      const change = code.let(v128.and(xor(wordLanes64.shiftRight(result[low], distance), result[high]), mask));
      result[low] = code.let(xor(result[low], wordLanes64.shiftLeft(change, distance)));
      result[high] = code.let(xor(result[high], change));
    }
  }
  return result;
}

/** §5.1.3. With s_r = a_r + a_(r+1), the new row 2·a_r + 3·a_(r+1) + a_(r+2) + a_(r+3) is 2·s_r + a_(r+1) + s_(r+2). */
function mixColumns(code: Writer, planes: readonly Code[]): Code[] {
  const below = (plane: Code, rows: number): Code => {
    const indices = lanes((lane) => (lane + 4 * rows) & 15);
    return byteLanes.shuffle(plane, plane, indices);
  };
  const next = planes.map((plane) => code.let(below(plane, 1)));
  const sums = planes.map((plane, bit) => code.let(xor(plane, next[bit])));
  // Doubling moves each plane up by one, and the top one comes back as x⁸ = x⁴ + x³ + x + 1.
  const doubled = range(8).map((bit) => [...(bit > 0 ? [sums[bit - 1]] : []), ...((0x1b >> bit) & 1 ? [sums[7]] : [])]);
  return range(8).map((bit) => xor(next[bit], below(sums[bit], 2), ...doubled[bit]));
}

/** Enciphers the eight blocks at `address` in place. `sliceRoundKeys` must have run. */
export function encipherBatch(code: Writer, address: Variable, rounds: Variable): void {
  const offset = code.let(i32.constant(0), i32.type);
  const last = code.let(i32.multiply(rounds, i32.constant(BATCH_BYTES)), i32.type);
  const addRoundKey = (planes: readonly Code[]): Code[] =>
    planes.map((plane, bit) => xor(plane, load(AES.roundKeys + bit * BLOCK_BYTES, offset)));

  const blocks = range(8).map((block) => code.let(code.permute(load(block * BLOCK_BYTES, address), flip)));
  const state = addRoundKey(transposeBits(code, blocks)).map((plane) => code.let(plane));
  let shifted: Code[] = [];
  code.loop(
    () => {
      shifted = substitute(code, state).map((plane) => code.let(code.permute(plane, shiftRows)));
      code.set(offset, plus(offset, BATCH_BYTES));
    },
    control.equals(offset, last),
    () => code.setAll(state, addRoundKey(mixColumns(code, shifted))),
  );
  code.setAll(state, addRoundKey(shifted));
  transposeBits(code, state).forEach((block, index) => {
    code.store(index * BLOCK_BYTES, code.permute(block, flip), address);
  });
}
