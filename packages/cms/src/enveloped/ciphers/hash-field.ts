// The field of GHASH (SP 800-38D §6.3), for the few products that join the hashes of a message's parts.
// Its elements are secret: no branch or index depends on one.

/** A block as four big-endian words. The top bit of the first is the coefficient of x⁰. */
export type Element = Int32Array;

/** R of §6.3: x¹²⁸ = 1 + x + x² + x⁷. */
const REDUCTION = 0xe1 << 24;
const WORDS = 4;

/** Reads a block of 16 bytes. */
export function elementOf(block: Uint8Array): Element {
  const view = new DataView(block.buffer, block.byteOffset, block.length);
  return new Int32Array(WORDS).map((_, word) => view.getInt32(4 * word));
}

/** Writes a block of 16 bytes. */
export function blockOf(element: Element): Uint8Array {
  return new Uint8Array(4 * WORDS).map((_, byte) => element[byte >> 2] >>> (24 - 8 * (byte & 3)));
}

/** Returns the sum of the terms. */
export function add(...terms: readonly Element[]): Element {
  return new Int32Array(WORDS).map((_, word) => terms.reduce((sum, term) => sum ^ term[word], 0));
}

/** Returns x·y, by Algorithm 1 with masks for its two choices. */
export function multiply(x: Element, y: Element): Element {
  const product = new Int32Array(WORDS);
  const shifted = y.slice();
  for (let bit = 0; bit < 32 * WORDS; bit++) {
    const isSet = (x[bit >> 5] << (bit & 31)) >> 31;
    for (let word = 0; word < WORDS; word++) product[word] ^= shifted[word] & isSet;
    const overflows = -(shifted[WORDS - 1] & 1);
    for (let word = WORDS - 1; word > 0; word--) shifted[word] = (shifted[word] >>> 1) | (shifted[word - 1] << 31);
    shifted[0] = (shifted[0] >>> 1) ^ (REDUCTION & overflows);
  }
  return product;
}

/** Returns x·baseⁿ. Timing shows n, which is a public length. */
export function multiplyByPower(x: Element, base: Element, n: number): Element {
  for (let rest = n; rest > 0; rest = Math.floor(rest / 2)) {
    if (rest % 2 === 1) x = multiply(x, base);
    base = multiply(base, base);
  }
  return x;
}
