import { forgetOnSnapshot } from '@anycurve/internal/snapshot';
import { copyBytes } from '../base/bytes.ts';
import { IllegalStateError } from '../base/errors.ts';
import { refuseAs } from '../base/refusals.ts';
import { BadMessageError } from './errors.ts';
import type { Party } from './party.ts';

/** Ten times the longest real message, which holds one number of 3,072 bits. */
const MAX_MESSAGE_BYTES = 4096;

/** A role, written as a list of steps: each `yield` sends a message and gives the answer. */
export type Steps<Result> = Generator<Uint8Array<ArrayBuffer>, Result, Uint8Array>;

/** Drives the steps of one role. Its first error sticks, and either ending wipes the party's secrets. */
export class Run<Result> {
  readonly #party: Party;
  readonly #steps: Steps<Result>;
  #outcome: { result: Result } | { error: unknown } | undefined;

  constructor(party: Party, steps: Steps<Result>) {
    this.#party = party;
    this.#steps = steps;
  }

  get isFinished(): boolean {
    return this.#outcome !== undefined;
  }

  /** The result, or else the error that ended the run. */
  get result(): Result {
    if (this.#outcome === undefined) throw new IllegalStateError('PACE has not finished');
    if ('error' in this.#outcome) throw this.#outcome.error;
    return this.#outcome.result;
  }

  /** Hands in a message, and returns the next one to send, or undefined once there is a result. */
  advance(received: Uint8Array): Uint8Array<ArrayBuffer> | undefined {
    if (this.#outcome !== undefined) {
      throw 'error' in this.#outcome ? this.#outcome.error : new IllegalStateError('PACE has finished');
    }
    // Its nonce and its ephemeral keys must not serve several processes.
    forgetOnSnapshot(() => this.abandon('PACE was begun before a startup snapshot'));
    const message = copyBytes(received, 'an APDU');
    try {
      if (message.length > MAX_MESSAGE_BYTES)
        throw new BadMessageError(`a message has over ${MAX_MESSAGE_BYTES} bytes`);
      const step = refuseAs(BadMessageError, () => this.#steps.next(message));
      if (!step.done) return step.value;
      this.#outcome = { result: step.value };
      this.#party.end('succeeded');
      return undefined;
    } catch (error) {
      this.#outcome = { error };
      this.#party.end('failed');
      throw error;
    }
  }

  /** Ends a run that has not finished, and wipes its secrets. */
  abandon(reason: string): void {
    if (this.isFinished) return;
    this.#outcome = { error: new IllegalStateError(reason) };
    this.#party.end('failed');
  }
}
