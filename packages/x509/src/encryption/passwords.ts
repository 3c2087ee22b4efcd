import { utf16, utf8, withSecret } from '../bytes.ts';
import { invalidArgument, PasswordError } from '../errors.ts';
import { Budget, checkLimit, X509_LIMITS } from '../limits.ts';
import type { Rules } from '../options.ts';

/** How to open protected files. */
export interface PasswordOptions {
  /** The password, or a function that gives it. The function is called at most once, and only if it is needed. */
  password?: string | (() => string | undefined);
  /** The iterations of password hashing that the file may cause, in all. By default 4,000,000. */
  maxIterations?: number;
}

/** The rules for `PasswordOptions`. */
export const PASSWORD_RULES: Rules<PasswordOptions> = {
  password: ['a string or a function', (value) => typeof value === 'string' || typeof value === 'function'],
  maxIterations: ['a positive number', (value) => typeof value === 'number' && value >= 1],
};

/** How something takes a password. */
export interface Lock {
  /** How the password becomes bytes: as PKCS#5 has it, or as PKCS#12 does. */
  encoding: 'utf8' | 'bmp';
  /** The iterations that one try takes. */
  cost: number;
}

const WORK = 'the number of iterations of password hashing (maxIterations)';

/** Above this cost it is quicker to ask for the password than to find out whether it is empty. */
const MAX_COST_BEFORE_ASKING = 250_000;

/** The password of one file, and the work that the file may cause with it. */
export class Passwords {
  readonly work: Budget;
  readonly #maxIterations: number;
  #source: PasswordOptions['password'];

  constructor({ password, maxIterations = X509_LIMITS.kdfIterations }: PasswordOptions, work?: Budget) {
    this.#source = password;
    this.#maxIterations = maxIterations;
    this.work = work ?? new Budget(WORK, maxIterations);
  }

  /** The password, if it is at hand without asking. */
  get known(): string | undefined {
    return typeof this.#source === 'string' ? this.#source : undefined;
  }

  /** Gives another password for the same file, which draws on the same allowance of work. */
  withPassword(password: string | undefined): Passwords {
    if (password !== undefined) checkPassword(password);
    return new Passwords({ password, maxIterations: this.#maxIterations }, this.work);
  }

  /** Gives the same password with a new allowance of work, for a later call. */
  renewed(): Passwords {
    return new Passwords({ password: this.#source, maxIterations: this.#maxIterations });
  }

  /** Gives the password, asking for it if need be, or `undefined` if there is none to be had. */
  ask(): string | undefined {
    if (typeof this.#source === 'function') this.#source = this.#source();
    if (this.#source !== undefined) checkPassword(this.#source);
    return this.#source;
  }

  /**
   * Gives what `open` makes of the password, or `undefined` if it takes none of its encodings. Each try is paid for
   * first. Without a password at hand the empty one is tried: many tools write it when they mean none.
   */
  unlock<Value>(
    what: string,
    { encoding, cost }: Lock,
    open: (password: Uint8Array) => Value | undefined,
  ): Value | undefined {
    const tryOne = (password: Uint8Array): Value | undefined => {
      this.work.spend(cost);
      return open(password);
    };
    if (cost > MAX_COST_BEFORE_ASKING) {
      checkLimit(WORK, cost, this.#maxIterations);
      this.ask();
    }
    const unprotected = this.known === undefined ? tryEncodings('', encoding, tryOne) : undefined;
    if (unprotected !== undefined) return unprotected;
    const password = this.ask();
    if (password === undefined) throw passwordRequired(what);
    return tryEncodings(password, encoding, tryOne);
  }
}

/** Refuses a password that is not text. */
export function checkPassword(password: unknown): asserts password is string {
  if (typeof password !== 'string') throw invalidArgument('a password must be a string');
}

/** Encodes a password as RFC 7292 §B.1 has it: UTF-16 with a terminator. */
export function bmpPassword(password: string): Uint8Array {
  return utf16(`${password}\0`);
}

function tryEncodings<Value>(
  password: string,
  encoding: Lock['encoding'],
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
