// Poly1305 (RFC 8439 §2.5), from Bernstein, "The Poly1305-AES Message-Authentication Code" (FSE 2005).
//
// A number modulo p = 2¹³⁰ − 5 is five limbs of nominally 26 bits, each in a 64-bit word. Since 2¹³⁰ ≡ 5, whatever would
// land in limb 5 + n goes to limb n, times 5.
//
// Bounds. A product is carried until each limb is below 2²⁶ + 2¹¹. At most three such numbers are added before the next
// product, which leaves limbs below 2²⁸. The other factor is r or a power of it, and five times its limbs is below 2²⁹.
// So both factors fit in 32 bits, and a limb of the product, of five terms, is below 5·2⁵⁷ < 2⁶⁰.
import {
  byteLanes,
  type Code,
  i32,
  i64,
  type ModuleBuilder,
  type Call,
  productLanes,
  v128,
  type Variable,
  wordLanes32,
  wordLanes64,
} from '@anycurve/internal/wasm';
import { defineInGroups } from '../aead/groups.ts';
import { AEAD } from '../aead/layout.ts';
import { define, lanes, load, plus, range, transpose, VECTOR_BYTES, type Writer } from '../machine/writer.ts';
import { CHACHA } from './layout.ts';

const LIMBS = 5;
const LIMB_BITS = 26;
const BLOCK_BYTES = 16;

/** The bit that follows each block, 2¹²⁸, in the last limb. The AEAD pads with zeros, so every block is whole. */
const END_BIT = 1 << 24;

/** Long messages go four blocks at a time, one in each 32-bit lane. That costs six more products, so it pays from here. */
const GROUP_BYTES = 4 * BLOCK_BYTES;
const LONG_BYTES = 4 * GROUP_BYTES;

/** Arithmetic on limbs: one in a word, or two in a vector. */
interface Arithmetic {
  type: Code;
  multiply(left: Code, right: Code): Code;
  add(left: Code, right: Code): Code;
  /** The lowest 26 bits, and the rest. */
  low(limb: Code): Code;
  high(limb: Code): Code;
  timesFive(limb: Variable): Code;
}

const IN_WORDS: Arithmetic = {
  type: i64.type,
  multiply: i64.multiply,
  add: i64.add,
  low: (limb) => i64.lowBits(limb, LIMB_BITS),
  high: (limb) => i64.shiftRight(limb, LIMB_BITS),
  timesFive: (limb) => i64.multiply(limb, i64.constant(5)),
};

/** Its factors are the lower or the upper two of four 32-bit lanes. All else is on two lanes of 64 bits. */
function inVectors(code: Writer, half: 'lower' | 'upper'): Arithmetic {
  const mask = code.constant((lane) => [0xff, 0xff, 0xff, 0x03][lane % 8] ?? 0);
  return {
    type: v128.type,
    multiply: half === 'lower' ? productLanes.multiplyLow : productLanes.multiplyHigh,
    add: wordLanes64.add,
    low: (limb) => v128.and(limb, mask),
    high: (limb) => wordLanes64.shiftRight(limb, LIMB_BITS),
    timesFive: (limb) => wordLanes64.add(limb, wordLanes64.shiftLeft(limb, 2)),
  };
}

/** The limbs of a fixed factor, and five times each. */
interface Factor {
  plain: readonly Code[];
  wrapped: readonly Code[];
}

function factorOf(code: Writer, limbs: readonly Code[]): Factor {
  const plain = limbs.map((limb) => code.let(limb, i64.type));
  return { plain, wrapped: plain.map((limb) => code.let(IN_WORDS.timesFive(limb), i64.type)) };
}

/** Moves all but 26 bits of a limb to the next, or from the last to the first. */
function carry(
  code: Writer,
  { type, add, low, high, timesFive }: Arithmetic,
  limbs: readonly Variable[],
  from: number,
): void {
  const to = (from + 1) % LIMBS;
  const excess = code.let(high(limbs[from]), type);
  code.set(limbs[to], add(limbs[to], to === 0 ? timesFive(excess) : excess));
  code.set(limbs[from], low(limbs[from]));
}

