import { unexpectedMessage } from '../common/errors.ts';

/** How many records in a row may do nothing: empty ones, dummy ones, warnings and requests to renegotiate. */
const MAX_IDLE_RECORDS = 32;

/**
 * A handshake message ends a run of idle records, and TLS 1.3 allows tickets and key updates without end. So this bounds
 * the two together while no application data moves. It is a rate and not a total, because a quiet connection may update
 * its keys on a timer for as long as it lasts.
 */
const MAX_WITHOUT_DATA = 8192;
const WINDOW_MS = 60_000;

/** Ends a connection whose peer keeps us busy without getting anywhere. */
export class ProgressGuard {
  readonly #now: () => number;
  #idleRecords = 0;
  #withoutData = 0;
  #windowStart = 0;

  constructor(now: () => number) {
    this.#now = now;
  }

  /** Notes a record, or a request to renegotiate, that changes nothing. */
  idle(): void {
    if (++this.#idleRecords > MAX_IDLE_RECORDS)
      throw unexpectedMessage(`the peer sent more than ${MAX_IDLE_RECORDS} records in a row that do nothing`);
    this.#countWithoutData();
  }

  /** Notes a whole message of the handshake. No state takes the same one twice, so there are only a few. */
  handshakeAdvanced(): void {
    this.#idleRecords = 0;
  }

  /** Notes a ticket or a key update. */
  lateMessage(): void {
    this.#idleRecords = 0;
    this.#countWithoutData();
  }

  dataReceived(): void {
    this.#idleRecords = 0;
    this.#withoutData = 0;
  }

  /** A peer that only reads may update its keys as often as we write. */
  dataSent(): void {
    this.#withoutData = 0;
  }

  #countWithoutData(): void {
    const now = this.#now();
    if (Math.abs(now - this.#windowStart) >= WINDOW_MS) {
      this.#windowStart = now;
      this.#withoutData = 0;
    }
    if (++this.#withoutData <= MAX_WITHOUT_DATA) return;
    throw unexpectedMessage(
      `the peer sent more than ${MAX_WITHOUT_DATA} tickets, key updates and idle records within a minute, and no data`,
    );
  }
}
