// Plain JavaScript has no types. Text in place of bytes would be written as zeros, and an ArrayBuffer read as nothing.
import { bytesRequirement } from '@anycurve/internal/arguments';
import { DerError } from './errors.ts';

const refuse = (message: string): DerError => new DerError('DER_INVALID_VALUE', message);

export const requireBytes: (value: unknown, what: string) => Uint8Array = /* @__PURE__ */ bytesRequirement(refuse);

export function requireArgument(isGood: boolean, what: string, expectation: string): void {
  if (!isGood) throw refuse(`${what} must be ${expectation}`);
}
