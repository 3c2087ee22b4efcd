// How numbers are cut for a modulus that is large or secret. The notation is that of layout.ts, but here nothing is
// negative, and columns are unsigned 64-bit words. Everything follows from the length of the modulus alone.
import type { Radix } from './codec.ts';

/** Limbs are multiplied four by four. Four of them fill a vector, and are called a block. */
export const BLOCK_LIMBS = 4;

/** The bytes of a SIMD vector. */
export const VECTOR = 16;

/** A block of two numbers, with the sums of its limbs, takes five vectors. See wide-lanes.ts. */
export const SPREAD_BLOCK = 5 * VECTOR;

/** The most products of two limbs that a column may gather. The B² that is left holds its few carries, each below 2^64 / B. */
export function columnCapacity(limbBits: number): number {
  return 2 ** (64 - 2 * limbBits) - 1;
}

/**
 * Chooses the widest limbs, in whole blocks, that meet three conditions.
 *
 * - R is more than 4 times any number of this length. For factors in [0, 2p) the product (a·b + Q·p) / R is then below
 *   4p² / R + p < 2p, and no subtraction is needed (Walter, "Montgomery exponentiation needs no final subtractions",
 *   Electronics Letters 35(21), 1999).
 * - A column has room for n products. See wide-product.ts for how it takes 2n.
 * - The sum of a block's limbs fits in 32 bits. That would allow 30 bits, but the second condition then leaves 12 limbs.
 */
export function wideRadix(byteLength: number): Radix {
  for (let limbBits = 29; ; limbBits--) {
    const limbCount = BLOCK_LIMBS * Math.ceil((8 * byteLength + 2) / limbBits / BLOCK_LIMBS);
    if (limbCount <= columnCapacity(limbBits)) return { limbCount, limbBits };
  }
}

/** Where each part of a product's working memory starts, in bytes. All but the columns are spread numbers. */
export type Workspace = Record<'modulus' | 'left' | 'right' | 'quotient' | 'columns' | 'factor' | 'end', number>;

export function workspaceOf({ limbCount }: Radix): Workspace {
  const number = (limbCount / BLOCK_LIMBS) * SPREAD_BLOCK;
  const factor = 4 * number + 2 * limbCount * VECTOR;
  return {
    modulus: 0,
    left: number,
    right: 2 * number,
    quotient: 3 * number,
    columns: 4 * number,
    factor,
    end: factor + VECTOR,
  };
}
