import { isBytes, isOptions } from '@anycurve/internal/arguments';
import { perPlatform } from '@anycurve/internal/wasm';
import { requireArgument, requireBytes } from '../arguments.ts';
import { type Backend, type BackendOptions, buildOn, resolveBackend } from '../backend.ts';
import { BigIntMachine } from '../bigint/machine.ts';
import type { Calculator } from '../calculator.ts';
import { FieldError } from '../errors.ts';
import { bigIntToBytes, byteLength, bytesToBigInt } from '../integers.ts';
import { WideCalculator } from '../limb/wide-calculator.ts';
import { frameFor, raise, windowBitsFor } from '../power.ts';
import { checkModulus } from './compile.ts';
import type { FieldElement } from './element.ts';
import { ModularArithmetic } from './modular-arithmetic.ts';

/** The largest RSA modulus that OpenSSL takes. */
const MAX_RING_BITS = 16_384;

/** One exponentiation, for {@link powerEach}. */
export interface Exponentiation {
  /** The ring of the base. */
  readonly ring: ResidueRing;
  /** The element to raise. */
  readonly base: FieldElement;
  /** A big-endian number, of which only the length is public. */
  readonly exponent: Uint8Array;
}

/**
 * The integers modulo any odd number, which may be secret but for its length in bits. Get one from {@link residueRing}.
 * @throws A `FieldError`: `DESTROYED` from every method of arithmetic, once the ring has been destroyed.
 * @example
 * ```ts
 * import { type ResidueRing, residueRing } from '@anycurve/field';
 *
 * const cube = (ring: ResidueRing, value: bigint): bigint => ring.toBigInt(ring.powerVartime(ring.fromBigInt(value), 3n));
 * console.log(cube(residueRing(55n), 7n)); // 13n
 * ```
 */
export class ResidueRing extends ModularArithmetic {
  readonly #modulus: Uint8Array;
  #current: (() => Calculator) | undefined;
  /** The back end at the time that the ring was destroyed. */
  #lastBackend: Backend = 'limb';

  /** @internal */
  constructor(modulus: Uint8Array, options: BackendOptions) {
    super(modulus);
    this.#modulus = modulus;
    resolveBackend(options);
    const { backend } = options;
    this.#current = perPlatform(() =>
      buildOn<Calculator>(
        { backend },
        { limb: () => new WideCalculator(modulus), bigint: () => new BigIntMachine(bytesToBigInt(modulus), {}) },
      ),
    );
    this.#current();
  }

  /** The back end in use. */
  get backend(): Backend {
    return this.#current?.().backend ?? this.#lastBackend;
  }

  /** @internal */
  get identity(): unknown {
    return this;
  }

  /** @internal */
  protected get calculator(): Calculator {
    if (this.#current === undefined) throw new FieldError('DESTROYED', 'the ring has been destroyed');
    return this.#current();
  }

  /** @internal Does two exponentiations in the two SIMD lanes, if their rings allow it. */
  static powerPair(one: Exponentiation, other: Exponentiation): FieldElement[] | undefined {
    const [first, second] = [one.ring.calculator, other.ring.calculator];
    if (!(first instanceof WideCalculator && second instanceof WideCalculator && first.hasWidthOf(second)))
      return undefined;
    const windowBits = windowBitsFor(first, Math.max(one.exponent.length, other.exponent.length));
    return one.ring.using([one.base], (base) =>
      other.ring.using([other.base], (otherBase) => {
        const [frame, otherFrame] = [frameFor(first, base, windowBits), frameFor(second, otherBase, windowBits)];
        raise(first.beside(second, otherFrame - frame), frame, windowBits, one.exponent, other.exponent);
        return [one.ring.keep(frame), other.ring.keep(otherFrame)];
      }),
    );
  }

  /** Overwrites the modulus. Using the ring afterwards is an error. */
  destroy(): void {
    this.#lastBackend = this.backend;
    const calculator = this.#current?.();
    if (calculator instanceof WideCalculator) calculator.destroy();
    this.#current = undefined;
    this.#modulus.fill(0);
  }
}

/** Copies a modulus without its leading zeros, and checks it by its length and its lowest byte alone. */
function significantBytes(modulus: Uint8Array): Uint8Array {
  const start = modulus.findIndex((byte) => byte !== 0);
  const length = start < 0 ? 0 : modulus.length - start;
  if (8 * length > MAX_RING_BITS) {
    throw new FieldError('MODULUS_TOO_LARGE', `the modulus is longer than the limit of ${MAX_RING_BITS} bits`);
  }
  if (length === 0 || (modulus[modulus.length - 1] & 1) === 0 || (length === 1 && modulus[start] === 1)) {
    throw new FieldError('INVALID_MODULUS', 'the modulus must be odd and at least 3');
  }
  return new Uint8Array(modulus.subarray(start));
}

/**
 * Returns the ring of an odd modulus of at most 16,384 bits. Give a secret modulus as big-endian bytes.
 * @throws A `FieldError`: `INVALID_MODULUS` unless the modulus is an odd number of at least 3, `MODULUS_TOO_LARGE`, or
 * `BACKEND_UNAVAILABLE` if the back end that is asked for cannot run.
 * @example
 * ```ts
 * import { residueRing } from '@anycurve/field';
 *
 * const ring = residueRing(Uint8Array.of(0x0c, 0xa1));
 * const power = ring.power(ring.fromBigInt(65n), Uint8Array.of(17));
 * console.log(ring.toBigInt(power)); // 2790n
 * ring.destroy();
 * ```
 */
export function residueRing(modulus: Uint8Array | bigint, options: BackendOptions = {}): ResidueRing {
  if (isBytes(modulus)) return new ResidueRing(significantBytes(modulus), options);
  checkModulus(modulus, MAX_RING_BITS);
  return new ResidueRing(bigIntToBytes(modulus, byteLength(modulus)), options);
}

/**
 * Returns `ring.power(base, exponent)` for each entry. On the `limb` back end, two neighbours whose moduli have about the
 * same length take the time of one. Timing depends on the lengths of the moduli and of the exponents alone.
 * @throws A `FieldError`: `WRONG_MODULUS` if a base is of another ring, `DESTROYED`, or `INVALID_ARGUMENT`.
 * @example
 * ```ts
 * import { powerEach, residueRing } from '@anycurve/field';
 *
 * const [p, q] = [residueRing(1_000_003n), residueRing(1_000_033n)];
 * const [modP, modQ] = powerEach([
 *   { ring: p, base: p.fromBigInt(2n), exponent: Uint8Array.of(10) },
 *   { ring: q, base: q.fromBigInt(3n), exponent: Uint8Array.of(5) },
 * ]);
 * console.log(p.toBigInt(modP), q.toBigInt(modQ)); // 1024n 243n
 * ```
 */
export function powerEach(exponentiations: readonly Exponentiation[]): FieldElement[] {
  requireArgument(Array.isArray(exponentiations), 'the exponentiations must be an array');
  for (const entry of exponentiations) {
    requireArgument(isOptions(entry) && entry.ring instanceof ResidueRing, 'each exponentiation needs a residue ring');
    requireBytes(entry.exponent, 'the exponent');
  }
  const results: FieldElement[] = [];
  while (results.length < exponentiations.length) {
    const [one, other] = exponentiations.slice(results.length, results.length + 2);
    const pair = other === undefined ? undefined : ResidueRing.powerPair(one, other);
    results.push(...(pair ?? [one.ring.power(one.base, one.exponent)]));
  }
  return results;
}
