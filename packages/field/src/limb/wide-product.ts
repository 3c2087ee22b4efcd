// Montgomery multiplication for a modulus that is large or secret: row by row, with the modulus read from memory,
// so that the code depends on the width alone. This is "finely integrated operand scanning" in the paper that product.ts
// cites, with the carries left in 64-bit columns until the end. The notation is that of layout.ts.
import { type Block, type Code, i32, i64, type Locals, set } from '@anycurve/internal/wasm';
import type { Radix } from './codec.ts';
import { strideOf } from './memory.ts';
import { loadLimb, placeAt, storeLimb } from './place.ts';
import { cellsToAddresses } from './routine.ts';

/**
 * Chooses the widest limbs that meet two conditions.
 *
 * R is more than 4 times any number of this length. For factors in [0, 2p) the product (a·b + Q·p) / R is then below
 * 4p² / R + p < 2p, and no subtraction is needed (Walter, "Montgomery exponentiation needs no final subtractions",
 * Electronics Letters 35(21), 1999).
 *
 * A column gathers at most 2n products, each below B², and a carry that is far below B². So 2n + 1 ≤ 2^(63 − 2w) keeps it
 * below 2^63. With 29 bits that would allow only n ≤ 15, too few for RSA.
 */
export function wideRadix(byteLength: number): Radix {
  for (let limbBits = 28; ; limbBits--) {
    const limbCount = Math.max(2, Math.ceil((8 * byteLength + 2) / limbBits));
    if (2 * limbCount < 2 ** (63 - 2 * limbBits)) return { limbCount, limbBits };
  }
}

/**
 * The body of `multiply(target, a, b, modulus)`. The cell after the modulus holds its Montgomery factor. The columns
 * are 64-bit temporaries, which move down by one with each row: after i rows they add up to (a′·b + Q′·p) / B^i, where
 * a′ and Q′ are the low i limbs of a and Q.
 */
export function emitWideMultiply({ limbCount, limbBits }: Radix, locals: Locals): Block {
  const stride = strideOf(limbCount);
  const [target, a, b, modulus] = locals.parameters.map(placeAt);
  const cursor = locals.parameters[1];
  const [limb, quotient, sum] = locals.many(3);
  const origin = i32.constant(0);
  const column = (index: number): Code => i64.load(origin, 8 * index);
  const withProduct = (index: number): Code => i64.add(column(index), i64.multiply(limb, loadLimb(b, index)));
  const multiple = (index: number): Code => i64.multiply(quotient, loadLimb(modulus, index));
  const indices = Array.from({ length: limbCount }, (_, index) => index);

  const row = [
    set(limb, loadLimb(a, 0)),
    set(sum, withProduct(0)),
    set(quotient, i64.lowBits(i64.multiply(sum, loadLimb(modulus, stride / 4)), limbBits)),
    set(sum, i64.shiftRight(i64.add(sum, multiple(0)), limbBits)),
    indices.slice(1).map((index) => {
      const total = i64.add(withProduct(index), multiple(index));
      return i64.store(origin, 8 * (index - 1), index === 1 ? i64.add(total, sum) : total);
    }),
    set(cursor, i32.add(cursor, i32.constant(4))),
  ];
  return [
    cellsToAddresses(stride, locals.parameters),
    indices.map((index) => i64.store(origin, 8 * index, i64.constant(0))),
    locals.repeat(i32.constant(limbCount), row),
    indices.map((index) => [
      set(sum, index === 0 ? column(0) : i64.add(column(index), i64.shiftRight(sum, limbBits))),
      storeLimb(target, index, i64.lowBits(sum, limbBits)),
    ]),
  ];
}
