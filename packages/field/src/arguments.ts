import { bytesRequirement } from '@anycurve/internal/arguments';
import { FieldError } from './errors.ts';

const refuse = (message: string): FieldError => new FieldError('INVALID_ARGUMENT', message);

export function requireArgument(isGood: boolean, expectation: string): void {
  if (!isGood) throw refuse(expectation);
}

export const requireBytes = /* @__PURE__ */ bytesRequirement(refuse);
