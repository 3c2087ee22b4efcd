import { DerError } from '@anycurve/der';

export { quote } from '@anycurve/internal/text';

/** The faults of input that is read, and of values that are written. */
export type FormatErrorCode =
  | 'MALFORMED'
  | 'NOT_FOUND'
  | 'UNSUPPORTED_FORMAT'
  | 'UNSUPPORTED_ALGORITHM'
  | 'LIMIT_EXCEEDED'
  | 'INVALID_ARGUMENT'
  | 'WEAK_KEY'
  | 'KEY_MISMATCH';

/** Why a protected file stayed shut. */
export type PasswordErrorCode = 'PASSWORD_REQUIRED' | 'WRONG_PASSWORD';

/** Why a certificate was not accepted. */
export type ChainErrorCode =
  | 'UNTRUSTED'
  | 'BAD_SIGNATURE'
  | 'EXPIRED'
  | 'NOT_YET_VALID'
  | 'REVOKED'
  | 'REVOCATION_UNKNOWN'
  | 'HOSTNAME_MISMATCH'
  | 'WRONG_PURPOSE'
  | 'NOT_A_CA'
  | 'PATH_TOO_LONG'
  | 'NAME_NOT_PERMITTED'
  | 'POLICY_VIOLATION'
  | 'UNKNOWN_CRITICAL_EXTENSION'
  | 'LEGACY_ALGORITHM'
  | 'WEAK_KEY'
  | 'UNSUPPORTED_ALGORITHM'
  | 'MALFORMED'
  | 'LIMIT_EXCEEDED';

/** Every code that an error of this package can have. */
export type X509ErrorCode = FormatErrorCode | PasswordErrorCode | ChainErrorCode;

/**
 * The base of this package's errors. It is thrown itself for a file that cannot be read, or an argument that is wrong,
 * with a {@link FormatErrorCode}, and by `verifyOcspResponse` with `REVOKED` or `REVOCATION_UNKNOWN`.
 */
export class X509Error<Code extends X509ErrorCode = X509ErrorCode> extends Error {
  /** The name of the class. */
  override readonly name: string = 'X509Error';
  /** The kind of fault. Codes are stable; messages are not. */
  readonly code: Code;

  /** Makes an error. The message must not hold a secret. */
  constructor(code: Code, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/**
 * A file or a key is encrypted, and its password is missing (`PASSWORD_REQUIRED`) or wrong (`WRONG_PASSWORD`). One that
 * is known to be damaged gives an `X509Error` with `MALFORMED` instead.
 */
export class PasswordError extends X509Error<PasswordErrorCode> {
  /** The name of the class. */
  override readonly name: string = 'PasswordError';
}

/** Makes the error for an argument that is wrong. */
export function invalidArgument(message: string): X509Error {
  return new X509Error('INVALID_ARGUMENT', message);
}

/** Makes the error for what is no key of @anycurve/spi, such as PEM text, a KeyObject, a CryptoKey or a bare scalar. */
export function notAKey(message: string, reader: 'readPrivateKey' | 'readPublicKey'): X509Error {
  return invalidArgument(`${message}: ${reader} makes one from PEM, DER, a JWK or a KeyObject`);
}

/** Runs a parser, and turns a fault of the encoding into an error that says what was being read. */
export function reading<Value>(what: string, parse: () => Value): Value {
  try {
    return parse();
  } catch (cause) {
    if (!(cause instanceof DerError)) throw cause;
    if (cause.code === 'DER_LIMIT_EXCEEDED') {
      throw new X509Error('LIMIT_EXCEEDED', `${what} is refused: ${cause.message}`, { cause });
    }
    throw new X509Error('MALFORMED', `${what} is damaged: ${cause.message}`, { cause });
  }
}

/** Runs an encoder, and turns a value that DER cannot hold into an error that says what was being written. */
export function writing<Value>(what: string, encode: () => Value): Value {
  try {
    return encode();
  } catch (cause) {
    if (!(cause instanceof DerError)) throw cause;
    throw new X509Error('INVALID_ARGUMENT', `cannot write ${what}: ${cause.message}`, { cause });
  }
}

/** Gives the result of a step, or the error with which it refused its input. Any other exception passes through. */
export function attempt<Value>(step: () => Value): Value | X509Error | DerError {
  try {
    return step();
  } catch (error) {
    if (error instanceof X509Error || error instanceof DerError) return error;
    throw error;
  }
}

/** Does what `attempt` does, but lets a limit that is reached end the work. */
export function attemptWithinLimits<Value>(step: () => Value): Value | X509Error | DerError {
  const result = attempt(step);
  if (result instanceof X509Error && result.code === 'LIMIT_EXCEEDED') throw result;
  return result;
}
