import { CKF, CKO, CKU } from '../cryptoki/constants.ts';
import type { Session } from '../cryptoki/session.ts';
import { isNssSlot, type Slot } from '../cryptoki/slots.ts';
import type { Steps } from '../cryptoki/steps.ts';
import { isAnswer, isRefusal, Pkcs11Error } from '../errors.ts';
import { type Pin, type Pins, samePin } from './pins.ts';
import type { SessionPool } from './session-pool.ts';
import { type Role, type TokenInfo, warningFor } from './token-info.ts';

const ROLES = {
  user: { type: CKU.USER, locked: CKF.USER_PIN_LOCKED, noun: 'PIN' },
  officer: { type: CKU.SO, locked: CKF.SO_PIN_LOCKED, noun: "security officer's PIN" },
};

/** What a token that has no logins says to one. */
const NO_SUCH_LOGIN = ['CKR_USER_PIN_NOT_INITIALIZED', 'CKR_USER_TYPE_INVALID', 'CKR_FUNCTION_NOT_SUPPORTED'];

/** The logins that keep a PIN, for keys that ask for it at each use. */
const keepers = new WeakMap<object, Set<Login>>();

/**
 * Says whether a token has a user PIN. Private objects need a login even if CKF_LOGIN_REQUIRED is off (PKCS#11 §4.4).
 * But NSS turns that flag off just when its database has no password, and then refuses every PIN.
 */
export function takesPin(slot: Slot): boolean {
  return (slot.flags & (isNssSlot(slot) ? CKF.LOGIN_REQUIRED : CKF.LOGIN_REQUIRED | CKF.USER_PIN_INITIALIZED)) !== 0;
}

/** What a login needs of its token. */
interface Token extends SessionPool {
  readonly info: TokenInfo;
  readonly place: string;
  readonly flags: number;
}

/** One provider's part in the login to a token. A PIN is presented once, and kept only if a key asks at each use. */
export class Login {
  readonly #token: Token;
  readonly #slot: Slot;
  #kept: Pin | undefined;
  #hasSucceeded = false;

  constructor(token: Token, slot: Slot) {
    this.#token = token;
    this.#slot = slot;
  }

