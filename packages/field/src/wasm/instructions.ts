// The WebAssembly instructions that the generators use (Core Specification 2.0, §5.4), written as expressions.
// None of them takes a time that depends on its operands on common processors: there is no division here.

/** Bytes of a module, nested as the expression that they came from. */
export type Code = readonly (number | Code)[];

type Unary = (operand: Code) => Code;
type Binary = (left: Code, right: Code) => Code;

/** Unsigned LEB128. */
export function unsigned(value: number): Code {
  return value < 0x80 ? [value] : [(value & 0x7f) | 0x80, unsigned(value >>> 7)];
}

/** Signed LEB128, for any safe integer. */
function signed(value: number): Code {
  const rest = Math.floor(value / 0x80);
  const low = value - rest * 0x80;
  return rest === (low < 0x40 ? 0 : -1) ? [low] : [low | 0x80, signed(rest)];
}

const unary =
  (opcode: number | Code): Unary =>
  (operand) => [operand, opcode];
const binary =
  (opcode: number | Code): Binary =>
  (left, right) => [left, right, opcode];
const load =
  (opcode: number | Code) =>
  (address: Code, offset: number): Code => [address, opcode, 0, unsigned(offset)];
const store =
  (opcode: number | Code) =>
  (address: Code, offset: number, value: Code): Code => [address, value, opcode, 0, unsigned(offset)];
const simd = (opcode: number): Code => [0xfd, opcode];

export const i32 = {
  type: 0x7f,
  constant: (value: number): Code => [0x41, signed(value)],
  add: binary(0x6a),
  subtract: binary(0x6b),
  multiply: binary(0x6c),
};

export const i64 = {
  type: 0x7e,
  constant: (value: number): Code => [0x42, signed(value)],
  from32: unary(0xac),
  load: load(0x29),
  load32: load(0x34),
  store: store(0x37),
  store32: store(0x3e),
  add: binary(0x7c),
  subtract: binary(0x7d),
  multiply: binary(0x7e),
  and: binary(0x83),
  or: binary(0x84),
  xor: binary(0x85),
  negate: (value: Code): Code => i64.subtract(i64.constant(0), value),
  shiftLeft: (value: Code, bits: number): Code => [value, i64.constant(bits), 0x86],
  /** Keeps the sign, and so rounds down. */
  shiftRight: (value: Code, bits: number): Code => [value, i64.constant(bits), 0x87],
  lowBits: (value: Code, bits: number): Code => i64.and(value, i64.constant(2 ** bits - 1)),
  /** All ones for a negative value, else zero. */
  signMask: (value: Code): Code => i64.shiftRight(value, 63),
};

export const v128 = {
  type: 0x7b,
  load: load(simd(0x00)),
  store: store(simd(0x0b)),
  splat32: unary(simd(0x11)),
  equals32: binary(simd(0x37)),
  and: binary(simd(0x4e)),
  or: binary(simd(0x50)),
};

/** Runs `body`, and runs it again for as long as `condition` is not zero. */
export function doWhile(body: Code, condition: Code): Code {
  return [0x03, 0x40, body, condition, 0x0d, 0, 0x0b];
}
