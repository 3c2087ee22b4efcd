import { AEAD } from '../aead/layout.ts';
import { layOut } from '../machine/workspace.ts';

export const BLOCK_BYTES = 16;

/** The bitsliced cipher works on eight blocks at once. */
export const BATCH_BYTES = 8 * BLOCK_BYTES;

/** AES-256 has 14 rounds, and one more round key. */
const SCHEDULE_BYTES = 15 * BLOCK_BYTES;

/** GHASH's matrix has 31 diagonals, and each is two tables: one for each nibble. */
export const DIAGONAL_BYTES = 2 * BLOCK_BYTES;
const MATRIX_BYTES = 31 * DIAGONAL_BYTES;

/** The addresses of the state of AES and GHASH. */
export const AES = /* @__PURE__ */ layOut(
  {
    // GHASH of long messages alone.
    laneTables: 81 * DIAGONAL_BYTES,
    laneSums: 16 * BLOCK_BYTES,
    laneInput: 16 * BLOCK_BYTES,
    laneMatrix: MATRIX_BYTES,
    series: 16 * BLOCK_BYTES,
    // GHASH. From `matrix` to the end of `schedule` is what a GCM key keeps.
    sum: BLOCK_BYTES,
    spare: BLOCK_BYTES,
    matrix: MATRIX_BYTES,
    sixteenthPower: BLOCK_BYTES,
    // AES.
    schedule: SCHEDULE_BYTES,
    /** The round keys in the form that the running cipher wants. */
    roundKeys: 8 * SCHEDULE_BYTES,
    keyStream: BATCH_BYTES,
  },
  AEAD.counter,
);
