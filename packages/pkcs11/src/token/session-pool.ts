import type { Library } from '../cryptoki/library.ts';
import type { Session } from '../cryptoki/session.ts';
import type { Slot } from '../cryptoki/slots.ts';
import type { Steps } from '../cryptoki/steps.ts';
import { Pkcs11Error } from '../errors.ts';
import { type Member, Presence } from './presence.ts';

/** Work that needs a session to itself. */
export type Work<Result> = (session: Session) => Steps<Result>;

/**
 * The sessions with one token. Synchronous work never overlaps, so it has one session of its own and never waits.
 * Asynchronous work shares a few more, which are opened on demand, and queues when all are busy.
 * No session is closed before the end, because closing it would destroy the session objects that it made.
 */
export abstract class SessionPool {
  /** What it shares with the token's other providers. */
  readonly presence: Presence;
  readonly #member: Member;
  readonly #library: Library;
  readonly #slot: Slot;
  /** All of them. The first is for synchronous work. */
  readonly #sessions: Session[];
  readonly #idle: Session[] = [];
  /** Pieces of asynchronous work that are waiting for their turn, oldest first. */
  readonly #waiting: (() => void)[] = [];
  #limit: number;
  #busy = 0;
  /** Why there will be no more work. */
  #end: Pkcs11Error | undefined;
  #isShutDown = false;

  /** Opens the first session. `limit` is the most pieces of asynchronous work that run at once. */
  constructor(library: Library, slot: Slot, limit: number) {
    this.#sessions = [Presence.openSession(library, slot)];
    this.#member = { library, sessions: this.#sessions, isOpen: () => this.isOpen, onLoss: (loss) => this.#stop(loss) };
    this.presence = Presence.join(this.#member, slot);
    library.retain();
    this.#library = library;
    this.#slot = slot;
    this.#limit = library.isThreadSafe ? limit : 0;
  }

  get isOpen(): boolean {
    return this.#end === undefined;
  }

  run<Result>(work: Work<Result>): Result {
    if (this.#end) throw this.#end;
    return this.#library.run(this.presence.watch(work(this.#sessions[0])));
  }

  async runAsync<Result>(work: Work<Result>): Promise<Result> {
    if (this.#limit === 0 || this.#end) return this.run(work);
    if (this.#busy < this.#limit) this.#busy++;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    let session: Session | undefined;
    try {
      if (this.#end) throw this.#end;
      session = this.#idle.pop() ?? this.#openAnother();
      const { presence } = this;
      if (session) return await this.#library.runAsync(presence.watch(work(session)), presence.assertPresent);
    } finally {
      if (session) this.#idle.push(session);
      this.#passTurn();
    }
    return this.runAsync(work);
  }

  /** Refuses new and queued work. The sessions are closed as soon as none of them is in a call. */
  close(): void {
    this.#stop(new Pkcs11Error('CLOSED', 'the provider has been closed', { returnValue: 'CKR_SESSION_CLOSED' }));
  }

  /** Is called when work ends for good, by `close` or by the loss of the token. */
  protected abstract onEnd(): void;

  /** Gives undefined, and lowers the limit, if the token has no more sessions to give. */
  #openAnother(): Session | undefined {
    let session: Session;
    try {
      session = Presence.openSession(this.#library, this.#slot);
    } catch (error) {
      this.presence.assertPresent();
      if (!(error instanceof Pkcs11Error && error.returnValue === 'CKR_SESSION_COUNT')) throw error;
      this.#limit = Math.min(this.#limit, this.#busy - 1 + this.#idle.length);
      return undefined;
    }
    // After a loss the new session is sound, but the handles of this provider's keys are not.
    if (this.presence.loss) this.#library.run(session.close());
    this.presence.assertPresent();
    this.#sessions.push(session);
    return session;
  }

  #passTurn(): void {
    const isSurplus = this.#busy > Math.max(this.#limit, 1);
    const next = isSurplus ? undefined : this.#waiting.shift();
    if (next) return next();
    this.#busy--;
    if (this.#end) this.#stop(this.#end);
  }

  #stop(reason: Pkcs11Error): void {
    this.#end ??= reason;
    this.onEnd();
    if (this.#busy > 0 || this.#isShutDown) return;
    this.#isShutDown = true;
    this.presence.check(this.#member);
    if (!this.presence.loss) for (const session of this.#sessions) this.#library.run(session.close());
    this.presence.leave(this.#member);
    this.#library.release();
  }
}
