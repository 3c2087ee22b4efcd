import { DerError } from '@anycurve/der';
import { bytesRequirement } from '@anycurve/internal/arguments';

/** What went wrong. A document that was read but does not verify gives a verdict, and no error. */
export type EmrtdErrorCode =
  | 'INVALID_ARGUMENT'
  | 'INVALID_MRZ'
  | 'MALFORMED'
  | 'LIMIT_EXCEEDED'
  | 'UNSUPPORTED'
  | 'BAD_SIGNATURE'
  | 'UNTRUSTED'
  // Reading a chip
  | 'WRONG_PASSWORD'
  | 'PASSWORD_BLOCKED'
  | 'CHIP_LOST'
  | 'CHIP_REFUSED'
  | 'CHIP_NOT_GENUINE'
  | 'SECURE_MESSAGING_FAILED'
  | 'ABORTED'
  | 'NO_READER'
  | 'NO_CHIP';

/** Every error of this package. Its message never holds a part of an MRZ, a password or a key. */
export class EmrtdError extends Error {
  /** The name of the class. */
  override readonly name: string = 'EmrtdError';
  /** The kind of fault. Codes are stable; messages are not. */
  readonly code: EmrtdErrorCode;

  /** Makes an error. The message must not hold a secret. */
  constructor(code: EmrtdErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/** Makes the error for an argument that is wrong. */
export function invalidArgument(message: string): EmrtdError {
  return new EmrtdError('INVALID_ARGUMENT', message);
}

/** Makes the error for bytes that are not what their format says. */
export function malformed(message: string): EmrtdError {
  return new EmrtdError('MALFORMED', message);
}

/** Returns a `Uint8Array` of this realm, or throws. */
export const requireBytes: (value: unknown, what: string) => Uint8Array =
  /* @__PURE__ */ bytesRequirement(invalidArgument);

/** Runs a parser, and turns a fault of the encoding into an error that says what was being read. */
export function reading<Value>(what: string, parse: () => Value): Value {
  try {
    return parse();
  } catch (cause) {
    if (!(cause instanceof DerError || cause instanceof EmrtdError)) throw cause;
    if (cause.code === 'DER_LIMIT_EXCEEDED' || cause.code === 'LIMIT_EXCEEDED') {
      throw new EmrtdError('LIMIT_EXCEEDED', `${what} is refused: ${cause.message}`, { cause });
    }
    if (cause instanceof EmrtdError && cause.code !== 'MALFORMED') throw cause;
    throw new EmrtdError('MALFORMED', `${what} is damaged: ${cause.message}`, { cause });
  }
}
