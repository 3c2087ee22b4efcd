import { type BackendOptions, buildOn } from '../backend.ts';
import { BigIntMachine } from '../bigint/machine.ts';
import type { Machine } from '../calculator.ts';
import { FieldError } from '../errors.ts';
import type { Program } from '../formula.ts';
import { bitLength } from '../integers.ts';
import { LimbMachine } from '../limb/machine.ts';

/** The largest prime field, in bits. */
export const MAX_FIELD_BITS = 1024;

/** Refuses a modulus that is not an odd number from 3 up to `maxBits` bits. */
export function checkModulus(modulus: bigint, maxBits: number): void {
  if (typeof modulus !== 'bigint' || modulus < 3n || modulus % 2n === 0n) {
    throw new FieldError('INVALID_MODULUS', 'the modulus must be an odd bigint of at least 3');
  }
  if (modulus >> BigInt(maxBits) !== 0n) {
    throw new FieldError(
      'MODULUS_TOO_LARGE',
      `the modulus has ${bitLength(modulus)} bits, but the limit is ${maxBits}`,
    );
  }
}

/**
 * Builds a machine that runs a program modulo a public prime. The caller must have checked that it is prime.
 * One bit more than a field may have is allowed, since the order of a curve can exceed its field's.
 * @param program - The formulas and lookups to compile, by the names that their routines are to have.
 * @throws A `FieldError`: `INVALID_MODULUS` unless the modulus is an odd `bigint` of at least 3, `MODULUS_TOO_LARGE`,
 * `OUT_OF_SCRATCH` for a formula with too many steps, or `BACKEND_UNAVAILABLE` if the back end that is asked for cannot
 * run.
 * @example
 * ```ts
 * import { compileMachine, formula } from '@anycurve/field/machine';
 *
 * const cube = formula([1], (f, [x]) => [f.multiply(f.square(x), x)]);
 * const machine = compileMachine(101n, { cube });
 * machine.withScratch(() => {
 *   const cell = machine.allocate(1);
 *   machine.load(cell, Uint8Array.of(5));
 *   machine.routines.cube(cell, cell);
 *   console.log(machine.store(cell)[0]); // 24
 * });
 * ```
 */
export function compileMachine<Name extends string>(
  modulus: bigint,
  program: Program<Name>,
  options: BackendOptions = {},
): Machine<Name> {
  checkModulus(modulus, MAX_FIELD_BITS + 1);
  return buildOn<Machine<Name>>(options, {
    limb: () => new LimbMachine(modulus, program),
    bigint: () => new BigIntMachine(modulus, program),
  });
}