function multiply(
  code: Writer,
  arithmetic: Arithmetic,
  limbs: readonly Code[],
  { plain, wrapped }: Factor,
): Variable[] {
  const product = range(LIMBS).map((k) => {
    const terms = limbs.map((limb, i) => arithmetic.multiply(limb, i <= k ? plain[k - i] : wrapped[k - i + LIMBS]));
    return code.let(terms.reduce(arithmetic.add), arithmetic.type);
  });
  // Two chains of carries run side by side. A first carry is below 2³⁴, so the last into limb 1 is at most 5·2⁸ + 1, and
  // the last into limb 4 at most 2⁸ + 1. The other limbs end below 2²⁶.
  for (const from of [0, 3, 1, 4, 2, 0, 3]) carry(code, arithmetic, product, from);
  return product;
}

/** One step of Horner's rule: sum ← (sum + term)·r. */
function step(code: Writer, sum: readonly Variable[], term: readonly Code[], r: Factor): void {
  const added = sum.map((limb, index) => code.let(i64.add(limb, term[index]), i64.type));
  code.setAll(sum, multiply(code, IN_WORDS, added, r));
}

const origin = (): Code => i32.constant(0);

/** The limbs of the 16 bytes at `base + address`. The last has 24 bits. No load reaches past those bytes. */
function limbsAt(base: Code, address: number): Code[] {
  return range(LIMBS).map((index) => {
    const first = LIMB_BITS * index;
    const byte = Math.min(first >> 3, 8);
    const shifted = i64.shiftRight(i64.load(base, address + byte), first - 8 * byte);
    return i64.lowBits(shifted, Math.min(LIMB_BITS, 128 - first));
  });
}

/** The limbs of four blocks, each with its end bit. Limb n is the top of word n − 1, and then the bottom of word n. */
function groupAt(code: Writer, address: Code): Code[] {
  const { shiftLeft, shiftRight, splat } = wordLanes32;
  const blocks = range(4).map((block) => code.let(load(block * BLOCK_BYTES, address)));
  const words = transpose(code, blocks);
  const mask = code.constant((lane) => (lane % 4 === 3 ? 0x03 : 0xff));
  const middle = [1, 2, 3].map((n) => v128.or(shiftRight(words[n - 1], 32 - 6 * n), shiftLeft(words[n], 6 * n)));
  const last = v128.or(shiftRight(words[3], 8), splat(i32.constant(END_BIT)));
  return [...[words[0], ...middle].map((limb) => v128.and(limb, mask)), last];
}

function loadSum(code: Writer): Variable[] {
  return range(LIMBS).map((index) => code.let(i64.load(origin(), CHACHA.sum + 8 * index), i64.type));
}

function storeSum(code: Writer, sum: readonly Code[]): void {
  sum.forEach((limb, index) => code.do(i64.store(origin(), CHACHA.sum + 8 * index, limb)));
}

function absorbBlocks(code: Writer, start: Variable, end: Variable): void {
  const r = factorOf(code, limbsAt(origin(), CHACHA.oneTimeKey));
  const sum = loadSum(code);
  code.for(start, end, BLOCK_BYTES, (block) => {
    const limbs = limbsAt(block, 0);
    step(code, sum, [...limbs.slice(0, -1), i64.or(limbs[4], i64.constant(END_BIT))], r);
  });
  storeSum(code, sum);
}

/**
 * Blocks that stand four apart have factors that differ by r⁴. So Horner's rule in each lane folds any number of groups
 * into four numbers, which then stand in for four blocks (Bernstein and Schwabe, "NEON Crypto", CHES 2012).
 */
