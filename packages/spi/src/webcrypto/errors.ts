import { messageOf } from '@anycurve/internal/arguments';

/** The names that the Web Cryptography API gives its errors. A value of the wrong type is a plain `TypeError`. */
export type ErrorName = 'DataError' | 'InvalidAccessError' | 'NotSupportedError' | 'OperationError' | 'SyntaxError';

/** Makes an error as the platform would. */
export function domError(name: ErrorName, message: string): DOMException {
  return new DOMException(message, name);
}

/** Gives a provider's error the name that WebCrypto has for it, unless it has one. The original is the `cause`. */
function renamed(name: ErrorName, cause: unknown): DOMException {
  return cause instanceof DOMException ? cause : Object.assign(domError(name, messageOf(cause)), { cause });
}

/** Runs `work`, and reports any failure under the given name. */
export function failingAs<Result>(name: ErrorName, work: () => Result): Result {
  try {
    return work();
  } catch (cause) {
    throw renamed(name, cause);
  }
}

/** Runs a provider's part of an operation, and reports any failure as an `OperationError`. */
export async function operation<Result>(work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (cause) {
    throw renamed('OperationError', cause);
  }
}
