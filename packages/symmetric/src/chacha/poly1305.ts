// Poly1305 (RFC 8439 §2.5), from Bernstein, "The Poly1305-AES Message-Authentication Code" (FSE 2005).
//
// A number modulo p = 2¹³⁰ − 5 is five limbs of nominally 26 bits, each in a 64-bit word. Since 2¹³⁰ ≡ 5, whatever would
// land in limb 5 + n goes to limb n, times 5.
//
// Bounds. Between blocks each limb of the sum is below 2²⁷, and with a block added it is below 2²⁸. A limb of r is below
// 2²⁶, and five times it below 2²⁹. So a limb of the product, of five terms, is below 5·2⁵⁷ < 2⁶⁰.
import { type Code, i32, i64, v128, type Variable } from '@anycurve/internal/wasm';
import { AEAD } from '../aead/layout.ts';
import { load, range, type Writer } from '../machine/writer.ts';
import { CHACHA } from './layout.ts';

const LIMBS = 5;
const LIMB_BITS = 26;
const BLOCK_BYTES = 16;

const origin = (): Code => i32.constant(0);
const low = (limb: Code): Code => i64.lowBits(limb, LIMB_BITS);
const high = (limb: Code): Code => i64.shiftRight(limb, LIMB_BITS);
const timesFive = (limb: Code): Code => i64.multiply(limb, i64.constant(5));

/** The limbs of the 16 bytes at `base + address`. The last has 24 bits. No load reaches past those bytes. */
function limbsAt(base: Code, address: number): Code[] {
  return range(LIMBS).map((index) => {
    const first = LIMB_BITS * index;
    const byte = Math.min(first >> 3, 8);
    return i64.lowBits(
      i64.shiftRight(i64.load(base, address + byte), first - 8 * byte),
      Math.min(LIMB_BITS, 128 - first),
    );
  });
}

function loadSum(code: Writer): Variable[] {
  return range(LIMBS).map((index) => code.let(i64.load(origin(), CHACHA.sum + 8 * index), i64.type));
}

/** Moves all but 26 bits of a limb to the next, or from the last to the first. */
function carry(code: Writer, limbs: readonly Variable[], from: number): void {
  const to = (from + 1) % LIMBS;
  code.set(limbs[to], i64.add(limbs[to], to === 0 ? timesFive(high(limbs[from])) : high(limbs[from])));
  code.set(limbs[from], low(limbs[from]));
}

/** Takes the key from the start of the key stream (§2.6), and clamps r (§2.5). */
export function takeKey(code: Writer): void {
  const clamp = code.constant((lane) => (lane % 4 === 3 ? 0x0f : lane % 4 === 0 && lane > 0 ? 0xfc : 0xff));
  code.store(CHACHA.oneTimeKey, v128.and(load(CHACHA.keyStream), clamp));
  code.store(CHACHA.oneTimeKey + BLOCK_BYTES, load(CHACHA.keyStream + BLOCK_BYTES));
}

/** sum ← (sum + block + 2¹²⁸)·r for each block. The AEAD pads with zeros, so every block is whole. */
export function absorb(code: Writer, start: Variable, length: Variable): void {
  const r = limbsAt(origin(), CHACHA.oneTimeKey).map((limb) => code.let(limb, i64.type));
  const wrapped = r.map((limb) => code.let(timesFive(limb), i64.type));
  const sum = loadSum(code);
  code.for(start, code.let(i32.add(start, length), i32.type), BLOCK_BYTES, (block) => {
    const message = limbsAt(block, 0);
    message[4] = i64.or(message[4], i64.constant(1 << 24));
    const terms = sum.map((limb, index) => code.let(i64.add(limb, message[index]), i64.type));
    const product = range(LIMBS).map((k) =>
      terms.map((term, i) => i64.multiply(term, i <= k ? r[k - i] : wrapped[k - i + LIMBS])).reduce(i64.add),
    );
    code.setAll(sum, product);
    // Two chains of carries run side by side. The last into limb 1 is at most 5·2⁸ + 1, and the last into limb 4 is at
    // most 2⁸ + 1. The other limbs end below 2²⁶.
    for (const from of [0, 3, 1, 4, 2, 0, 3]) carry(code, sum, from);
  });
  sum.forEach((limb, index) => code.do(i64.store(origin(), CHACHA.sum + 8 * index, limb)));
}

/** Writes the tag: (sum mod p) + s, modulo 2¹²⁸. */
export function writeTag(code: Writer): void {
  // The sum h is below 2¹³⁰ + 2¹¹³ < 2p, so h mod p is h − q·p, where q = ⌊(h + 5)/2¹³⁰⌋ is 0 or 1.
  // Modulo 2¹²⁸, subtracting q·p is adding 5·q.
  const sum = loadSum(code);
  const q = sum.reduce<Code>((carried, limb) => high(i64.add(limb, carried)), i64.constant(5));
  const s = limbsAt(origin(), CHACHA.oneTimeKey + BLOCK_BYTES);
  code.set(sum[0], i64.add(sum[0], timesFive(q)));
  sum.forEach((limb, index) => code.set(limb, i64.add(limb, s[index])));
  for (const from of range(LIMBS - 1)) carry(code, sum, from);

  // Each half of the tag is the limbs that reach into it. What is shifted out at the top is a multiple of 2¹²⁸.
  const place = (index: number, first: number): Code => {
    const bits = LIMB_BITS * index - first;
    return bits < 0 ? i64.shiftRight(sum[index], -bits) : i64.shiftLeft(sum[index], bits);
  };
  code.do(i64.store(origin(), AEAD.tag, [0, 1, 2].map((index) => place(index, 0)).reduce(i64.or)));
  code.do(i64.store(origin(), AEAD.tag + 8, [2, 3, 4].map((index) => place(index, 64)).reduce(i64.or)));
}