function absorbGroups(code: Writer, start: Variable, end: Variable): void {
  const power = limbsAt(origin(), CHACHA.oneTimeKey).map((limb) => code.let(limb, i64.type));
  code.for(origin(), i32.constant(2), 1, () =>
    code.setAll(power, multiply(code, IN_WORDS, power, factorOf(code, power))),
  );
  const { plain, wrapped } = factorOf(code, power);
  const spread = (limb: Code): Code => code.let(code.permute(wordLanes64.splat(limb), (lane) => lane % 4));
  const fourthPower = { plain: plain.map(spread), wrapped: wrapped.map(spread) };

  // The sum so far joins the first block.
  const sum = loadSum(code);
  const zeros = code.constant(() => 0);
  const folded = groupAt(code, start).map((limb, index) =>
    code.let(wordLanes32.add(limb, wordLanes64.replace(zeros, 0, sum[index]))),
  );
  code.for(plus(start, GROUP_BYTES), end, GROUP_BYTES, (group) => {
    const lower = multiply(code, inVectors(code, 'lower'), folded, fourthPower);
    const upper = multiply(code, inVectors(code, 'upper'), folded, fourthPower);
    const lowWords = lanes((lane) => 8 * (lane >> 2) + (lane & 3));
    groupAt(code, group).forEach((limb, index) => {
      code.set(folded[index], wordLanes32.add(byteLanes.shuffle(lower[index], upper[index], lowWords), limb));
    });
  });

  folded.forEach((limb, index) => code.store(CHACHA.folded + index * VECTOR_BYTES, limb));
  for (const limb of sum) code.set(limb, i64.constant(0));
  const r = factorOf(code, limbsAt(origin(), CHACHA.oneTimeKey));
  code.for(origin(), i32.constant(VECTOR_BYTES), 4, (lane) => {
    const limbs = range(LIMBS).map((index) => i64.load32(lane, CHACHA.folded + index * VECTOR_BYTES));
    step(code, sum, limbs, r);
  });
  storeSum(code, sum);
}

/** Defines `absorb(address, length)`, which takes sum ← (sum + block + 2¹²⁸)·r for each block. */
export function defineAbsorb(builder: ModuleBuilder): Call {
  return defineInGroups(builder, {
    groupBytes: GROUP_BYTES,
    longBytes: LONG_BYTES,
    groups: define(builder, absorbGroups),
    blocks: define(builder, absorbBlocks),
  });
}

/** Takes the key from the start of the key stream (§2.6), and clamps r (§2.5). */
export function takeKey(code: Writer): void {
  const clamp = code.constant((lane) => (lane % 4 === 3 ? 0x0f : lane % 4 === 0 && lane > 0 ? 0xfc : 0xff));
  code.store(CHACHA.oneTimeKey, v128.and(load(CHACHA.keyStream), clamp));
  code.store(CHACHA.oneTimeKey + BLOCK_BYTES, load(CHACHA.keyStream + BLOCK_BYTES));
}

/** Writes the tag: (sum mod p) + s, modulo 2¹²⁸. */
export function writeTag(code: Writer): void {
  // The sum h is below 2¹³⁰ + 2¹¹³ < 2p, so h mod p is h − q·p, where q = ⌊(h + 5)/2¹³⁰⌋ is 0 or 1.
  // Modulo 2¹²⁸, subtracting q·p is adding 5·q.
  const { high, timesFive } = IN_WORDS;
  const sum = loadSum(code);
  const q = sum.reduce<Code>((carried, limb) => high(i64.add(limb, carried)), i64.constant(5));
  const s = limbsAt(origin(), CHACHA.oneTimeKey + BLOCK_BYTES);
  code.set(sum[0], i64.add(sum[0], timesFive(code.let(q, i64.type))));
  sum.forEach((limb, index) => code.set(limb, i64.add(limb, s[index])));
  for (const from of range(LIMBS - 1)) carry(code, IN_WORDS, sum, from);

  // Each half of the tag is the limbs that reach into it. What is shifted out at the top is a multiple of 2¹²⁸.
  const place = (index: number, first: number): Code => {
    const bits = LIMB_BITS * index - first;
    return bits < 0 ? i64.shiftRight(sum[index], -bits) : i64.shiftLeft(sum[index], bits);
  };
  code.do(i64.store(origin(), AEAD.tag, [0, 1, 2].map((index) => place(index, 0)).reduce(i64.or)));
  code.do(i64.store(origin(), AEAD.tag + 8, [2, 3, 4].map((index) => place(index, 64)).reduce(i64.or)));
}
