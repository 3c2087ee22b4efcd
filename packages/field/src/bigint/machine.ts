import { Arena } from '../arena.ts';
import type { BasicName, Cell, Machine, Routine, Saved, Table } from '../calculator.ts';
import { type Choice, isZeroWord } from '../choice.ts';
import { type Arithmetic, BASIC_PROGRAM, type Formula, type Lookup, type Program } from '../formula.ts';
import { bigIntToBytes, bitLength, byteLength, bytesToBigInt, mod } from '../integers.ts';
import { inverter } from './inversion.ts';

/** In cells. Each pool holds 36 tables of a 256-bit Weierstrass curve, about as many as one of the `limb` back end. */
const REGIONS = { scratch: 0, tables: 4096, end: 4096 + 2 * 61_440 };

/** Each cell holds a number between −modulus and modulus. */
const cells: bigint[] = [];
const arena = /* @__PURE__ */ new Arena(REGIONS, (start, end) => cells.fill(0n, start, end));

/**
 * Returns a function that brings a product back to about the size of the modulus. For a modulus just below 2^k, adding
 * a multiple of the bits above k to those below, twice, is quicker than a division (Handbook of Applied Cryptography
 * §14.3.4). A gap below 2^(k/4) takes 2k bits to 1.25k, and those to about k. The result is congruent whatever the gap,
 * so the conditions decide only the speed.
 */
function reducer(modulus: bigint): (product: bigint) => bigint {
  const bits = BigInt(bitLength(modulus));
  const mask = (1n << bits) - 1n;
  const gap = mask + 1n - modulus;
  if (bits < 128n || gap >> (bits / 4n) !== 0n) return (product) => product % modulus;
  return (product) => {
    const folded = (product & mask) + (product >> bits) * gap;
    return (folded & mask) + (folded >> bits) * gap;
  };
}

/** A flag is all ones or zero. Sums are left unreduced until they are multiplied or stored. */
function arithmetic(modulus: bigint): Arithmetic<bigint, bigint> & { choice: bigint } {
  const reduce = reducer(modulus);
  return {
    choice: 0n,
    constant: (value) => value,
    add: (a, b) => a + b,
    subtract: (a, b) => a - b,
    scale: (a, factor) => a * factor,
    halve: (a) => (a + (a & 1n) * modulus) >> 1n,
    multiply: (a, b) => reduce(a * b),
    square: (a) => reduce(a * a),
    isZero: (a) => -BigInt(a % modulus === 0n),
    select: (flag, ifSet, ifClear) => ifClear + ((ifSet - ifClear) & flag),
  };
}

function formulaRoutine(modulus: bigint, { shape, body }: Formula): Routine {
  const f = arithmetic(modulus);
  return (target, ...operands) => {
    f.choice = -BigInt(operands[shape.length] ?? 0);
    const results = body(f, ...shape.map((count, index) => cells.slice(operands[index], operands[index] + count)));
    for (let index = 0; index < results.length; index++) cells[target + index] = results[index] % modulus;
  };
}

function lookupRoutine({ entryCells }: Lookup): Routine {
  return (target, table, entries, index) => {
    const found = new Array<bigint>(entryCells).fill(0n);
    for (let entry = 0; entry < entries; entry++) {
      const isWanted = BigInt(isZeroWord(entry ^ index));
      for (let part = 0; part < entryCells; part++) found[part] += cells[table + entry * entryCells + part] * isWanted;
    }
    for (let part = 0; part < entryCells; part++) cells[target + part] = found[part];
  };
}

/** The reference back end. It serves any odd modulus, though `invert` needs a prime. */
export class BigIntMachine<Name extends string> implements Machine<Name> {
  readonly backend = 'bigint';
  readonly modulus: bigint;
  readonly byteLength: number;
  readonly routines: Record<Name | BasicName, Routine>;
  #invert?: (value: bigint) => bigint;

  constructor(modulus: bigint, program: Program<Name>) {
    while (cells.length < REGIONS.end) cells.push(0n);
    this.modulus = modulus;
    this.byteLength = byteLength(modulus);
    const routines = Object.entries<Formula | Lookup>({ ...BASIC_PROGRAM, ...program }).map(([name, part]) => [
      name,
      'body' in part ? formulaRoutine(modulus, part) : lookupRoutine(part),
    ]);
    this.routines = Object.fromEntries(routines) as typeof this.routines;
  }

  withScratch<Result>(job: () => Result): Result {
    return arena.withScratch(job);
  }

  allocate(count: number): Cell {
    return arena.allocate(count, 1);
  }

  allocateTable(count: number): Table {
    return arena.allocateTable(count, 1);
  }

  requestTable(count: number): Table | undefined {
    return arena.requestTable(count, 1);
  }

  load(target: Cell, bytes: Uint8Array): void {
    cells[target] = bytesToBigInt(bytes) % this.modulus;
  }

  store(source: Cell): Uint8Array<ArrayBuffer> {
    return bigIntToBytes(mod(cells[source], this.modulus), this.byteLength);
  }

  copy(target: Cell, source: Cell, count: number): void {
    this.restore(target, this.save(source, count));
  }

  save(source: Cell, count: number): Saved {
    return cells.slice(source, source + count);
  }

  restore(target: Cell, saved: Saved): void {
    for (let index = 0; index < saved.length; index++) cells[target + index] = saved[index] as bigint;
  }

  invert(target: Cell, source: Cell): void {
    this.#invert ??= inverter(this.modulus);
    cells[target] = this.#invert(cells[source]);
  }

  isZero(source: Cell): Choice {
    return Number(cells[source] === 0n) as Choice;
  }
}
