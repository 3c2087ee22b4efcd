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
