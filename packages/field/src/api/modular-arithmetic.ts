import { requireArgument, requireBytes, requireExponent } from '../arguments.ts';
import type { Backend } from '../backend.ts';
import type { Calculator, Cell } from '../calculator.ts';
import { type Choice, declassify, equalBytes, lessThanBytes } from '../choice.ts';
import { FieldElement } from './element.ts';
import { FieldError } from '../errors.ts';
import { bigIntToBytes, bytesToBigInt, mod } from '../integers.ts';
import { power, powerVartime } from '../power.ts';
import { loadReduced } from '../reduce.ts';

/**
 * What prime fields and residue rings share. On the `limb` back end no method's timing depends on an element, except
 * for the two that take or give a `bigint`.
 *
 * Every method that takes an element throws a `FieldError`: `WRONG_MODULUS` if it comes from another field, ring or
 * back end, and `DESTROYED` if it has been wiped or the ring has been destroyed.
 * @example
 * ```ts
 * import { type FieldElement, type ModularArithmetic, primeField, residueRing } from '@anycurve/field';
 *
 * // x² + x, in a field or in a ring.
 * const step = (f: ModularArithmetic, x: FieldElement): FieldElement => f.add(f.square(x), x);
 * console.log([primeField(13n), residueRing(15n)].map((f) => f.toBigInt(step(f, f.fromBigInt(4n))))); // [ 7n, 5n ]
 * ```
 */
export abstract class ModularArithmetic {
  /** The length of the modulus, and of every encoded element. */
  readonly byteLength: number;
  readonly #modulus: Uint8Array;

  /** @internal */
  protected constructor(modulus: Uint8Array) {
    this.byteLength = modulus.length;
    this.#modulus = modulus;
  }

  /** @internal */
  protected abstract get calculator(): Calculator;

  /** @internal Elements may be mixed between instances with the same identity. */
  abstract get identity(): unknown;

  /** The back end in use. */
  abstract get backend(): Backend;

  /** @internal Runs a job on copies of the operands, in a row of cells. There is always at least one cell. */
  protected using<Result>(operands: readonly FieldElement[], job: (first: Cell) => Result): Result {
    const { calculator } = this;
    return calculator.withScratch(() => {
      const first = calculator.allocate(Math.max(1, operands.length));
      for (let index = 0; index < operands.length; index++) this.#restore(calculator, first + index, operands[index]);
      return job(first);
    });
  }

