import type { Library } from '../cryptoki/library.ts';
import { Session } from '../cryptoki/session.ts';
import type { Slot } from '../cryptoki/slots.ts';
import type { Steps } from '../cryptoki/steps.ts';
import { Pkcs11Error } from '../errors.ts';

/** Work that needs a session to itself. */
export type Work<Result> = (session: Session) => Steps<Result>;

/**
 * The sessions with one token. Synchronous work never overlaps, so it has one session of its own and never waits.
 * Asynchronous work shares a few more, which are opened on demand, and queues when all are busy.
 * No session is closed before the end, because closing it would destroy the session objects that it made.
 */
export abstract class SessionPool {
  readonly #library: Library;
  readonly #slot: Slot;
  readonly #direct: Session;
  readonly #idle: Session[] = [];
  /** Pieces of asynchronous work that are waiting for their turn, oldest first. */
  readonly #waiting: (() => void)[] = [];
  #limit: number;
  #busy = 0;
  /** Why there will be no more work. After a loss the token may hand out the same handles for other things. */
  #end: Pkcs11Error | undefined;
  #isShutDown = false;

  /** Opens the first session. `limit` is the most pieces of asynchronous work that run at once. */
  constructor(library: Library, slot: Slot, limit: number) {
    this.#direct = library.run(Session.open(slot));
    this.#library = library.retain();
    this.#slot = slot;
    this.#limit = library.isThreadSafe ? limit : 0;
  }

  get isOpen(): boolean {
    return this.#end === undefined;
  }

  run<Result>(work: Work<Result>): Result {
    if (this.#end) throw this.#end;
    try {
      return this.#library.run(work(this.#direct));
    } catch (error) {
      throw this.#notice(error);
    }
  }

  async runAsync<Result>(work: Work<Result>): Promise<Result> {
    if (this.#limit === 0 || this.#end) return this.run(work);
    if (this.#busy < this.#limit) this.#busy++;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    let session: Session | undefined;
    try {
      if (this.#end) throw this.#end;
      session = this.#idle.pop() ?? (await this.#openAnother());
      if (session) return await this.#library.runAsync(work(session));
    } catch (error) {
      throw this.#notice(error);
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

  /** Is called when work ends for good, by `close` or by a lost session. */
  protected abstract onEnd(): void;

  /** Gives undefined, and lowers the limit, if the token has no more sessions to give. */
  async #openAnother(): Promise<Session | undefined> {
    try {
      return await this.#library.runAsync(Session.open(this.#slot));
    } catch (error) {
      if (!(error instanceof Pkcs11Error && error.returnValue === 'CKR_SESSION_COUNT')) throw error;
      this.#limit = Math.min(this.#limit, this.#busy - 1 + this.#idle.length);
      return undefined;
    }
  }

  #passTurn(): void {
    const isSurplus = this.#busy > Math.max(this.#limit, 1);
    const next = isSurplus ? undefined : this.#waiting.shift();
    if (next) return next();
    this.#busy--;
    if (this.#end) this.#stop(this.#end);
  }

  #notice(error: unknown): unknown {
    if (error instanceof Pkcs11Error && error.code === 'SESSION_LOST') this.#stop(error);
    return error;
  }

  #stop(reason: Pkcs11Error): void {
    this.#end ??= reason;
    this.onEnd();
    if (this.#busy > 0 || this.#isShutDown) return;
    this.#isShutDown = true;
    for (const { handle } of [...this.#idle.splice(0), this.#direct]) this.#library.invoke(['C_CloseSession', handle]);
    this.#library.release();
  }
}
