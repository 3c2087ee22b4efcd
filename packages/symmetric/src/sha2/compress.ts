// The compression function of SHA-256 and SHA-512 (FIPS 180-4 §6.2.2 and §6.4.2).
//
// The rounds run on single words. The message schedule does not depend on them, so it runs 16 words ahead in vectors,
// and the processor works on both at once. That is from Guilford, Yap and Gopal, "Fast SHA-256 Implementations on Intel
// Architecture Processors" (2012).
import { type Code, i32, set, type Variable } from '@anycurve/internal/wasm';
import { load, range, straddle, VECTOR_BYTES, type Writer, xor } from '../machine/writer.ts';
import { constantsOf } from './constants.ts';
import type { Family } from './families.ts';
import { SHA2 } from './layout.ts';

/** The statements of 16 rounds. After each, the variables a to h exchange their names in place of their values. */
function sixteenRounds(code: Writer, { word, wordBytes, bigSigmas }: Family, working: readonly Variable[]): Code[] {
  const { add, and, xor, rotateRight } = word;
  const sigma = (x: Variable, [r, s, t]: readonly number[]): Code =>
    xor(xor(rotateRight(x, r), rotateRight(x, s)), rotateRight(x, t));
  const t1 = code.variable(word.type);
  return range(16).map((round) => {
    const [a, b, c, d, e, f, g, h] = range(8).map((name) => working[(name - round) & 7]);
    const scheduled = word.load(i32.constant(0), SHA2.schedule + round * wordBytes);
    // Ch and Maj with one AND each. The b ⊕ c of this round is the a ⊕ b of the last, and is computed once.
    const choice = xor(g, and(e, xor(f, g)));
    const majority = xor(b, and(xor(a, b), xor(b, c)));
    return [
      set(t1, add(add(add(h, scheduled), choice), sigma(e, bigSigmas[1]))),
      set(d, add(d, t1)),
      set(h, add(add(t1, majority), sigma(a, bigSigmas[0]))),
    ].join('');
  });
}

/** Replaces the oldest vector of the last 16 words: W_t = σ₁(W_(t−2)) + W_(t−7) + σ₀(W_(t−15)) + W_(t−16). */
function extendSchedule(code: Writer, { lanes, wordBytes, smallSigmas }: Family, window: readonly Variable[]): void {
  const perVector = VECTOR_BYTES / wordBytes;
  const sigma = (value: Code, [r, s, shift]: readonly number[]): Code => {
    const x = code.let(value);
    const rotations = [r, s].flatMap((bits) => [lanes.shiftRight(x, bits), lanes.shiftLeft(x, 8 * wordBytes - bits)]);
    return xor(lanes.shiftRight(x, shift), ...rotations);
  };
  const from = (index: number): Code => {
    const vector = Math.floor(index / perVector);
    return straddle(window[vector], window[vector + 1], (index % perVector) * wordBytes);
  };
  const [oldest] = window;
  const newest = window[window.length - 1];
  code.set(oldest, lanes.add(lanes.add(oldest, from(9)), sigma(from(1), smallSigmas[0])));
  if (perVector === 2) return code.set(oldest, lanes.add(oldest, sigma(newest, smallSigmas[1])));
  // Of four new words, the last two need the first two. So σ₁ is added half by half, and σ₁(0) = 0 spares the other half.
  const zeros = code.constant(() => 0);
  code.set(oldest, lanes.add(oldest, sigma(straddle(newest, zeros, 8), smallSigmas[1])));
  code.set(oldest, lanes.add(oldest, sigma(straddle(zeros, oldest, 8), smallSigmas[1])));
}

/** Reads a chaining value at `from`, hashes the whole blocks from `start` to `end`, and then writes it to `to`. */
export function compress(code: Writer, family: Family, [from, to, start, end]: readonly Variable[]): void {
  const { word, lanes, wordBytes, rounds } = family;
  const blockBytes = 16 * wordBytes;
  const perVector = VECTOR_BYTES / wordBytes;
  const swapBytes = (value: Code): Code => code.permute(value, (lane) => lane ^ (wordBytes - 1));
  const loadWords = (count: number, address: Code): Variable[] =>
    range(count / perVector).map((index) => code.let(swapBytes(load(index * VECTOR_BYTES, address))));

  const chain = loadWords(8, from);
  code.for(start, end, blockBytes, (block) => {
    const window = loadWords(16, block);
    const schedule = (index: number, offset: Code): void => {
      const constants = load(constantsOf(wordBytes) + index * VECTOR_BYTES, offset);
      code.store(SHA2.schedule + index * VECTOR_BYTES, lanes.add(window[index], constants));
    };
    window.forEach((_, index) => schedule(index, i32.constant(0)));

    const working = range(8).map((index) =>
      code.let(lanes.extract(chain[Math.floor(index / perVector)], index % perVector), word.type),
    );
    const statements = sixteenRounds(code, family, working);
    code.for(i32.constant(blockBytes), i32.constant(rounds * wordBytes), blockBytes, (offset) => {
      window.forEach((_, index) => {
        code.do(statements.slice(index * perVector, (index + 1) * perVector).join(''));
        extendSchedule(code, family, [...window.slice(index), ...window.slice(0, index)]);
        schedule(index, offset);
      });
    });
    code.do(statements.join(''));

    chain.forEach((vector, index) => {
      const [first, ...rest] = working.slice(index * perVector, (index + 1) * perVector);
      const words = rest.reduce<Code>((row, each, lane) => lanes.replace(row, lane + 1, each), lanes.splat(first));
      code.set(vector, lanes.add(vector, words));
    });
  });
  chain.forEach((vector, index) => code.store(index * VECTOR_BYTES, swapBytes(vector), to));
}
