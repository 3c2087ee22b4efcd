import { printable } from '@anycurve/internal/text';
import { ProviderError } from '@anycurve/spi';

/** Why work with a token failed. */
export type Pkcs11ErrorCode =
  | 'INVALID_URI'
  | 'AMBIGUOUS_URI'
  | 'MODULE_NOT_FOUND'
  | 'MODULE_FAILED'
  | 'TOKEN_NOT_FOUND'
  | 'OBJECT_NOT_FOUND'
  | 'OBJECT_EXISTS'
  | 'KEY_MISMATCH'
  | 'PIN_REQUIRED'
  | 'PIN_UNREADABLE'
  | 'PIN_INCORRECT'
  | 'PIN_LOCKED'
  | 'LOGIN_CONFLICT'
  | 'SESSION_LOST'
  | 'CLOSED'
  | 'NOT_SUPPORTED'
  | 'BAD_RESPONSE'
  | 'TOKEN_FAILED';

/** What a `Pkcs11Error` may carry besides its message. */
export interface Pkcs11ErrorOptions extends ErrorOptions {
  /** The name of a PKCS#11 return value. */
  returnValue?: string;
  /** The PKCS#11 function that returned it. */
  functionName?: string;
}

/**
 * A failure of a module, a token or a URI. Its message never holds a PIN, and is safe to show in a terminal.
 *
 * Each function names the codes that are its own. Any use of an open token or of its keys may also fail with:
 *
 * - `CLOSED` after the provider's `close`, or `SESSION_LOST` once the token has been pulled. Open it again.
 * - `OBJECT_NOT_FOUND` if the key was deleted, or `PIN_REQUIRED` if it needs a login that is not there.
 * - `PIN_INCORRECT` or `PIN_LOCKED` if a key asks for the PIN at each use, and the token refuses it.
 * - `NOT_SUPPORTED` if the token lacks the mechanism or the curve, or if the key may not be used so.
 * - `BAD_RESPONSE` if the token's answer is not valid, or `TOKEN_FAILED` for any other failure.
 */
export class Pkcs11Error extends ProviderError {
  /** A stable identifier for programs to test. */
  declare readonly code: Pkcs11ErrorCode;
  /** What the module returned, such as `CKR_PIN_INCORRECT`. If no call failed, the value that is closest, if any. */
  readonly returnValue: string | undefined;
  /** The function that failed, such as `C_Login`, if one did. */
  readonly functionName: string | undefined;

  /** Makes an error, whose message ends with the return value. */
  constructor(code: Pkcs11ErrorCode, message: string, options: Pkcs11ErrorOptions = {}) {
    const { returnValue, functionName, ...rest } = options;
    const origin = returnValue ? ` (${returnValue}${functionName ? ` from ${functionName}` : ''})` : '';
    // Labels come from the token, and a message may hold a URI that is to be typed back in.
    super(printable(message, encodeURIComponent) + origin, { ...rest, code });
    this.returnValue = returnValue;
    this.functionName = functionName;
  }
}

/** Says whether the module itself turned a call down, while the token, the login and the key are still there. */
export function isRefusal(error: unknown): error is Pkcs11Error {
  if (!(error instanceof Pkcs11Error) || error.functionName === undefined) return false;
  return error.code === 'NOT_SUPPORTED' || error.code === 'TOKEN_FAILED';
}

/** Says whether a function of the module failed with one of these return values. */
export function isAnswer(error: unknown, functionName: string, returnValues: readonly string[]): boolean {
  if (!(error instanceof Pkcs11Error) || error.functionName !== functionName) return false;
  return returnValues.includes(error.returnValue ?? '');
}

/** The error for something that a token's list of mechanisms rules out. */
export function unsupported(message: string): Pkcs11Error {
  return new Pkcs11Error('NOT_SUPPORTED', message, { returnValue: 'CKR_MECHANISM_INVALID' });
}

/** The error for a URI that fits several things where one is needed. */
export function ambiguous(what: string, uris: readonly string[]): Pkcs11Error {
  const message = `the URI matches ${uris.length} ${what}; choose one of ${listSome(uris)}`;
  return new Pkcs11Error('AMBIGUOUS_URI', message, { returnValue: 'CKR_TEMPLATE_INCOMPLETE' });
}

const MAX_LISTED = 8;

/** Joins the first few of a list, for a message. */
export function listSome(items: readonly string[]): string {
  const more = items.length > MAX_LISTED ? ` and ${items.length - MAX_LISTED} more` : '';
  return items.slice(0, MAX_LISTED).join(', ') + more;
}
