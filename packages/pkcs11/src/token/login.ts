import { CKF, CKO, CKU } from '../cryptoki/constants.ts';
import type { Session } from '../cryptoki/session.ts';
import type { Steps } from '../cryptoki/steps.ts';
import { isRefusal, Pkcs11Error } from '../errors.ts';
import type { SessionPool } from './session-pool.ts';
import type { TokenInfo } from './token-info.ts';

/** Gives a PIN in an array that may be wiped, or undefined if there is none. */
export type PinReader = (token: TokenInfo) => Promise<Uint8Array | undefined>;

/** The login to a token. A PIN is presented once, and kept only if a key asks for it at each use. */
export class Login {
  readonly #pool: SessionPool;
  readonly #flags: number;
  readonly #info: TokenInfo;
  /** Null stands for the reader's own keypad. */
  #kept: Uint8Array | null | undefined;
  #lastTurn: Promise<unknown> = Promise.resolve();

  constructor(pool: SessionPool, flags: number, info: TokenInfo) {
    this.#pool = pool;
    this.#flags = flags;
    this.#info = info;
  }

  /** Says whether private objects can be seen. */
  async isDone(): Promise<boolean> {
    return !this.#info.loginRequired || this.#pool.runAsync((session) => session.isLoggedIn());
  }

  /** Logs in, unless the token needs no login or this process already has one. */
  async perform(readPin: PinReader): Promise<void> {
    if (!this.#info.loginRequired) return;
    const isDone = await this.isDone();
    if (isDone && !(await this.#pool.runAsync(hasKeyThatAsks))) return;
    const pin = await this.#obtain(readPin, isDone);
    if (pin === undefined) return;
    try {
      if (!isDone) await this.#pool.runAsync((session) => session.logIn(CKU.USER, pin));
      if (await this.#pool.runAsync(hasKeyThatAsks)) this.#kept = pin && pin.slice();
    } finally {
      pin?.fill(0);
    }
  }

  /** Presents the PIN again, for a key with CKA_ALWAYS_AUTHENTICATE. A PIN that fails is forgotten. */
  *repeat(session: Session): Steps {
    if (this.#kept === undefined) throw this.#missing('the key asks for the PIN at each use, and none is at hand');
    // A copy, since a PIN that was wiped while the token read it would count as a wrong try.
    const pin = this.#kept && this.#kept.slice();
    try {
      yield* session.logIn(CKU.CONTEXT_SPECIFIC, pin);
    } catch (error) {
      this.forget();
      throw error;
    } finally {
      pin?.fill(0);
    }
  }

  /** Runs tasks that call `repeat` one after another, so that a PIN that has gone stale costs one try and not several. */
  inTurn<Result>(task: () => Promise<Result>): Promise<Result> {
    const result = this.#lastTurn.then(task);
    this.#lastTurn = result.catch(() => undefined);
    return result;
  }

  /** Wipes the PIN, if it was kept. */
  forget(): void {
    this.#kept?.fill(0);
    this.#kept = undefined;
  }

  async #obtain(readPin: PinReader, isOptional: boolean): Promise<Uint8Array | null | undefined> {
    const token = `the token "${this.#info.label}"`;
    if (this.#flags & CKF.USER_PIN_LOCKED) {
      throw new Pkcs11Error('PIN_LOCKED', `the PIN of ${token} is locked`, { returnValue: 'CKR_PIN_LOCKED' });
    }
    if (this.#flags & CKF.PROTECTED_AUTHENTICATION_PATH) return null;
    const pin = await readPin(this.#info);
    if (pin?.length) return pin;
    if (isOptional) return undefined;
    throw this.#missing(`${token} needs a PIN, and ${pin ? 'the one given is empty' : 'none was given'}`);
  }

  #missing(message: string): Pkcs11Error {
    return new Pkcs11Error('PIN_REQUIRED', message, { returnValue: 'CKR_USER_NOT_LOGGED_IN' });
  }
}

function* hasKeyThatAsks(session: Session): Steps<boolean> {
  try {
    return (yield* session.find({ CLASS: CKO.PRIVATE_KEY, ALWAYS_AUTHENTICATE: true })).length > 0;
  } catch (error) {
    // The attribute is newer than some modules.
    if (isRefusal(error)) return false;
    throw error;
  }
}
