import { BoundedCache } from '@anycurve/internal/cache';
import { perPlatform } from '@anycurve/internal/wasm';
import { requireArgument } from '../arguments.ts';
import { type Backend, type BackendOptions, resolveBackend } from '../backend.ts';
import type { Machine } from '../calculator.ts';
import type { Choice } from '../choice.ts';
import { checkModulus, compileMachine, MAX_FIELD_BITS } from './compile.ts';
import type { FieldElement } from './element.ts';
import { FieldError } from '../errors.ts';
import { bigIntToBytes, byteLength } from '../integers.ts';
import { ModularArithmetic } from './modular-arithmetic.ts';
import { isProbablePrimeVartime } from '../primality.ts';
import { squareRoot } from '../square-root.ts';

/**
 * The integers modulo a public odd prime. Get one from {@link primeField}.
 * @example
 * ```ts
 * import { declassify, type PrimeField, primeField } from '@anycurve/field';
 *
 * const isSquare = (field: PrimeField, value: bigint): boolean => declassify(field.sqrt(field.fromBigInt(value)).exists);
 * console.log(isSquare(primeField(7n), 2n), isSquare(primeField(11n), 2n)); // true false
 * ```
 */
export class PrimeField extends ModularArithmetic {
  /** The prime. */
  readonly modulus: bigint;
  readonly #machine: () => Machine;

  /** @internal */
  constructor(modulus: bigint, { backend }: BackendOptions) {
    super(bigIntToBytes(modulus, byteLength(modulus)));
    this.modulus = modulus;
    this.#machine = perPlatform(() => compileMachine(modulus, {}, { backend }));
    this.#machine();
  }

  /** The back end in use. */
  get backend(): Backend {
    return this.calculator.backend;
  }

  /** @internal */
  get identity(): string {
    return `${this.backend} ${this.modulus.toString(16)}`;
  }

  /** @internal */
  protected get calculator(): Machine {
    return this.#machine();
  }

  /**
   * Returns 1 / a, or 0 for 0.
   * @throws A `FieldError`: `WRONG_MODULUS` or `DESTROYED`.
   */
  invert(a: FieldElement): FieldElement {
    return this.compute([a], (cell) => this.calculator.invert(cell, cell));
  }

  /**
   * Inverts many elements with one inversion (Montgomery's trick). A 0 gives 0, and does not spoil the others.
   * @throws A `FieldError`: `INVALID_ARGUMENT` unless it is given an array, `WRONG_MODULUS` or `DESTROYED`.
   */
  batchInvert(elements: readonly FieldElement[]): FieldElement[] {
    requireArgument(Array.isArray(elements), 'the elements must be an array');
    const { zero, one } = this;
    const areZero = elements.map((element) => this.using([element], (cell) => this.calculator.isZero(cell)));
    const factors = elements.map((element, index) => this.select(areZero[index], one, element));
    const products = [one];
    for (const [index, factor] of factors.entries()) products.push(this.multiply(products[index], factor));

    const inverses = new Array<FieldElement>(elements.length);
    let inverse = this.invert(products[elements.length]);
    for (let index = elements.length - 1; index >= 0; index--) {
      const [found, rest] = [this.multiply(inverse, products[index]), this.multiply(inverse, factors[index])];
      inverses[index] = this.select(areZero[index], zero, found);
      this.wipe(inverse, found, factors[index], products[index + 1]);
      inverse = rest;
    }
    return inverses;
  }

  /**
   * Returns one of the square roots of a. If none `exists`, `root` means nothing.
   * @throws A `FieldError`: `WRONG_MODULUS` or `DESTROYED`.
   */
  sqrt(a: FieldElement): {
    /** A square root of a. */
    root: FieldElement;
    /** Whether a is a square. */
    exists: Choice;
  } {
    return this.using([a], (cell) => {
      const exists = squareRoot(this.calculator, cell, cell);
      return { root: this.keep(cell), exists };
    });
  }
}

const fields = /* @__PURE__ */ new BoundedCache<string, PrimeField>(32);

/**
 * Returns the field of a public odd prime of at most 1,024 bits.
 * @throws A `FieldError`: `INVALID_MODULUS` unless the modulus is an odd `bigint` of at least 3, `MODULUS_TOO_LARGE`,
 * `NOT_PRIME`, or `BACKEND_UNAVAILABLE` if the back end that is asked for cannot run.
 * @example
 * ```ts
 * import { primeField } from '@anycurve/field';
 *
 * const field = primeField(2n ** 255n - 19n);
 * const third = field.invert(field.fromBigInt(3n));
 * console.log(field.toBigInt(field.multiply(third, field.fromBigInt(21n)))); // 7n
 * ```
 */
export function primeField(p: bigint, options: BackendOptions = {}): PrimeField {
  checkModulus(p, MAX_FIELD_BITS);
  return fields.obtain(`${resolveBackend(options)} ${options.backend} ${p.toString(16)}`, () => {
    if (!isProbablePrimeVartime(p)) throw new FieldError('NOT_PRIME', 'the modulus is not prime');
    return new PrimeField(p, options);
  });
}
