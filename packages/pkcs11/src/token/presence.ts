// A token's handles hold only while it stays in its slot. Once it has been pulled, or its module shut down, the module
// may give the same numbers to other sessions and other keys. So all that is open on one token is lost together.
import type { Library, ModuleState } from '../cryptoki/library.ts';
import { CKR, failure, isLoss } from '../cryptoki/return-values.ts';
import { Session } from '../cryptoki/session.ts';
import type { Slot } from '../cryptoki/slots.ts';
import type { Steps } from '../cryptoki/steps.ts';
import { Pkcs11Error } from '../errors.ts';
import { Turns } from './turns.ts';

/** One provider's share in a token. */
export interface Member {
  readonly library: Library;
  /** Its sessions. The first is used on this thread alone. */
  readonly sessions: readonly Session[];
  /** Says whether it still takes work. */
  isOpen(): boolean;
  /** Ends its work. It leaves once none of its calls is running. */
  onLoss(loss: Pkcs11Error): void;
}

/** The presences of each module that still have members. */
const presences = new WeakMap<ModuleState, Set<Presence>>();

function presencesOf({ state }: Library): Set<Presence> {
  if (!presences.has(state)) presences.set(state, new Set());
  return presences.get(state) as Set<Presence>;
}

/** One stay of a token in its slot, which all its providers share. */
export class Presence {
  /** For logging in and out. A login belongs to the whole process. */
  readonly logins = new Turns();
  /** For signatures and decryptions that present the PIN again. */
  readonly repeatedLogins = new Turns();
  readonly #library: Library;
  readonly #slot: Slot;
  /** Each with those who wait for it to leave. */
  readonly #members = new Map<Member, (() => void)[]>();
  #loss: Pkcs11Error | undefined;

  private constructor(library: Library, slot: Slot) {
    this.#library = library;
    this.#slot = slot;
  }

  /** Adds a member, whose first session is from `openSession`, to the presence of its token. */
  static join(member: Member, slot: Slot): Presence {
    const all = presencesOf(member.library);
    const presence = [...all].find((each) => each.#isIn(slot)) ?? new Presence(member.library, slot);
    presence.#members.set(member, []);
    all.add(presence);
    return presence;
  }

  /**
   * Opens a session, and ends every presence that turns out to be over: one that holds the new handle already, or one
   * in this slot whose sessions are gone. It runs on this thread, so that no stale handle is used in between.
   */
  static openSession(library: Library, slot: Slot): Session {
    let session: Session | undefined;
    try {
      return (session = library.run(Session.open(slot)));
    } finally {
      for (const presence of [...presencesOf(library)]) {
        if (session && presence.#holds(session)) presence.#lose(replaced());
        else if (presence.#isIn(slot)) presence.check();
      }
    }
  }

  /** Looks for losses that no call has met yet, and waits until the calls of all lost or closed tokens have ended. */
  static async settle(library: Library): Promise<void> {
    for (const presence of [...presencesOf(library)]) presence.check();
    const leaving = [...presencesOf(library)]
      .map((presence) => [...presence.#members])
      .filter((members) => members.every(([member]) => !member.isOpen()));
    await Promise.all(leaving.flat().map(([, waiting]) => new Promise<void>((resolve) => waiting.push(resolve))));
  }

  /** Why the token's handles no longer hold, if they do not. */
  get loss(): Pkcs11Error | undefined {
    return this.#loss;
  }

  /** Throws if the token is lost. */
  readonly assertPresent = (): void => {
    if (this.#loss) throw this.#loss;
  };

  /** Asks the module whether a member's first session is still there, and ends the presence if it is not. */
  check(member: Member | undefined = this.#members.keys().next().value): void {
    if (!member) return;
    try {
      member.library.run(this.watch(member.sessions[0].isLoggedIn()));
    } catch (error) {
      if (!(error instanceof Pkcs11Error)) throw error;
    }
  }

  /**
   * Passes on the calls of some work, and notices a loss in any answer, even one that the work ignores. After a loss no
   * call is made, not even to tidy up, and the answer to one that was running is not believed.
   */
  *watch<Result>(steps: Steps<Result>): Steps<Result> {
    let step = steps.next();
    while (!step.done) {
      let value: number;
      try {
        this.assertPresent();
        value = yield step.value;
        this.assertPresent();
      } catch (error) {
        step = steps.throw(error);
        continue;
      }
      if (isLoss(value)) this.#notice(step.value[0], value);
      step = steps.next(value);
    }
    return step.value;
  }

  /** Takes a member off, when it has no more calls to make. */
  leave(member: Member): void {
    for (const resolve of this.#members.get(member) ?? []) resolve();
    this.#members.delete(member);
    if (this.#members.size === 0) presencesOf(this.#library).delete(this);
  }

  #isIn({ id }: Slot): boolean {
    return !this.#loss && this.#slot.id === id;
  }

  #holds({ handle }: Session): boolean {
    return [...this.#members.keys()].some(({ sessions }) => sessions.some((session) => session.handle === handle));
  }

  #notice(functionName: string, value: number): void {
    const loss = failure(functionName, value);
    if (value !== CKR.CRYPTOKI_NOT_INITIALIZED) return this.#lose(loss);
    this.#library.noteShutdown();
    for (const presence of [...presencesOf(this.#library)]) presence.#lose(loss);
  }

  #lose(loss: Pkcs11Error): void {
    if (this.#loss) return;
    this.#loss = loss;
    for (const member of [...this.#members.keys()]) member.onLoss(loss);
  }
}

function replaced(): Pkcs11Error {
  return new Pkcs11Error('SESSION_LOST', 'the session with the token was lost, and its handle given to another', {
    returnValue: 'CKR_SESSION_HANDLE_INVALID',
  });
}
