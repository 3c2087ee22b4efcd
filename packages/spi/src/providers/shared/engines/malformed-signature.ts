import { MalformedSignatureError } from '@anycurve/curves';
import { SignatureError } from '../../../base/errors.ts';

/** Runs a verification, and reports a malformed signature as Java's contract has it. */
export function checkingForm(verify: () => boolean): boolean {
  try {
    return verify();
  } catch (cause) {
    if (!(cause instanceof MalformedSignatureError)) throw cause;
    throw new SignatureError(cause.message, { cause, code: cause.code });
  }
}