  /** Says whether private objects can be seen. */
  async isDone(): Promise<boolean> {
    return !takesPin(this.#slot) || this.#isLoggedIn();
  }

  /** Says whether new keys are to be private. They are not only where the token is being used without any login. */
  *protectsKeys(session: Session): Steps<boolean> {
    return this.#token.info.loginRequired || this.#hasSucceeded || (yield* session.isLoggedIn());
  }

  /** Logs in, unless this process already has, or the token demands no login and there is no PIN. */
  perform(pins: Pins): Promise<void> {
    return this.#token.presence.logins.take(() => this.#asUser(pins));
  }

  /**
   * Runs `prepare` as the user and `work` as the security officer, and ends logged in as the user. A token has one
   * login at a time, and logging out would void other providers' keys, so none may be logged in.
   */
  asOfficer<Plan>(pins: Pins, prepare: () => Promise<Plan>, work: (plan: Plan) => Promise<void>): Promise<Plan> {
    const logOut = (): Promise<void> => this.#token.runAsync((session) => session.logOut());
    return this.#token.presence.logins.take(async () => {
      if (await this.#isLoggedIn()) {
        const message = `the security officer cannot log in to ${this.#token} beside its user: close its providers first`;
        throw new Pkcs11Error('LOGIN_CONFLICT', message, { returnValue: 'CKR_USER_ANOTHER_ALREADY_LOGGED_IN' });
      }
      const pin = await this.#require(pins, 'officer');
      let plan: Plan;
      try {
        await this.#asUser(pins);
        plan = await prepare();
        await logOut();
        await this.#present(pins, 'officer', pin);
        await work(plan);
      } finally {
        await logOut();
      }
      await this.#asUser(pins);
      return plan;
    });
  }

  /** Keeps the PIN, if there is one, for a key with CKA_ALWAYS_AUTHENTICATE. */
  async keep(pins: Pins): Promise<void> {
    if (this.#kept !== undefined) return;
    const pin = await this.#obtain(pins, 'user');
    if (pin === undefined || pin?.length === 0 || !this.#token.isOpen) return;
    this.#kept = pin && pin.slice();
    this.#keepers().add(this);
  }

  /** Presents the PIN again, for such a key. A PIN that fails is forgotten, by every provider that has it. */
  *repeat(session: Session): Steps {
    if (this.#kept === undefined) {
      throw missing('the key asks for the PIN at each use, and none is at hand: open it again with its PIN');
    }
    // A copy, since a PIN that was wiped while the token read it would count as a wrong try.
    const pin = this.#kept && this.#kept.slice();
    try {
      yield* session.logIn(CKU.CONTEXT_SPECIFIC, pin);
    } catch (error) {
      for (const login of this.#keepers()) if (samePin(login.#kept as Pin, pin)) login.forget();
      throw error;
    } finally {
      pin?.fill(0);
    }
  }

  /** Wipes the PIN, if it was kept. */
  forget(): void {
    this.#kept?.fill(0);
    this.#kept = undefined;
    this.#keepers().delete(this);
  }

  #keepers(): Set<Login> {
    const { presence } = this.#token;
    if (!keepers.has(presence)) keepers.set(presence, new Set());
    return keepers.get(presence) as Set<Login>;
  }

  #isLoggedIn(): Promise<boolean> {
    return this.#token.runAsync((session) => session.isLoggedIn());
  }

  async #asUser(pins: Pins): Promise<void> {
    if (!this.#token.info.loginRequired) {
      if (!(await this.#volunteer(pins))) return;
    } else if (!(await this.#isLoggedIn())) {
      await this.#present(pins, 'user', await this.#require(pins, 'user'));
    }
    this.#hasSucceeded = true;
    if (await this.#token.runAsync(hasKeyThatAsks)) await this.keep(pins);
  }

  /** Logs in to a token that does not demand it, if a PIN is offered. Says whether there is a login. */
  async #volunteer(pins: Pins): Promise<boolean> {
    const source = pins.sources.user;
    const isWorthTrying = takesPin(this.#slot) || !(source?.asker || isNssSlot(this.#slot));
    if (!source || !isWorthTrying) return false;
    if (await this.#isLoggedIn()) return true;
    const pin = await this.#obtain(pins, 'user');
    if (pin === undefined || pin?.length === 0) return false;
    try {
      await this.#present(pins, 'user', pin);
      return true;
    } catch (error) {
      if (isAnswer(error, 'C_Login', NO_SUCH_LOGIN)) return false;
      throw error;
    }
  }

  async #present(pins: Pins, role: Role, pin: Pin): Promise<void> {
    try {
      await this.#token.runAsync((session) => session.logIn(ROLES[role].type, pin));
    } catch (cause) {
      if (!(cause instanceof Pkcs11Error)) throw cause;
      const error = role === 'officer' ? blameOfficer(cause) : cause;
      const isVerdict = error.code !== 'SESSION_LOST' && !isAnswer(error, 'C_Login', NO_SUCH_LOGIN);
      if (isVerdict) pins.reject(this.#token.place, role, pin, error);
      throw error;
    }
  }

  async #require(pins: Pins, role: Role): Promise<Pin> {
    const pin = await this.#obtain(pins, role);
    if (pin === null || pin?.length) return pin;
    throw missing(
      `${this.#token} needs a ${ROLES[role].noun}, and ${pin ? 'the one given is empty' : 'none was given'}`,
    );
  }

  async #obtain(pins: Pins, role: Role): Promise<Pin | undefined> {
    const { flags, info, place } = this.#token;
    if (flags & ROLES[role].locked) {
      const message = `the ${ROLES[role].noun} of ${this.#token} is locked`;
      throw new Pkcs11Error('PIN_LOCKED', message, { returnValue: 'CKR_PIN_LOCKED' });
    }
    const shown = role === 'user' ? info : { ...info, warning: warningFor(role, flags) };
    const pin = flags & CKF.PROTECTED_AUTHENTICATION_PATH ? null : await pins.read(place, role, shown);
    if (pin !== undefined) pins.assertUntried(place, role, pin);
    return pin;
  }
}

function missing(message: string): Pkcs11Error {
  return new Pkcs11Error('PIN_REQUIRED', message, { returnValue: 'CKR_USER_NOT_LOGGED_IN' });
}

/** Where two PINs were given, the message must say which one failed. */
function blameOfficer(cause: Pkcs11Error): Pkcs11Error {
  const { code, returnValue, functionName } = cause;
  if (code !== 'PIN_INCORRECT' && code !== 'PIN_LOCKED') return cause;
  const message = `the security officer's PIN is ${code === 'PIN_LOCKED' ? 'locked' : 'wrong'}`;
  return new Pkcs11Error(code, message, { returnValue, functionName });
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
