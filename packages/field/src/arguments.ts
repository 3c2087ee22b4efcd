// Plain JavaScript has no types, and most wrong ones would be read as zeros or ignored, without any error.
import { FieldError } from './errors.ts';

/** Whether a value is a `Uint8Array`, of this realm or another. */
export function isBytes(value: unknown): value is Uint8Array {
  return ArrayBuffer.isView(value) && (value as Uint8Array)[Symbol.toStringTag] === 'Uint8Array';
}

/** Whether a value can be an object of options, and is not an option's value that was passed in its place. */
export function isOptions(value: unknown): boolean {
  return typeof value === 'object' && value !== null && !ArrayBuffer.isView(value);
}

export function requireArgument(isGood: boolean, expectation: string): void {
  if (!isGood) throw new FieldError('INVALID_ARGUMENT', expectation);
}

export function requireBytes(value: Uint8Array): void {
  requireArgument(isBytes(value), 'bytes must be given as a Uint8Array');
}
