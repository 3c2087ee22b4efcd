import { bytesRequirement } from '@anycurve/internal/arguments';
import { FieldError } from './errors.ts';

const refuse = (message: string): FieldError => new FieldError('INVALID_ARGUMENT', message);

export function requireArgument(isGood: boolean, expectation: string): void {
  if (!isGood) throw refuse(expectation);
}

export const requireBytes = /* @__PURE__ */ bytesRequirement(refuse);

export function requireBigInt(value: bigint, what = 'the number'): void {
  if (typeof value !== 'bigint') throw refuse(`${what} must be a bigint`);
}

export function requireExponent(exponent: bigint): void {
  requireBigInt(exponent, 'the exponent');
  if (exponent < 0n) throw new FieldError('OUT_OF_RANGE', 'the exponent is negative');
}
