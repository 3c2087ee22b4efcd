import { EMPTY, wiping } from '@anycurve/internal/bytes';
import type { Outcome } from '../handshake/connected.ts';
import type { Connection } from '../handshake/connection.ts';
import { newSession } from '../handshake/resumption.ts';
import type { State } from '../handshake/state.ts';
import type { HandshakeMessage } from '../messages/handshake.ts';
import { newSessionTicket } from '../messages/tls12.ts';
import { ExpectChangeCipherSpec, Tls12Connected } from '../tls12/connected.ts';
import type { KeyInputs, Tls12Keys } from '../tls12/keys.ts';
import { saveSession } from './sessions.ts';

/** What the ServerHello settled. */
export interface Hellos extends KeyInputs {
  readonly connection: Connection;
  readonly alpn: string | undefined;
  readonly sessionId: Uint8Array;
  readonly expectsTicket: boolean;
}

interface Progress {
  readonly hellos: Hellos;
  readonly keys: Tls12Keys;
  readonly outcome: Outcome;
}

type Ticket = ReturnType<typeof newSessionTicket.decode>;

const NO_TICKET: Ticket = { lifetimeSeconds: 0, ticket: EMPTY };

/** Awaits the server's last flight, which is the same in a full and in an abbreviated handshake. */
export function expectServerFinish(hellos: Hellos, keys: Tls12Keys, outcome: Outcome): State {
  const progress = { hellos, keys, outcome };
  return hellos.expectsTicket
    ? new ExpectNewSessionTicket(progress)
    : new ExpectChangeCipherSpec(keys, new ExpectFinished(progress, NO_TICKET));
}

// RFC 5077 §3.3
class ExpectNewSessionTicket implements State {
  readonly #progress: Progress;

  constructor(progress: Progress) {
    this.#progress = progress;
  }

  handle(message: HandshakeMessage): State {
    const { hellos, keys } = this.#progress;
    const ticket = hellos.connection.receive(newSessionTicket, message);
    return new ExpectChangeCipherSpec(keys, new ExpectFinished(this.#progress, ticket));
  }
}

// RFC 5246 §7.4.9
class ExpectFinished implements State {
  readonly #progress: Progress;
  readonly #ticket: Ticket;

  constructor(progress: Progress, ticket: Ticket) {
    this.#progress = progress;
    this.#ticket = ticket;
  }

  handle(message: HandshakeMessage): State {
    const { hellos, keys, outcome } = this.#progress;
    const proof = keys.checkFinished(message);
    if (outcome.resumed) keys.sendFinished();
    this.#saveSession();
    return hellos.connection.establish(new Tls12Connected(hellos.connection, outcome, proof, keys));
  }

  #saveSession(): void {
    const { hellos, keys, outcome } = this.#progress;
    const { connection } = hellos;
    const { ticket, lifetimeSeconds } = this.#ticket;
    const sessionId = ticket.length > 0 || outcome.resumed ? EMPTY : hellos.sessionId;
    const secret = ticket.length + sessionId.length > 0 ? keys.sessionSecret() : undefined;
    if (!secret) return;
    // A lifetime of zero means that the server does not say.
    const issue = { secret, ticket, sessionId, lifetimeSeconds: lifetimeSeconds || undefined };
    wiping(secret, () => saveSession(connection, newSession(connection, outcome, issue)));
  }
}
