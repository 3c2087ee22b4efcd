import { CmsError } from '@anycurve/cms';
import { DerError } from '@anycurve/der';
import { bytesRequirement } from '@anycurve/internal/arguments';
import { is, type OptionsCheck, optionsCheck } from '@anycurve/internal/options';
import { X509Error } from '@anycurve/x509';

/** What went wrong. */
export type EmrtdErrorCode =
  | 'INVALID_ARGUMENT'
  | 'INVALID_MRZ'
  | 'MALFORMED'
  | 'LIMIT_EXCEEDED'
  | 'UNSUPPORTED'
  // Refusing a document or a master list
  | 'DATA_GROUP_CHANGED'
  | 'DATA_GROUP_NOT_LISTED'
  | 'BAD_SIGNATURE'
  | 'SIGNER_NOT_FOUND'
  | 'UNTRUSTED'
  | 'BAD_CERTIFICATE'
  | 'WRONG_PURPOSE'
  | 'EXPIRED'
  | 'NOT_YET_VALID'
  | 'REVOKED'
  | 'WRONG_COUNTRY'
  | 'CARD_ACCESS_CHANGED'
  | 'CHIP_KEY_NOT_COVERED'
  | 'NOT_CHECKED'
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

/**
 * Every error of this package. Its message never holds a part of an MRZ, a password or a key. The codes are:
 *
 * - For any input: `INVALID_ARGUMENT` for a wrong type or an unknown option, `INVALID_MRZ`, `MALFORMED` for damaged
 *   bytes, `LIMIT_EXCEEDED`, and `UNSUPPORTED` for a protocol, an algorithm or a key that cannot be used.
 * - For a chip or a reader: those that `readDocument` and `connectReader` name.
 * - For a document or a master list that is refused: those that `verifyDocument` and `TrustStore.load` name.
 */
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

/** Refuses an option that is unknown or of the wrong type. */
export const checkOptions: OptionsCheck = /* @__PURE__ */ optionsCheck(invalidArgument);

/** Gives the members of a collection, and refuses one that is not of the class. */
export function listOf<Item>(items: Iterable<Item>, kind: { name: string; prototype: Item }): Item[] {
  const [, isIterable] = is.iterable;
  const list = isIterable(items) ? [...items] : undefined;
  if (list?.every((item) => Object.prototype.isPrototypeOf.call(kind.prototype, item as object))) return list;
  throw invalidArgument(`expected a list of ${kind.name}: read files with parseAll of @anycurve/x509`);
}

/** Gives the result of a step, or the error with which this package refused. Any other exception passes through. */
export function attempt<Value>(step: () => Value): Value | EmrtdError {
  try {
    return step();
  } catch (error) {
    if (error instanceof EmrtdError) return error;
    throw error;
  }
}

/** Gives the result of a step, or nothing if this package refuses its input. */
export function ifUsable<Value>(step: () => Value): Value | undefined {
  const result = attempt(step);
  return result instanceof EmrtdError ? undefined : result;
}

/** Whether an exception is a refusal of input by one of the packages below this one. */
export function isFormatError(error: unknown): error is DerError | X509Error | CmsError {
  return error instanceof DerError || error instanceof X509Error || error instanceof CmsError;
}

/** Runs a parser, and turns a fault of the encoding into an error that says what was being read. */
export function reading<Value>(what: string, parse: () => Value): Value {
  try {
    return parse();
  } catch (cause) {
    if (!(isFormatError(cause) || cause instanceof EmrtdError)) throw cause;
    if (cause.code === 'DER_LIMIT_EXCEEDED' || cause.code === 'LIMIT_EXCEEDED') {
      throw new EmrtdError('LIMIT_EXCEEDED', `${what} is refused: ${cause.message}`, { cause });
    }
    if (cause instanceof EmrtdError && cause.code !== 'MALFORMED') throw cause;
    if (cause.code === 'UNSUPPORTED_FORMAT') {
      throw new EmrtdError('MALFORMED', `${what} cannot be read: ${cause.message}`, { cause });
    }
    throw new EmrtdError('MALFORMED', `${what} is damaged: ${cause.message}`, { cause });
  }
}
