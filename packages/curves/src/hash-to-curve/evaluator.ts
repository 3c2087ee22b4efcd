import { bigIntToBytes, bytesToBigInt, type Choice } from '@anycurve/field';
import { type Arithmetic, type Cell, loadReduced, type Machine, mod, type Saved } from '@anycurve/field/machine';
import { wiping } from '@anycurve/internal/bytes';

/**
 * Runs straight-line arithmetic step by step, on the machine that a curve already has. Nearly all the time of a map goes
 * into one power, so compiling it would gain little, and would cost a module for each curve.
 *
 * Results go to new cells, or are an operand unchanged, so each method must run inside a scratch job. No method's
 * timing depends on what the cells hold; every `bigint` is a public constant.
 */
export class Evaluator implements Arithmetic<Cell, Choice> {
  /** The formulas that run here take no choice. */
  readonly choice: Choice = 0;
  readonly machine: Machine;
  /** As many as the formulas of one suite name. */
  readonly #constants = new Map<bigint, Saved>();
  readonly #half: bigint;

  constructor(machine: Machine) {
    this.machine = machine;
    this.#half = (machine.modulus + 1n) / 2n;
  }

  constant(value: bigint): Cell {
    const { machine } = this;
    const result = machine.allocate(1);
    const saved = this.#constants.get(value);
    if (saved === undefined) {
      machine.load(result, bigIntToBytes(mod(value, machine.modulus), machine.byteLength));
      this.#constants.set(value, machine.save(result, 1));
    } else {
      machine.restore(result, saved);
    }
    return result;
  }

  /** Takes a big-endian number of any length modulo p. */
  read(bytes: Uint8Array): Cell {
    const result = this.machine.allocate(1);
    loadReduced(this.machine, result, bytes);
    return result;
  }

  add(a: Cell, b: Cell): Cell {
    const result = this.machine.allocate(1);
    this.machine.routines.add(result, a, b);
    return result;
  }

  subtract(a: Cell, b: Cell): Cell {
    const result = this.machine.allocate(1);
    this.machine.routines.subtract(result, a, b);
    return result;
  }

  multiply(a: Cell, b: Cell): Cell {
    const result = this.machine.allocate(1);
    this.machine.routines.multiply(result, a, b);
    return result;
  }

  square(a: Cell): Cell {
    return this.squareOften(a, 1);
  }

  negate(a: Cell): Cell {
    return this.subtract(this.machine.allocate(1), a);
  }

  scale(a: Cell, factor: bigint): Cell {
    // The point formulas double and triple, and sums are quicker than fetching a constant.
    if (factor === 1n) return a;
    if (factor === 2n || factor === 3n) return this.add(a, this.scale(a, factor - 1n));
    return this.multiply(a, this.constant(factor));
  }

  halve(a: Cell): Cell {
    return this.scale(a, this.#half);
  }

  /** The RFC's inv0: the inverse of 0 is 0. */
  invert(a: Cell): Cell {
    const result = this.machine.allocate(1);
    this.machine.invert(result, a);
    return result;
  }

  /** Returns a^(2^times). For 0 times, that is the same cell. */
  squareOften(a: Cell, times: number): Cell {
    if (times === 0) return a;
    const { square } = this.machine.routines;
    const result = this.machine.allocate(1);
    square(result, a);
    for (let step = 1; step < times; step++) square(result, result);
    return result;
  }

  /** Evaluates a polynomial whose coefficients come lowest first. */
  polynomial(coefficients: readonly bigint[], x: Cell): Cell {
    const constants = coefficients.map((coefficient) => this.constant(coefficient));
    return constants.reduceRight((sum, constant) => this.add(this.multiply(sum, x), constant));
  }

  isZero(a: Cell): Choice {
    return this.machine.isZero(a);
  }

  /** The RFC's sgn0 (§4.1): whether the least residue is odd. */
  sign(a: Cell): Choice {
    return wiping(this.machine.store(a), (bytes) => (bytes[bytes.length - 1] & 1) as Choice);
  }

  /** Returns whichever of a and −a has this sign. */
  withSign(a: Cell, sign: Choice): Cell {
    return this.select((this.sign(a) ^ sign) as Choice, this.negate(a), a);
  }

  select(flag: Choice, ifSet: Cell, ifClear: Cell): Cell {
    // Looks up either 0 or the difference, which is quicker than copying both into a row.
    const { subtract, lookup, add } = this.machine.routines;
    const result = this.machine.allocate(3);
    subtract(result + 2, ifSet, ifClear);
    lookup(result, result + 1, 2, flag);
    add(result, result, ifClear);
    return result;
  }

  /** Overwrites distinct cells with the results of a job, and frees the job's cells. So a long loop needs little room. */
  update(cells: Cell[], job: () => Cell[]): void {
    this.machine.withScratch(() => job().forEach((result, index) => this.machine.copy(cells[index], result, 1)));
  }

  /** Runs a job on public constants, and returns its result as another. It needs no scratch job around it. */
  evaluateVartime(job: () => Cell): bigint {
    return this.machine.withScratch(() => bytesToBigInt(this.machine.store(job())));
  }
}
