// GHASH (SP 800-38D §6.4) without a carry-less multiplier, by lookups in registers.
//
// The field is GF(2)[z]/P, where P = z¹²⁸ + ρ and ρ = z⁷ + z² + z + 1. Byte n of a block holds the coefficients of z⁸ⁿ
// to z⁸ⁿ⁺⁷, with the lowest in its top bit.
//
// Multiplying by a fixed H is linear, and in the right basis its matrix is constant along each diagonal: a Toeplitz
// matrix. That basis is the quotient C(r) = ⌊r·z¹²⁸/P⌋, which drops the negative powers of a series in 1/z.
//
//  1. C(r) = r + ⌊r·ρ/z¹²⁸⌋, since z¹²⁸/P = 1 + ρ/z¹²⁸ + (ρ/z¹²⁸)² + …, and r times the later terms has only negative
//     powers. So C adds a function of the last byte to the first byte, and it is its own inverse.
//  2. Let Q be the series H·z¹²⁸/P. A multiple of P adds only powers from z¹²⁸ up, so C(x·H mod P) is the part of x·Q
//     from z⁰ to z¹²⁷. There is nothing to reduce.
//  3. So byte i of C(x·H) is the sum over j of D_(i−j)(byte j of x), where D_d takes z^b to byte d of z^b·Q. That is 31
//     linear maps of bytes, for d from −15 to 15, and each is two tables of 16 entries.
//
// The tables are secret. They are loaded from fixed addresses, and indexed only once they are in a register.
import { byteLanes, type Call, type Code, i32, type ModuleBuilder, v128, type Variable } from '@anycurve/internal/wasm';
import { defineInGroups } from '../aead/groups.ts';
import { define, load, plus, range, straddle, transpose, type Writer, xor } from '../machine/writer.ts';
import { AES, BLOCK_BYTES, DIAGONAL_BYTES } from './layout.ts';
import { type LinearMap, mapBytes, type Nibbles, splitNibbles } from './nibbles.ts';

/** Long messages are hashed 16 blocks at a time: one in each byte lane. */
const GROUP_BYTES = 16 * BLOCK_BYTES;

/** Hashing by groups costs a table and ends with 16 single blocks, so it pays from about this length on. */
export const LONG_BYTES = 3 * GROUP_BYTES;

/** A byte times ρ, as 16 bits with the lowest power on top. In that order, times zⁿ is a shift right by n. */
const timesRho = (byte: number): number => [0, 1, 2, 7].reduce((sum, n) => sum ^ ((byte << 8) >> n), 0);

/** The part of that product that stays in the byte, and the part that goes to the next. */
const staying: LinearMap = (byte) => timesRho(byte) >> 8;
const leaving: LinearMap = (byte) => timesRho(byte) & 0xff;

/** Moves the bytes of a vector to higher lanes, or to lower ones if `count` is negative. Zeros come in. */
function shiftBytes(code: Writer, value: Code, count: number): Code {
  const zeros = code.constant(() => 0);
  if (count === 0) return value;
  return count > 0 ? straddle(zeros, value, BLOCK_BYTES - count) : straddle(value, zeros, -count);
}

/** What the last byte of r adds to the first byte of C(r), in each lane. */
function overflow(code: Writer, value: Variable): Code {
  return mapBytes(code, leaving, splitNibbles(code, value));
}

/** C(r), and so also its inverse. */
function changeBasis(code: Writer, value: Variable): Variable {
  return code.let(xor(value, shiftBytes(code, overflow(code, value), -15)));
}

/** Applies the map whose two tables are at `address`. */
function lookUp(address: number, [low, high]: readonly Code[]): Code {
  return xor(byteLanes.swizzle(load(address), low), byteLanes.swizzle(load(address + BLOCK_BYTES), high));
}

