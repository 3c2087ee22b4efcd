import { expect } from 'vitest';
import { chooseLayout } from '../src/limb/layout.ts';
import { strideOf } from '../src/limb/memory.ts';

export function toCell({ limbCount, limbBits }, value) {
  return Int32Array.from({ length: strideOf(limbCount) / 4 }, (_, index) => {
    const shifted = value >> BigInt(index * limbBits);
    return Number(index < limbCount - 1 ? BigInt.asUintN(limbBits, shifted) : shifted);
  });
}

export function fromCell({ limbCount, limbBits }, words) {
  const limbs = [...words.slice(0, limbCount)];
  expect(limbs.slice(0, -1).every((limb) => limb >= 0 && limb < 2 ** limbBits)).toBe(true);
  return limbs.reduceRight((value, limb) => (value << BigInt(limbBits)) + BigInt(limb), 0n);
}

/** A modulus whose signed digits are all as large as they can be, which fills the columns most. */
export function fullestModulus(bits) {
  const { limbCount, limbBits } = chooseLayout(2n ** BigInt(bits) - 1n);
  let modulus = 0n;
  for (let index = 0; index < limbCount; index++)
    modulus |= (2n ** BigInt(limbBits - 1) - 1n) << BigInt(index * limbBits);
  return BigInt.asUintN(bits, modulus) | (1n << BigInt(bits - 1));
}
