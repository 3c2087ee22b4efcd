// The further instructions that ciphers, hashes and RSA use (Core Specification 2.0, §5.4). Each export can be left out
// of a bundle on its own. None takes a time that depends on its operands on common processors.
//
// Some of these make 32-bit values from secrets, so types alone do not keep secrets from addresses and conditions.
// The tests follow every value through each generated module to show that none gets there.
import { type Block, byte, type Code, i32, i64, join, unsigned } from './instructions.ts';

/** Vector instructions share a prefix. */
const vector = (opcode: number): Code => '\xfd' + unsigned(opcode);

/** Unsigned words of one width. Shifts bring in zeros. */
export interface Words {
  type: Code;
  load(address: Code, offset: number): Code;
  add(left: Code, right: Code): Code;
  and(left: Code, right: Code): Code;
  xor(left: Code, right: Code): Code;
  shiftRight(value: Code, bits: number): Code;
  rotateRight(value: Code, bits: number): Code;
}

export const word32: Words = {
  type: '\x7f',
  load: (address, offset) => `${address}\x28\0${unsigned(offset)}`,
  add: (left, right) => left + right + '\x6a',
  and: (left, right) => left + right + '\x71',
  xor: (left, right) => left + right + '\x73',
  shiftRight: (value, bits) => value + i32.constant(bits) + '\x76',
  rotateRight: (value, bits) => value + i32.constant(bits) + '\x78',
};

export const word64: Words = {
  type: '\x7e',
  load: (address, offset) => i64.load(address, offset),
  add: (left, right) => i64.add(left, right),
  and: (left, right) => i64.and(left, right),
  xor: (left, right) => i64.xor(left, right),
  shiftRight: (value, bits) => value + i64.constant(bits) + '\x88',
  rotateRight: (value, bits) => value + i64.constant(bits) + '\x8a',
};

/** A vector as a row of unsigned words of one width. Shifts bring in zeros. */
export interface WordLanes {
  splat(word: Code): Code;
  /** One word of memory, in every lane. */
  loadSplat(address: Code, offset: number): Code;
  extract(value: Code, lane: number): Code;
  replace(value: Code, lane: number, word: Code): Code;
  add(left: Code, right: Code): Code;
  shiftLeft(value: Code, bits: number): Code;
  shiftRight(value: Code, bits: number): Code;
}

export const wordLanes32: WordLanes = {
  splat: (word) => word + vector(0x11),
  loadSplat: (address, offset) => `${address}${vector(0x09)}\0${unsigned(offset)}`,
  extract: (value, lane) => value + vector(0x1b) + byte(lane),
  replace: (value, lane, word) => value + word + vector(0x1c) + byte(lane),
  add: (left, right) => left + right + vector(0xae),
  shiftLeft: (value, bits) => value + i32.constant(bits) + vector(0xab),
  shiftRight: (value, bits) => value + i32.constant(bits) + vector(0xad),
};

export const wordLanes64: WordLanes & { subtract(left: Code, right: Code): Code } = {
  splat: (word) => word + vector(0x12),
  loadSplat: (address, offset) => `${address}${vector(0x0a)}\0${unsigned(offset)}`,
  extract: (value, lane) => value + vector(0x1d) + byte(lane),
  replace: (value, lane, word) => value + word + vector(0x1e) + byte(lane),
  add: (left, right) => left + right + vector(0xce),
  subtract: (left, right) => left + right + vector(0xd1),
  shiftLeft: (value, bits) => value + i32.constant(bits) + vector(0xcb),
  shiftRight: (value, bits) => value + i32.constant(bits) + vector(0xcd),
};

/**
 * Makes two unsigned 64-bit words from vectors of four 32-bit words. These are `pmuludq` on x86 and `umull` on Arm,
 * whose time does not depend on their operands.
 */
export const productLanes = {
  /** The full products of words 0 and 1 of one vector with the same words of the other. */
  multiplyLow: (left: Code, right: Code): Code => left + right + vector(0xde),
  /** The same for words 2 and 3. */
  multiplyHigh: (left: Code, right: Code): Code => left + right + vector(0xdf),
};

/** A vector as 16 bytes. */
export const byteLanes = {
  constant: (bytes: readonly number[]): Code => vector(0x0c) + byte(...bytes),
  /** One byte of memory, in every lane. */
  loadSplat: (address: Code, offset: number): Code => `${address}${vector(0x07)}\0${unsigned(offset)}`,
  /** Chooses each lane from the 32 bytes of two vectors, by fixed indices. */
  shuffle: (left: Code, right: Code, indices: readonly number[]): Code =>
    left + right + vector(0x0d) + byte(...indices),
  /**
   * Looks each lane of `indices` up in `table`, with 0 for an index above 15. The table is a register, not memory:
   * this is `pshufb` on x86 and `tbl` on Arm, whose time does not depend on the indices.
   */
  swizzle: (table: Code, indices: Code): Code => table + indices + vector(0x0e),
  /** All ones in each lane where the two agree. */
  equals: (left: Code, right: Code): Code => left + right + vector(0x23),
  xor: (left: Code, right: Code): Code => left + right + vector(0x51),
  shiftLeft: (value: Code, bits: number): Code => value + i32.constant(bits) + vector(0x6b),
  shiftRight: (value: Code, bits: number): Code => value + i32.constant(bits) + vector(0x6d),
};

/** Conditions and loops on unsigned 32-bit values. */
export const control = {
  equals: (left: Code, right: Code): Code => left + right + '\x46',
  below: (left: Code, right: Code): Code => left + right + '\x49',
  atLeast: (left: Code, right: Code): Code => left + right + '\x4f',
  when: (condition: Code, body: Block): Code => `${condition}\x04\x40${join(body)}\x0b`,
  /** Runs `before` and `after` in turn for ever, but stops between them as soon as `isDone` is not zero. */
  loop: (before: Block, isDone: Code, after: Block): Code =>
    `\x02\x40\x03\x40${join(before)}${isDone}\x0d\x01${join(after)}\x0c\0\x0b\x0b`,
};
