// The WebAssembly instructions that the generators use (Core Specification 2.0, §5.4), written as expressions.
// None of them takes a time that depends on its operands on common processors: there is no division here.
// Nor is there a way from memory or from 64 bits to a 32-bit value, which addresses and conditions are.

/** Bytes of a module, one to a character. Joining strings is several times as fast as joining arrays. */
export type Code = string;

/** Statements, grouped as suits the writer. */
export type Block = Code | readonly Block[];

type Unary = (operand: Code) => Code;
type Binary = (left: Code, right: Code) => Code;

export function join(block: Block): Code {
  if (typeof block === 'string') return block;
  let code = '';
  for (let index = 0; index < block.length; index++) code += join(block[index]);
  return code;
}

export const byte = String.fromCharCode;

/** Unsigned LEB128. */
export function unsigned(value: number): Code {
  return value < 0x80 ? byte(value) : byte((value & 0x7f) | 0x80) + unsigned(value >>> 7);
}

/** Signed LEB128, for any safe integer. */
function signed(value: number): Code {
  const low = value & 0x7f;
  return value >= -0x40 && value < 0x40 ? byte(low) : byte(low | 0x80) + signed((value - low) / 0x80);
}

const unary =
  (opcode: Code): Unary =>
  (operand) =>
    operand + opcode;
const binary =
  (opcode: Code): Binary =>
  (left, right) =>
    left + right + opcode;
// After the opcode of a memory access comes its alignment, which is only a hint.
const load =
  (opcode: Code) =>
  (address: Code, offset: number): Code =>
    `${address}${opcode}\0${unsigned(offset)}`;
const store =
  (opcode: Code) =>
  (address: Code, offset: number, value: Code): Code =>
    `${address}${value}${opcode}\0${unsigned(offset)}`;

export const i32 = {
  type: '\x7f',
  constant: (value: number): Code => '\x41' + signed(value),
  add: binary('\x6a'),
  subtract: binary('\x6b'),
  multiply: binary('\x6c'),
};

export const i64 = {
  type: '\x7e',
  constant: (value: number): Code => '\x42' + signed(value),
  from32: unary('\xac'),
  load: load('\x29'),
  load32: load('\x34'),
  store: store('\x37'),
  store32: store('\x3e'),
  add: binary('\x7c'),
  subtract: binary('\x7d'),
  multiply: binary('\x7e'),
  and: binary('\x83'),
  or: binary('\x84'),
  xor: binary('\x85'),
  negate: (value: Code): Code => i64.subtract(i64.constant(0), value),
  shiftLeft: (value: Code, bits: number): Code => value + i64.constant(bits) + '\x86',
  /** Keeps the sign, and so rounds down. */
  shiftRight: (value: Code, bits: number): Code => value + i64.constant(bits) + '\x87',
  lowBits: (value: Code, bits: number): Code => i64.and(value, i64.constant((1 << bits) - 1)),
  /** All ones for a negative value, else zero. */
  signMask: (value: Code): Code => i64.shiftRight(value, 63),
};

export const v128 = {
  type: '\x7b',
  load: load('\xfd\x00'),
  store: store('\xfd\x0b'),
  splat32: unary('\xfd\x11'),
  equals32: binary('\xfd\x37'),
  and: binary('\xfd\x4e'),
  or: binary('\xfd\x50'),
  loadSplat32: load('\xfd\x09'),
  /** The signed 64-bit products of the two low 32-bit lanes, or of the two high ones. */
  multiplyLow32: binary('\xfd\xdc\x01'),
  multiplyHigh32: binary('\xfd\xdd\x01'),
  add64: binary('\xfd\xce\x01'),
  lane64: (vector: Code, lane: number): Code => `${vector}\xfd\x1d${byte(lane)}`,
};

/** A local variable, as the expression that reads it. */
export type Variable = Code & { readonly isVariable: true };

export function variable(index: number): Variable {
  return ('\x20' + unsigned(index)) as Variable;
}

export function set(target: Variable, value: Code): Code {
  return `${value}\x21${target.slice(1)}`;
}

export function call(index: number, args: readonly Code[]): Code {
  return `${join(args)}\x10${unsigned(index)}`;
}

/** Runs `body`, and runs it again for as long as `condition` is not zero. */
export function doWhile(body: Block, condition: Code): Code {
  return `\x03\x40${join(body)}${condition}\x0d\0\x0b`;
}
