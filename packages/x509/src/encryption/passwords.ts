import { utf8, wiping } from '@anycurve/internal/bytes';
import { invalidArgument, PasswordError } from '../errors.ts';
import { Budget, checkLimit, X509_LIMITS } from '../limits.ts';
import { AT_LEAST_ONE, is, type Rules } from '../options.ts';
import type { Derivation } from './derive.ts';

/** How to open protected files. */
export interface PasswordOptions {
  /** The password, or a function that gives it. The function is called at most once, and only if it is needed. */
  password?: string | (() => string | undefined);
  /** The iterations of password hashing that the file may cause, in all. By default 4,000,000, or 11,000,000 for a key store. */
  maxIterations?: number;
  /** Is called before each password hash, which blocks the thread, with the iterations so far, that one's included. */
  onProgress?: (iterations: number) => void;
}

/** The rules for `PasswordOptions`. */
export const PASSWORD_RULES: Rules<PasswordOptions> = {
  password: ['a string or a function', (value) => typeof value === 'string' || typeof value === 'function'],
  maxIterations: AT_LEAST_ONE,
  onProgress: is.function,
};

const WORK = 'the number of iterations of password hashing (maxIterations)';

/** Above this cost it is quicker to ask for the password than to find out whether it is empty. */
const MAX_COST_BEFORE_ASKING = 250_000;

/** What every password of one file shares. */
interface Terms extends Pick<PasswordOptions, 'onProgress'> {
  /** The iterations of one hash, and of all together. */
  maxEach: number;
  maxTotal: number;
}

/** The password of one file, and the work that the file may cause with it. */
export class Passwords {
  readonly #terms: Terms;
  readonly #work: Budget;
  /** What the password has been hashed to, so that no hash is run twice. */
  readonly #derived = new Map<string, Uint8Array>();
  #source: PasswordOptions['password'];

  private constructor(source: PasswordOptions['password'], terms: Terms, work = new Budget(WORK, terms.maxTotal)) {
    this.#source = source;
    this.#terms = terms;
    this.#work = work;
  }

  /** Begins the reading of a file. */
  static forFile({ password, maxIterations, onProgress }: PasswordOptions, isStore = true): Passwords {
    const { kdfIterations, storeIterations } = X509_LIMITS;
    const maxTotal = maxIterations ?? (isStore ? storeIterations : kdfIterations);
    return new Passwords(password, { maxEach: maxIterations ?? kdfIterations, maxTotal, onProgress });
  }

  /** The password, if it is at hand without asking. */
  get known(): string | undefined {
    return typeof this.#source === 'string' ? this.#source : undefined;
  }

  /** Gives another password for the same file, which draws on the same allowance of work. */
  withPassword(password: string | undefined): Passwords {
    if (password !== undefined) checkPassword(password);
    return new Passwords(password, this.#terms, this.#work);
  }

  /** Lends the same password, with a new allowance of work, to a later call. */
  renewed<Value>(use: (passwords: Passwords) => Value): Value {
    const passwords = new Passwords(this.#source, this.#terms);
    try {
      return use(passwords);
    } finally {
      passwords.forgetDerived();
    }
  }

  /** Pays for work before it is done, or throws. */
  pay(iterations: number): void {
    checkLimit(WORK, iterations, this.#terms.maxEach);
    this.#work.spend(iterations);
  }

  /** Wipes the keys that have been derived. */
  forgetDerived(): void {
    for (const secrets of this.#derived.values()) secrets.fill(0);
    this.#derived.clear();
  }

  /** Gives the password, asking for it if need be, or `undefined` if there is none to be had. */
  ask(): string | undefined {
    if (typeof this.#source === 'function') this.#source = this.#source();
    if (this.#source !== undefined) checkPassword(this.#source);
    return this.#source;
  }

  /**
   * Gives what `open` makes of the hashed password, or `undefined` if it takes none of its encodings. Without a
   * password at hand the empty one is tried: many tools write it when they mean none.
   */
  unlock<Value>(
    what: string,
    derivation: Derivation,
    open: (secrets: Uint8Array) => Value | undefined,
  ): Value | undefined {
    const { encoding, cost } = derivation;
    const tryOne = (password: Uint8Array): Value | undefined => open(this.#derive(derivation, password));
    if (cost > MAX_COST_BEFORE_ASKING) {
      checkLimit(WORK, cost, this.#terms.maxEach);
      this.ask();
    }
    const unprotected = this.known === undefined ? tryEncodings('', encoding, tryOne) : undefined;
    if (unprotected !== undefined) return unprotected;
    const password = this.ask();
    if (password === undefined) throw passwordRequired(what);
    return tryEncodings(password, encoding, tryOne);
  }

  #derive({ identity, cost, derive }: Derivation, password: Uint8Array): Uint8Array {
    // The empty password, the one that was given, and their encodings all differ in length.
    const name = `${identity},${password.length}`;
    let secrets = this.#derived.get(name);
    if (!secrets) {
      this.pay(cost);
      this.#terms.onProgress?.(this.#work.spent);
      this.#derived.set(name, (secrets = derive(password)));
    }
    return secrets;
  }
}

/** Refuses a password that is not text. */
export function checkPassword(password: unknown): asserts password is string {
  if (typeof password !== 'string') throw invalidArgument('a password must be a string');
}

/** Encodes text in big-endian UTF-16, as Java and PKCS#12 hold passwords. */
export function utf16(text: string): Uint8Array {
  return new Uint8Array(2 * text.length).map((_, i) => text.charCodeAt(i >> 1) >> (i % 2 === 0 ? 8 : 0));
}

/** Encodes a password as RFC 7292 §B.1 has it: UTF-16 with a terminator. */
export function bmpPassword(password: string): Uint8Array {
  return utf16(`${password}\0`);
}

function tryEncodings<Value>(
  password: string,
  encoding: Derivation['encoding'],
  open: (password: Uint8Array) => Value | undefined,
): Value | undefined {
  if (encoding === 'utf8') return wiping(utf8(password), open);
  const standard = wiping(bmpPassword(password), open);
  if (standard !== undefined) return standard;
  // Some writers leave the terminator off the empty password, and OpenSSL before 1.1 widened each byte of UTF-8.
  if (password === '') return open(new Uint8Array());
  const widened = Array.from(utf8(password), (byte) => String.fromCharCode(byte)).join('');
  return widened === password ? undefined : wiping(bmpPassword(widened), open);
}

/** Makes the error for a password that is needed and was not given. */
export function passwordRequired(what: string): PasswordError {
  return new PasswordError('PASSWORD_REQUIRED', `${what} is protected, and needs a password`);
}

/** Makes the error for a password that does not fit. */
export function wrongPassword(what: string): PasswordError {
  return new PasswordError('WRONG_PASSWORD', `wrong password for ${what}`);
}
