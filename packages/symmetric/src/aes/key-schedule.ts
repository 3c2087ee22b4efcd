import { type Code, control, i32, i64, type Variable, word32, wordLanes32 } from '@anycurve/internal/wasm';
import { load, plus, type Writer, xor } from '../machine/writer.ts';
import { affine, SBOX_CONSTANT } from './field.ts';
import { AES, BLOCK_BYTES } from './layout.ts';
import { mapBytes, splitNibbles } from './nibbles.ts';
import type { Tower } from './tower.ts';

const WORD_BYTES = 4;

/**
 * KeyExpansion (FIPS 197 §5.2), in place, for the key of `keyBytes` bytes at the start of the schedule.
 * The latest word is kept in the first lane of a vector, and only that lane counts.
 */
export function expandKey(code: Writer, tower: Tower, keyBytes: Variable, rounds: Variable): void {
  const end = code.let(i32.multiply(plus(rounds, 1), i32.constant(BLOCK_BYTES)), i32.type);
  const wordAt = (offset: Code): Code => wordLanes32.loadSplat(offset, AES.schedule);
  const word = code.let(wordAt(plus(keyBytes, -WORD_BYTES)));
  const constant = code.constant(() => SBOX_CONSTANT);
  const subWord = (): void => {
    const coordinates = code.let(mapBytes(code, tower.coordinates, splitNibbles(code, word)));
    code.set(word, xor(tower.invert(code, coordinates)(affine), constant));
  };

  // The offset from the last multiple of the key's length, which is 4·(i mod Nk), and Rcon. Both are public.
  const phase = code.let(i32.constant(0), i32.type);
  const rcon = code.let(i32.constant(1), i32.type);
  code.for(keyBytes, end, WORD_BYTES, (offset) => {
    code.when(control.equals(phase, i32.constant(0)), () => {
      subWord();
      const rotated = code.permute(word, (lane) => (lane + 1) % WORD_BYTES);
      code.set(word, xor(rotated, wordLanes32.splat(rcon)));
      code.set(rcon, word32.xor(i32.add(rcon, rcon), i32.multiply(word32.shiftRight(rcon, 7), i32.constant(0x11b))));
    });
    const isLongKey = control.equals(keyBytes, i32.constant(32));
    code.when(word32.and(isLongKey, control.equals(phase, i32.constant(16))), subWord);
    code.set(word, xor(word, wordAt(i32.subtract(offset, keyBytes))));
    code.do(i64.store32(offset, AES.schedule, i64.from32(wordLanes32.extract(word, 0))));
    code.set(phase, plus(phase, WORD_BYTES));
    code.when(control.equals(phase, keyBytes), () => code.set(phase, i32.constant(0)));
  });

  code.for(i32.constant(BLOCK_BYTES), end, BLOCK_BYTES, (offset) => {
    code.store(AES.schedule, xor(load(AES.schedule, offset), constant), offset);
  });
}
