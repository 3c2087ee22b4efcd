import { EMPTY } from '@anycurve/internal/bytes';
import { andThen } from '../common/pending.ts';
import type { KeyShare } from '../crypto/key-exchange.ts';
import { AcceptedChain } from '../handshake/accepted-chain.ts';
import type { Outcome } from '../handshake/connected.ts';
import type { Connection } from '../handshake/connection.ts';
import { AuthenticatedPeer } from '../handshake/proofs.ts';
import { newSession } from '../handshake/resumption.ts';
import type { State, Step } from '../handshake/state.ts';
import { certificateVerify } from '../messages/authentication.ts';
import type { HandshakeMessage } from '../messages/handshake.ts';
import { certificate, clientKeyExchange, newSessionTicket } from '../messages/tls12.ts';
import { encodeSession } from '../session/session-state.ts';
import { ExpectChangeCipherSpec, Tls12Connected } from '../tls12/connected.ts';
import { type KeyInputs, Tls12Keys } from '../tls12/keys.ts';
import { cacheKey, lifetimeOf, sealTicket } from './sessions.ts';

/** What the ServerHello promised for resuming: a ticket, a session ID, or nothing. */
export type SessionHandle = 'ticket' | Uint8Array | undefined;

/** What the server knows once its first flight of a full handshake is sent. */
interface Progress {
  readonly connection: Connection;
  readonly inputs: KeyInputs;
  readonly key: KeyShare;
  readonly handle: SessionHandle;
  readonly agreed: Omit<Outcome, 'peer'>;
}

/** Awaits the client's second flight of a full handshake. */
export function expectClientFlight(progress: Progress): State {
  const { connection } = progress;
  if (connection.options.clientAuth !== 'none') return new ExpectCertificate(progress);
  return new ExpectClientKeyExchange(progress, AuthenticatedPeer.anonymousClient(connection));
}

/** Awaits the client's change_cipher_spec and Finished. */
export function expectFinished(
  connection: Connection,
  keys: Tls12Keys,
  outcome: Outcome,
  handle?: SessionHandle,
): State {
  return new ExpectChangeCipherSpec(keys, new ExpectFinished(connection, keys, outcome, handle));
}

// RFC 5246 §7.4.6
class ExpectCertificate implements State {
  readonly #progress: Progress;

  constructor(progress: Progress) {
    this.#progress = progress;
  }

  handle(message: HandshakeMessage): Step {
    const { connection, agreed } = this.#progress;
    const ders = connection.receive(certificate, message);
    if (ders.length === 0)
      return new ExpectClientKeyExchange(this.#progress, AuthenticatedPeer.anonymousClient(connection));
    return andThen(
      AcceptedChain.accept(connection, ders, agreed.serverName),
      (chain) => new ExpectClientKeyExchange(this.#progress, chain),
    );
  }
}

// RFC 8422 §5.7
class ExpectClientKeyExchange implements State {
  readonly #progress: Progress;
  /** A chain still needs its signature. A client without one has nothing more to show. */
  readonly #client: AcceptedChain | AuthenticatedPeer;

  constructor(progress: Progress, client: AcceptedChain | AuthenticatedPeer) {
    this.#progress = progress;
    this.#client = client;
  }

  handle(message: HandshakeMessage): State {
    const { connection, inputs, key, agreed, handle } = this.#progress;
    const premaster = connection.handshakeKeys.hold(key.agree(connection.receive(clientKeyExchange, message)));
    const keys = new Tls12Keys(connection, inputs, { premaster });
    if (this.#client instanceof AcceptedChain) return new ExpectCertificateVerify(this.#progress, keys, this.#client);
    return expectFinished(connection, keys, { peer: this.#client, ...agreed }, handle);
  }
}

// RFC 5246 §7.4.8
class ExpectCertificateVerify implements State {
  readonly #progress: Progress;
  readonly #keys: Tls12Keys;
  readonly #chain: AcceptedChain;

  constructor(progress: Progress, keys: Tls12Keys, chain: AcceptedChain) {
    this.#progress = progress;
    this.#keys = keys;
    this.#chain = chain;
  }

  handle(message: HandshakeMessage): State {
    const { connection, agreed, handle } = this.#progress;
    const content = connection.transcript.bytes;
    const signed = connection.receive(certificateVerify, message);
    const peer = AuthenticatedPeer.bySignature(connection.settings, 'TLSv1.2', this.#chain, content, signed);
    return expectFinished(connection, this.#keys, { peer, ...agreed }, handle);
  }
}

// RFC 5246 §7.4.9
class ExpectFinished implements State {
  readonly #connection: Connection;
  readonly #keys: Tls12Keys;
  readonly #outcome: Outcome;
  readonly #handle: SessionHandle;

  constructor(connection: Connection, keys: Tls12Keys, outcome: Outcome, handle: SessionHandle) {
    this.#connection = connection;
    this.#keys = keys;
    this.#outcome = outcome;
    this.#handle = handle;
  }

  handle(message: HandshakeMessage): State {
    const connection = this.#connection;
    const proof = this.#keys.checkFinished(message);
    if (!this.#outcome.resumed) {
      this.#saveSession();
      this.#keys.sendFinished();
    }
    return connection.establish(new Tls12Connected(connection, this.#outcome, proof, this.#keys));
  }

  // RFC 5077 §3.3. A ticket that was promised must be sent, if only an empty one.
  #saveSession(): void {
    const connection = this.#connection;
    const secret = this.#handle && this.#keys.sessionSecret();
    const session = secret && newSession(connection, this.#outcome, { secret });
    if (this.#handle === 'ticket') {
      const ticket = (session && sealTicket(connection, session)) ?? EMPTY;
      connection.send(newSessionTicket, { lifetimeSeconds: session ? lifetimeOf(session) : 0, ticket });
    } else if (this.#handle && session) {
      connection.cachedAs = cacheKey(this.#handle);
      connection.settings.sessionCache?.set(connection.cachedAs, encodeSession(session));
    }
    secret?.fill(0);
  }
}
