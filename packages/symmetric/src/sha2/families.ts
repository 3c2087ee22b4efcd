// SHA-256 and SHA-512 are one design on words of two sizes (FIPS 180-4). These are the figures in which they differ.
import { word32, word64, type WordLanes, wordLanes32, wordLanes64, type Words } from '@anycurve/internal/wasm';

type Three = readonly [number, number, number];

export interface Family {
  wordBytes: number;
  rounds: number;
  word: Words;
  lanes: WordLanes;
  /** The rotations of Σ₀ and Σ₁, in rising order (§4.1.2 and §4.1.3). */
  bigSigmas: readonly [Three, Three];
  /** The two rotations and the shift of σ₀ and of σ₁. */
  smallSigmas: readonly [Three, Three];
}

export const SMALL_WORDS: Family = {
  wordBytes: 4,
  rounds: 64,
  word: word32,
  lanes: wordLanes32,
  bigSigmas: [
    [2, 13, 22],
    [6, 11, 25],
  ],
  smallSigmas: [
    [7, 18, 3],
    [17, 19, 10],
  ],
};

export const LARGE_WORDS: Family = {
  wordBytes: 8,
  rounds: 80,
  word: word64,
  lanes: wordLanes64,
  bigSigmas: [
    [28, 34, 39],
    [14, 18, 41],
  ],
  smallSigmas: [
    [1, 8, 7],
    [19, 61, 6],
  ],
};