/** Writes the tables of D_−15 to D_15 to `matrix`, for the factor H at `factor`. */
function writeMatrix(code: Writer, factor: Variable, matrix: Variable): void {
  // The part of Q from z⁰ up is C(H). The remainder of that division is C(H)·ρ mod z¹²⁸, and dividing on gives the next
  // 128 coefficients, down to z⁻¹²⁸.
  const upper = changeBasis(code, code.let(load(0, factor)));
  const nibbles = splitNibbles(code, upper);
  const carried = shiftBytes(code, mapBytes(code, leaving, nibbles), 1);
  const lower = changeBasis(code, code.let(xor(mapBytes(code, staying, nibbles), carried)));

  // Row b of `series` is bytes −16 to 15 of z^b·Q. Its byte −16 lacks what comes from below, and is never read.
  const halves = [lower, upper];
  const previous = [shiftBytes(code, lower, 1), straddle(lower, upper, 15)].map((bytes) => code.let(bytes));
  const rowOf = (b: number): number => AES.series + 2 * BLOCK_BYTES * b;
  for (const b of range(8)) {
    halves.forEach((half, index) => {
      const shifted = b === 0 ? half : xor(byteLanes.shiftRight(half, b), byteLanes.shiftLeft(previous[index], 8 - b));
      code.store(rowOf(b) + index * BLOCK_BYTES, shifted);
    });
  }

  // Entry n of a table is the sum of the images of the bits of n. Bit m of a byte is the coefficient of z^(7−m).
  code.for(i32.constant(0), i32.constant(31), 1, (diagonal) => {
    const target = code.let(i32.add(matrix, i32.multiply(diagonal, i32.constant(DIAGONAL_BYTES))), i32.type);
    for (const nibble of range(2)) {
      const images = range(4).map((bit) => {
        const entriesWithBit = code.constant((entry) => ((entry >> bit) & 1) * 0xff);
        return v128.and(byteLanes.loadSplat(diagonal, rowOf(7 - 4 * nibble - bit) + 1), entriesWithBit);
      });
      code.store(nibble * BLOCK_BYTES, xor(...images), target);
    }
  });
}

/** sum ← (sum + block)·H for each block from `start` to `end`. Each diagonal acts on all 16 bytes, and then shifts them. */
function absorbBlocks(code: Writer, start: Variable, end: Variable): void {
  code.for(start, end, BLOCK_BYTES, (block) => {
    const input = splitNibbles(code, code.let(xor(load(AES.sum), load(0, block))));
    const product = range(31)
      .map((index) => shiftBytes(code, lookUp(AES.matrix + index * DIAGONAL_BYTES, input), index - 15))
      .reduce((sum, term, index) => (index % 3 === 0 ? code.settle(xor(sum, term), AES.spare) : xor(sum, term)));
    code.store(AES.sum, changeBasis(code, code.let(product)));
  });
}

// With one block in each lane, and one vector for each of the 16 bytes, the matrix acts on whole vectors. A Toeplitz
// product then splits into three of half the size (Fan and Hasan, "A New Approach to Subquadratic Space Complexity
// Parallel Multipliers for Extended Binary Fields", IEEE Transactions on Computers, 2007):
//
//     ⎡B  A⎤ ⎡u⎤   ⎡B·(u + v) + (A + B)·v⎤
//     ⎣C  B⎦ ⎣v⎦ = ⎣B·(u + v) + (C + B)·u⎦
//
// Four such steps leave 81 maps of bytes in place of 256. The next two functions visit them in the same order.

/** From the 2n − 1 diagonals of a matrix to the tables of its smallest parts. */
function splitMatrix(code: Writer, diagonals: readonly Code[], emit: (table: Code) => void): void {
  if (diagonals.length === 1) return emit(diagonals[0]);
  const half = (diagonals.length + 1) / 4;
  const [a, b, c] = range(3).map((part) => diagonals.slice(part * half, (part + 2) * half - 1));
  splitMatrix(code, b, emit);
  for (const corner of [a, c]) {
    const sum = corner.map((table, index) => code.let(xor(table, b[index])));
    splitMatrix(code, sum, emit);
  }
}

/** The product of a matrix and n vectors. `nextTable` gives the address of each of its smallest parts in turn. */
function multiplySplit(code: Writer, input: readonly Nibbles[], nextTable: () => number): Code[] {
  if (input.length === 1) return [code.let(lookUp(nextTable(), input[0]))];
  const [u, v] = [input.slice(0, input.length / 2), input.slice(input.length / 2)];
  const sum = u.map(([low, high], index): Nibbles => [
    code.let(xor(low, v[index][0])),
    code.let(xor(high, v[index][1])),
  ]);
  const shared = multiplySplit(code, sum, nextTable);
  return [v, u].flatMap((part) =>
    multiplySplit(code, part, nextTable).map((product, index) => {
      const total = xor(product, shared[index]);
      return input.length === 2 ? code.settle(total, AES.spare) : code.let(total);
    }),
  );
}

