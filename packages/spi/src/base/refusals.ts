import { CurveError } from '@anycurve/curves';
import { DerError } from '@anycurve/der';
import { FieldError } from '@anycurve/field';
import { IllegalArgumentError, InvalidAlgorithmParameterError, InvalidKeyError } from './errors.ts';

/** Runs `work`, and reports a refusal of its input as the error that the caller's contract names. */
export function refuseAs<Result>(
  Refusal: new (message: string, options: ErrorOptions) => Error,
  work: () => Result,
): Result {
  try {
    return work();
  } catch (cause) {
    if (!isBadInput(cause) || cause instanceof Refusal) throw cause;
    const { message } = cause as Error;
    throw new Refusal(cause instanceof DerError ? `malformed DER: ${message}` : message, { cause });
  }
}

function isBadInput(error: unknown): boolean {
  if (error instanceof FieldError && error.code === 'BACKEND_UNAVAILABLE') return false;
  const fromBelow = [CurveError, DerError, FieldError];
  const ours = [IllegalArgumentError, InvalidAlgorithmParameterError, InvalidKeyError];
  return [...fromBelow, ...ours].some((kind) => error instanceof kind);
}
