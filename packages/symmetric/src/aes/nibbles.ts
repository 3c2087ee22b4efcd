import { byteLanes, type Code, v128, type Variable, wordLanes32 } from '@anycurve/internal/wasm';
import { type Writer, xor } from '../machine/writer.ts';

/** A function from bytes to bytes that is linear over GF(2): f(a ⊕ b) = f(a) ⊕ f(b). */
export type LinearMap = (byte: number) => number;

/** The low and the high four bits of each byte of a vector. */
export type Nibbles = readonly [low: Variable, high: Variable];

export function splitNibbles(code: Writer, value: Variable): Nibbles {
  const mask = code.constant(() => 0x0f);
  return [code.let(v128.and(value, mask)), code.let(v128.and(wordLanes32.shiftRight(value, 4), mask))];
}

/** Applies a linear map to each byte. It is the sum of the map on each nibble, and 16 values fit in a register. */
export function mapBytes(code: Writer, map: LinearMap, [low, high]: Nibbles): Code {
  const [ofLow, ofHigh] = [0, 4].map((shift) => code.constant((nibble) => map(nibble << shift)));
  return xor(byteLanes.swizzle(ofLow, low), byteLanes.swizzle(ofHigh, high));
}
