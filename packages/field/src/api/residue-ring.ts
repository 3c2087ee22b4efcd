import { isBytes } from '@anycurve/internal/arguments';
import { perPlatform } from '@anycurve/internal/wasm';
import { type Backend, type BackendOptions, buildOn, resolveBackend } from '../backend.ts';
import { BigIntMachine } from '../bigint/machine.ts';
import type { Calculator } from '../calculator.ts';
import { checkModulus } from './compile.ts';
import { FieldError } from '../errors.ts';
import { bigIntToBytes, byteLength, bytesToBigInt } from '../integers.ts';
import { WideCalculator } from '../limb/wide-calculator.ts';
import { ModularArithmetic } from './modular-arithmetic.ts';

const MAX_RING_BITS = 16_384;

/** The integers modulo any odd number, which may be secret but for its length in bits. Get one from {@link residueRing}. */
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

/** Returns the ring of an odd modulus of at most 16,384 bits. Give a secret modulus as big-endian bytes. */
export function residueRing(modulus: Uint8Array | bigint, options: BackendOptions = {}): ResidueRing {
  if (isBytes(modulus)) return new ResidueRing(significantBytes(modulus), options);
  checkModulus(modulus, MAX_RING_BITS);
  return new ResidueRing(bigIntToBytes(modulus, byteLength(modulus)), options);
}
