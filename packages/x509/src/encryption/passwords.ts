import { utf16, utf8, withSecret } from '../bytes.ts';
import { PasswordError, X509Error } from '../errors.ts';
import { Budget, X509_LIMITS } from '../limits.ts';

/** How to open protected files. */
export interface PasswordOptions {
  /** The password, or a function that gives it. The function is called at most once, and only if it is needed. */
  password?: string | (() => string | undefined);
  /** The iterations of password hashing that the file may ask for, in all. By default 10,000,000. */
  maxIterations?: number;
}

/** How a scheme turns a password into bytes: as PKCS#5 does, or as PKCS#12 does. */
export type PasswordEncoding = 'utf8' | 'bmp';

/** The password of one file, and the work that the file may cause with it. */
export class Passwords {
  readonly work: Budget;
  #source: PasswordOptions['password'];

  constructor({ password, maxIterations = X509_LIMITS.kdfIterations }: PasswordOptions) {
    if (password !== undefined && typeof password !== 'function') checkPassword(password);
    if (!(maxIterations >= 1)) throw new X509Error('INVALID_ARGUMENT', 'maxIterations must be a positive number');
    this.#source = password;
    this.work = new Budget('the number of iterations of password hashing', maxIterations);
  }

  /** The password, if it is at hand without asking. */
  get known(): string | undefined {
    return typeof this.#source === 'string' ? this.#source : undefined;
  }

  /** Gives the password, asking for it if need be, or `undefined` if there is none to be had. */
  ask(): string | undefined {
    if (typeof this.#source === 'function') this.#source = this.#source();
    if (this.#source !== undefined) checkPassword(this.#source);
    return this.#source;
  }

  /**
   * Gives what `open` makes of the password, or `undefined` if it takes none of its encodings.
   * Before anyone is asked, the empty password is tried: many tools write it when they mean none.
   */
  unlock<Value>(
    what: string,
    encoding: PasswordEncoding,
    open: (password: Uint8Array) => Value | undefined,
  ): Value | undefined {
    const unprotected = this.known === undefined ? tryEncodings('', encoding, open) : undefined;
    if (unprotected !== undefined) return unprotected;
    const password = this.ask();
    if (password === undefined) throw passwordRequired(what);
    return tryEncodings(password, encoding, open);
  }
}

/** Refuses a password that is not text. */
export function checkPassword(password: unknown): asserts password is string {
  if (typeof password !== 'string') throw new X509Error('INVALID_ARGUMENT', 'a password must be a string');
}

/** Encodes a password as RFC 7292 §B.1 has it: UTF-16 with a terminator. */
export function bmpPassword(password: string): Uint8Array {
  return utf16(`${password}\0`);
}

function tryEncodings<Value>(
  password: string,
  encoding: PasswordEncoding,
  open: (password: Uint8Array) => Value | undefined,
): Value | undefined {
  if (encoding === 'utf8') return withSecret(utf8(password), open);
  const standard = withSecret(bmpPassword(password), open);
  if (standard !== undefined) return standard;
  // Some writers leave the terminator off the empty password, and OpenSSL before 1.1 widened each byte of UTF-8.
  if (password === '') return open(new Uint8Array());
  const widened = Array.from(utf8(password), (byte) => String.fromCharCode(byte)).join('');
  return widened === password ? undefined : withSecret(bmpPassword(widened), open);
}

/** Makes the error for a password that is needed and was not given. */
export function passwordRequired(what: string): PasswordError {
  return new PasswordError('PASSWORD_REQUIRED', `${what} is protected, and needs a password`);
}

/** Makes the error for a password that does not fit. */
export function wrongPassword(what: string): PasswordError {
  return new PasswordError('WRONG_PASSWORD', `wrong password for ${what}`);
}
