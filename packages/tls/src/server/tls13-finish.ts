import { EMPTY, wiping } from '@anycurve/internal/bytes';
import { ticketSecret } from '../crypto/key-schedule.ts';
import { randomBytes } from '../crypto/primitives.ts';
import type { Outcome } from '../handshake/connected.ts';
import type { Connection } from '../handshake/connection.ts';
import { AuthenticatedPeer } from '../handshake/proofs.ts';
import { newSession } from '../handshake/resumption.ts';
import type { State, Step } from '../handshake/state.ts';
import { ExtensionBlock } from '../messages/extension-block.ts';
import type { HandshakeMessage } from '../messages/handshake.ts';
import type { ClientHello } from '../messages/hello.ts';
import { newSessionTicket } from '../messages/tls13.ts';
import { authenticatePeer, receiveCertificates } from '../tls13/authentication.ts';
import { Tls13Connected } from '../tls13/connected.ts';
import type { ApplicationKeys, HandshakeKeys } from '../tls13/keys.ts';
import { lifetimeOf, sealTicket } from './sessions.ts';
import { canResume } from './tls13-psk.ts';

/** What the server knows once its flight is sent. */
interface Progress {
  readonly connection: Connection;
  readonly keys: HandshakeKeys;
  readonly applicationKeys: ApplicationKeys;
  readonly agreed: Omit<Outcome, 'peer'>;
  readonly wantsTicket: boolean;
}

/** Sends the server's Finished, and awaits the client's flight. */
export function finishServerFlight(
  connection: Connection,
  hello: ClientHello,
  keys: HandshakeKeys,
  agreed: Omit<Outcome, 'peer'>,
  resumedPeer?: AuthenticatedPeer,
): State {
  keys.sendFinished();
  const applicationKeys = keys.deriveApplicationKeys();
  applicationKeys.protect('server');
  const { settings, renewsTickets } = connection;
  const wantsTicket = canResume(hello) && settings.ticketKeys !== undefined && (renewsTickets || !resumedPeer);
  const progress = { connection, keys, applicationKeys, agreed, wantsTicket };
  if (!resumedPeer && connection.options.clientAuth !== 'none') return new ExpectCertificate(progress);
  return new ExpectFinished(progress, resumedPeer ?? AuthenticatedPeer.anonymousClient(connection));
}

// RFC 8446 §4.4.2
class ExpectCertificate implements State {
  readonly #progress: Progress;

  constructor(progress: Progress) {
    this.#progress = progress;
  }

  handle(message: HandshakeMessage): Step {
    const { connection, agreed } = this.#progress;
    const sent = receiveCertificates(connection, message);
    const next = (peer: AuthenticatedPeer): State => new ExpectFinished(this.#progress, peer);
    if (sent.ders.length === 0) return next(AuthenticatedPeer.anonymousClient(connection));
    return authenticatePeer(connection, agreed, sent, next);
  }
}

// RFC 8446 §4.4.4
class ExpectFinished implements State {
  readonly #progress: Progress;
  readonly #peer: AuthenticatedPeer;

  constructor(progress: Progress, peer: AuthenticatedPeer) {
    this.#progress = progress;
    this.#peer = peer;
  }

  handle(message: HandshakeMessage): State {
    const { connection, keys, applicationKeys, agreed, wantsTicket } = this.#progress;
    const proof = keys.checkFinished(message);
    applicationKeys.protect('client');
    const outcome = { peer: this.#peer, ...agreed };
    if (wantsTicket) this.#sendTicket(outcome);
    return connection.establish(new Tls13Connected(connection, outcome, proof, applicationKeys));
  }

  // RFC 8446 §4.6.1. There is one ticket on each connection, so it needs no nonce.
  #sendTicket(outcome: Outcome): void {
    const { connection, keys } = this.#progress;
    const secret = ticketSecret(
      outcome.suite.hash,
      connection.handshakeKeys.hold(keys.deriveResumptionSecret()),
      EMPTY,
    );
    const ageOffset = randomBytes(4).reduce((value, byte) => value * 256 + byte, 0);
    const session = newSession(connection, outcome, { secret, ageOffset });
    const ticket = wiping(secret, () => sealTicket(connection, session));
    if (!ticket) return;
    const body = {
      lifetimeSeconds: lifetimeOf(session),
      ageOffset,
      nonce: EMPTY,
      ticket,
      extensions: new ExtensionBlock(),
    };
    connection.writer.queueMessage(newSessionTicket.encode(body));
  }
}