  #restore(calculator: Calculator, target: Cell, element: FieldElement): void {
    const saved = FieldElement.open(element, this);
    if (calculator.backend === 'bigint' || !Array.isArray(saved)) return calculator.restore(target, saved);
    // The element was made while a startup snapshot was built, when there was only `bigint`.
    calculator.load(target, bigIntToBytes(mod(saved[0], bytesToBigInt(this.#modulus)), this.byteLength));
  }

  /** @internal */
  protected keep(cell: Cell): FieldElement {
    return new FieldElement(this, this.calculator.save(cell, 1));
  }

  /** @internal Like `using`, for a job that leaves its result in the first cell. */
  protected compute(operands: readonly FieldElement[], job: (first: Cell) => void): FieldElement {
    return this.using(operands, (first) => {
      job(first);
      return this.keep(first);
    });
  }

  /** The element 0. */
  get zero(): FieldElement {
    return this.reduceBytes(Uint8Array.of(0));
  }

  /** The element 1. */
  get one(): FieldElement {
    return this.reduceBytes(Uint8Array.of(1));
  }

  /**
   * Reads a big-endian number of exactly `byteLength` bytes. An error reveals that it is not below the modulus.
   * @throws A `FieldError`: `WRONG_LENGTH`, `OUT_OF_RANGE`, or `INVALID_ARGUMENT` unless it is a `Uint8Array`.
   */
  fromBytes(bytes: Uint8Array): FieldElement {
    requireBytes(bytes, 'the number');
    if (bytes.length !== this.byteLength) {
      throw new FieldError('WRONG_LENGTH', `an element has ${this.byteLength} bytes, not ${bytes.length}`);
    }
    const element = this.reduceBytes(bytes);
    if (declassify(lessThanBytes(bytes, this.#modulus))) return element;
    throw new FieldError('OUT_OF_RANGE', 'the number is not below the modulus');
  }

  /**
   * Reads a big-endian number of any length, modulo the modulus.
   * @throws A `FieldError`: `INVALID_ARGUMENT` unless it is a `Uint8Array`.
   */
  reduceBytes(bytes: Uint8Array): FieldElement {
    return this.compute([], (target) => loadReduced(this.calculator, target, bytes));
  }

  /**
   * Writes the least residue, big-endian, in `byteLength` bytes.
   * @throws A `FieldError`: `WRONG_MODULUS` or `DESTROYED`.
   */
  toBytes(a: FieldElement): Uint8Array<ArrayBuffer> {
    return this.using([a], (cell) => this.calculator.store(cell));
  }

  /**
   * Takes a number in [0, modulus). Prefer {@link fromBytes} for secrets.
   * @throws A `FieldError`: `OUT_OF_RANGE`, or `INVALID_ARGUMENT` unless it is a `bigint`.
   */
  fromBigInt(value: bigint): FieldElement {
    return this.fromBytes(bigIntToBytes(value, this.byteLength));
  }

  /**
   * Gives the least residue. Prefer {@link toBytes} for secrets.
   * @throws A `FieldError`: `WRONG_MODULUS` or `DESTROYED`.
   */
  toBigInt(a: FieldElement): bigint {
    return bytesToBigInt(this.toBytes(a));
  }

  /**
   * Returns a + b.
   * @throws A `FieldError`: `WRONG_MODULUS` or `DESTROYED`.
   */
  add(a: FieldElement, b: FieldElement): FieldElement {
    return this.compute([a, b], (cell) => this.calculator.routines.add(cell, cell, cell + 1));
  }

  /**
   * Returns a − b.
   * @throws A `FieldError`: `WRONG_MODULUS` or `DESTROYED`.
   */
  subtract(a: FieldElement, b: FieldElement): FieldElement {
    return this.compute([a, b], (cell) => this.calculator.routines.subtract(cell, cell, cell + 1));
  }

  /**
   * Returns −a.
   * @throws A `FieldError`: `WRONG_MODULUS` or `DESTROYED`.
   */
  negate(a: FieldElement): FieldElement {
    return this.subtract(this.zero, a);
  }

  /**
   * Returns a · b.
   * @throws A `FieldError`: `WRONG_MODULUS` or `DESTROYED`.
   */
  multiply(a: FieldElement, b: FieldElement): FieldElement {
    return this.compute([a, b], (cell) => this.calculator.routines.multiply(cell, cell, cell + 1));
  }

  /**
   * Returns a².
   * @throws A `FieldError`: `WRONG_MODULUS` or `DESTROYED`.
   */
  square(a: FieldElement): FieldElement {
    return this.compute([a], (cell) => this.calculator.routines.square(cell, cell));
  }

  /**
   * Returns a^exponent, for a big-endian exponent of which only the length is public.
   * @throws A `FieldError`: `INVALID_ARGUMENT` unless the exponent is a `Uint8Array`, `WRONG_MODULUS` or `DESTROYED`.
   */
  power(a: FieldElement, exponent: Uint8Array): FieldElement {
    requireBytes(exponent, 'the exponent');
    return this.compute([a], (cell) => power(this.calculator, cell, cell, exponent));
  }

  /**
   * Returns a^exponent. Timing depends on the exponent, which must be public, but not on `a`.
   * @throws A `FieldError`: `OUT_OF_RANGE` for a negative exponent, `INVALID_ARGUMENT`, `WRONG_MODULUS` or `DESTROYED`.
   */
  powerVartime(a: FieldElement, exponent: bigint): FieldElement {
    requireExponent(exponent);
    return this.compute([a], (cell) => powerVartime(this.calculator, cell, cell, exponent));
  }

  /**
   * Returns `ifOne` or `ifZero`, without showing which.
   * @throws A `FieldError`: `INVALID_ARGUMENT` unless the choice is 0 or 1, `WRONG_MODULUS` or `DESTROYED`.
   */
  select(choice: Choice, ifOne: FieldElement, ifZero: FieldElement): FieldElement {
    requireArgument(typeof choice === 'number' && choice >> 1 === 0, 'a choice must be 0 or 1');
    return this.compute([ifZero, ifOne], (cell) => this.calculator.routines.lookup(cell, cell, 2, choice));
  }

  /**
   * Returns [b, a] if the choice is 1, else [a, b], without showing which.
   * @throws What {@link select} throws.
   */
  swap(choice: Choice, a: FieldElement, b: FieldElement): [FieldElement, FieldElement] {
    return [this.select(choice, b, a), this.select(choice, a, b)];
  }

  /**
   * Whether a = b.
   * @throws A `FieldError`: `WRONG_MODULUS` or `DESTROYED`.
   */
  equals(a: FieldElement, b: FieldElement): Choice {
    return this.#compare(a, b, equalBytes);
  }

  /**
   * Whether the least residue of a is below that of b.
   * @throws A `FieldError`: `WRONG_MODULUS` or `DESTROYED`.
   */
  lessThan(a: FieldElement, b: FieldElement): Choice {
    return this.#compare(a, b, lessThanBytes);
  }

  /**
   * Whether a = 0.
   * @throws A `FieldError`: `WRONG_MODULUS` or `DESTROYED`.
   */
  isZero(a: FieldElement): Choice {
    return this.equals(a, this.zero);
  }

  /**
   * Whether the least residue of a is odd.
   * @throws A `FieldError`: `WRONG_MODULUS` or `DESTROYED`.
   */
  isOdd(a: FieldElement): Choice {
    return this.#compare(a, a, (bytes) => (bytes[bytes.length - 1] & 1) as Choice);
  }

  /**
   * Overwrites elements that held secrets. Using one afterwards is an error.
   * @throws A `FieldError`: `INVALID_ARGUMENT` for anything but an element.
   */
  wipe(...elements: FieldElement[]): void {
    for (const element of elements) FieldElement.wipe(element);
  }

  #compare(a: FieldElement, b: FieldElement, test: (left: Uint8Array, right: Uint8Array) => Choice): Choice {
    const [left, right] = [this.toBytes(a), this.toBytes(b)];
    const result = test(left, right);
    left.fill(0);
    right.fill(0);
    return result;
  }
}
