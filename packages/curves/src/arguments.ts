// Plain JavaScript has no types. A string for bytes would be signed as zeros, and a misplaced option would be ignored.
import { isBytes, isOptions } from '@anycurve/field/machine';
import { CurveError } from './errors.ts';

export function requireArgument(isGood: boolean, what: string, expectation: string): void {
  if (!isGood) throw new CurveError('INVALID_ARGUMENT', `${what} must be ${expectation}`);
}

export function requireBytes(value: Uint8Array, what: string): void {
  requireArgument(isBytes(value), what, 'a Uint8Array');
}

export function requireOptions(value: object): void {
  requireArgument(isOptions(value), 'the options', 'an object');
}

export function requireOneOf<Value>(value: Value, allowed: readonly Value[], what: string): void {
  if (!allowed.includes(value)) requireArgument(false, what, allowed.join(' or '));
}

/** The constructors of points and scalars check nothing, so they take this, which only this package has. */
export const CHECKED = Symbol();
