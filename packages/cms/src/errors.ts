import { DerError } from '@anycurve/der';
import { X509Error } from '@anycurve/x509';

/** The faults of input that is read, and of arguments. */
export type CmsFormatErrorCode =
  'MALFORMED' | 'UNSUPPORTED_FORMAT' | 'UNSUPPORTED_ALGORITHM' | 'LIMIT_EXCEEDED' | 'INVALID_ARGUMENT' | 'KEY_MISMATCH';

/** Why a signature or a time stamp was not accepted. */
export type CmsSignatureErrorCode =
  | 'NO_SIGNERS'
  | 'CONTENT_REQUIRED'
  | 'SIGNER_NOT_FOUND'
  | 'CONTENT_MISMATCH'
  | 'BAD_ATTRIBUTE'
  | 'BAD_SIGNATURE'
  | 'BAD_CHAIN'
  | 'BAD_TIMESTAMP'
  | 'LEGACY_ALGORITHM'
  | 'TIMESTAMP_REFUSED';

/** Why a message was not decrypted. */
export type CmsDecryptionErrorCode = 'RECIPIENT_NOT_FOUND' | 'DECRYPTION_FAILED' | 'NOT_AUTHENTICATED';

/** Every code that a `CmsError` can have. */
export type CmsErrorCode = CmsFormatErrorCode | CmsSignatureErrorCode | CmsDecryptionErrorCode;

/**
 * A message cannot be read, written, trusted or opened. Every call of this package throws it, and says with which codes.
 * These can come from any of them:
 *
 * - `MALFORMED`: the input is damaged.
 * - `UNSUPPORTED_FORMAT`, `UNSUPPORTED_ALGORITHM`: it is another kind of message, or uses what this package lacks.
 * - `LIMIT_EXCEEDED`: it is beyond one of `CMS_LIMITS`.
 * - `INVALID_ARGUMENT`: an argument or an option is wrong, unknown or missing.
 */
export class CmsError extends Error {
  /** The name of the class. */
  override readonly name: string = 'CmsError';
  /** The kind of fault. Codes are stable; messages are not. */
  readonly code: CmsErrorCode;

  /** Makes an error. The message must not hold a secret. */
  constructor(code: CmsErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/** Makes the error for an argument that is wrong. */
export function invalidArgument(message: string): CmsError {
  return new CmsError('INVALID_ARGUMENT', message);
}

/** Runs a parser, and turns a fault of the encoding, or of a name or certificate in it, into an error that says where. */
export function reading<Value>(what: string, parse: () => Value): Value {
  try {
    return parse();
  } catch (cause) {
    if (!(cause instanceof DerError || cause instanceof X509Error)) throw cause;
    if (cause.code === 'DER_LIMIT_EXCEEDED' || cause.code === 'LIMIT_EXCEEDED') {
      throw new CmsError('LIMIT_EXCEEDED', `${what} is refused: ${cause.message}`, { cause });
    }
    const code = cause.code === 'UNSUPPORTED_ALGORITHM' ? cause.code : 'MALFORMED';
    throw new CmsError(code, `${what} cannot be read: ${cause.message}`, { cause });
  }
}

/** Runs an encoder, and turns a value that it cannot write into an error that says what was being written. */
export function writing<Value>(what: string, encode: () => Value): Value {
  try {
    return encode();
  } catch (cause) {
    if (!(cause instanceof DerError || cause instanceof X509Error)) throw cause;
    const code = cause.code === 'UNSUPPORTED_ALGORITHM' ? cause.code : 'INVALID_ARGUMENT';
    throw new CmsError(code, `cannot write ${what}: ${cause.message}`, { cause });
  }
}

/** Gives the result of a check, or its refusal. A fault of the caller's, or a limit that is reached, ends all work. */
export function outcome<Value>(check: () => Value): Value | CmsError {
  try {
    return check();
  } catch (error) {
    if (error instanceof CmsError && error.code !== 'INVALID_ARGUMENT' && error.code !== 'LIMIT_EXCEEDED') return error;
    throw error;
  }
}