/** Writes the 81 pairs of tables of the matrix at `laneMatrix`. */
function writeLaneTables(code: Writer): void {
  code.for(i32.constant(0), i32.constant(DIAGONAL_BYTES), BLOCK_BYTES, (nibble) => {
    const diagonals = range(31).map((index) => code.let(load(AES.laneMatrix + index * DIAGONAL_BYTES, nibble)));
    let count = 0;
    splitMatrix(code, diagonals, (table) => code.store(AES.laneTables + DIAGONAL_BYTES * count++, table, nibble));
  });
}

/** laneSums ← laneSums·H¹⁶ + laneInput, in each lane. */
function stepLanes(code: Writer): void {
  const input = range(16).map((byte) => splitNibbles(code, code.let(load(AES.laneSums + byte * BLOCK_BYTES))));
  let count = 0;
  const product = multiplySplit(code, input, () => AES.laneTables + DIAGONAL_BYTES * count++);
  product[0] = xor(product[0], overflow(code, code.let(product[15])));
  product.forEach((vector, byte) => {
    code.store(AES.laneSums + byte * BLOCK_BYTES, xor(vector, load(AES.laneInput + byte * BLOCK_BYTES)));
  });
}

function transposeGroup(code: Writer, source: Variable, target: Variable): void {
  const rows = range(16).map((row) => code.let(load(row * BLOCK_BYTES, source)));
  transpose(code, rows).forEach((row, index) => code.store(index * BLOCK_BYTES, row, target));
}

/** The functions of GHASH. */
export interface Ghash {
  /** Takes H from `sum`, writes `matrix` and `sixteenthPower`, and leaves the sum at zero. */
  setKey: Call;
  /** Adds to `sum` the blocks that start in the given number of bytes from the given address. */
  absorb: Call;
}

export function defineGhash(builder: ModuleBuilder): Ghash {
  const at = i32.constant;
  const makeMatrix = define(builder, writeMatrix);
  const absorbSingly = define(builder, absorbBlocks);
  const makeLaneTables = define(builder, writeLaneTables);
  const step = define(builder, stepLanes);
  const flipGroup = define(builder, transposeGroup);

  const setKey = define(builder, (code) => {
    code.do(makeMatrix(at(AES.sum), at(AES.matrix)));
    // `laneInput` is still zero, and each block of zeros multiplies the sum by H.
    code.do(absorbSingly(at(AES.laneInput), at(AES.laneInput + 15 * BLOCK_BYTES)));
    code.store(AES.sixteenthPower, load(AES.sum));
    code.store(AES.sum, load(AES.laneInput));
  });

  // Blocks that stand 16 apart have factors that differ by H¹⁶. So Horner's rule in each lane folds any number of groups
  // into one group with the same hash.
  const absorbGroups = define(builder, (code, start, end) => {
    code.do(makeMatrix(at(AES.sixteenthPower), at(AES.laneMatrix)));
    code.do(makeLaneTables());
    // The sum so far joins the first block, in a copy, since the message must stay as it is.
    code.for(at(0), at(GROUP_BYTES), BLOCK_BYTES, (row) =>
      code.store(AES.laneInput, load(0, i32.add(start, row)), row),
    );
    code.store(AES.laneInput, xor(load(AES.laneInput), load(AES.sum)));
    const zeros = code.constant(() => 0);
    code.store(AES.sum, zeros);
    code.do(flipGroup(at(AES.laneInput), at(AES.laneSums)));
    code.for(plus(start, GROUP_BYTES), end, GROUP_BYTES, (group) => {
      code.do(flipGroup(group, at(AES.laneInput)));
      code.do(step());
    });
    code.do(flipGroup(at(AES.laneSums), at(AES.laneInput)));
    code.do(absorbSingly(at(AES.laneInput), at(AES.laneInput + GROUP_BYTES)));
  });

  const ways = { blocks: absorbSingly, groups: absorbGroups, groupBytes: GROUP_BYTES, longBytes: LONG_BYTES };
  return { setKey, absorb: defineInGroups(builder, ways) };
}
