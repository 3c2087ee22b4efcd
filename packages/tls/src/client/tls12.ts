import { sameBytes } from '@anycurve/internal/bytes';
import type { CipherSuite } from '../algorithms/cipher-suites.ts';
import { type Group, groupsIn } from '../algorithms/groups.ts';
import { authenticationOf } from '../algorithms/signature-schemes.ts';
import { illegalParameter, TlsNegotiationError, TlsProtocolError } from '../common/errors.ts';
import { andThen, type Eventually } from '../common/pending.ts';
import { answerShare } from '../crypto/key-exchange.ts';
import { sign } from '../crypto/signatures.ts';
import { AcceptedChain } from '../handshake/accepted-chain.ts';
import type { Connection } from '../handshake/connection.ts';
import { AuthenticatedPeer } from '../handshake/proofs.ts';
import { candidateIdentities, chooseSigner, type PeerWishes, type Signer } from '../handshake/signer-choice.ts';
import type { State, Step } from '../handshake/state.ts';
import { rejection } from '../identity/trust.ts';
import { certificateVerify } from '../messages/authentication.ts';
import { renegotiationInfo, sessionTicket, statusFlag } from '../messages/extensions.ts';
import type { HandshakeMessage } from '../messages/handshake.ts';
import type { ServerHello } from '../messages/hello.ts';
import * as messages from '../messages/tls12.ts';
import { checkTls12Extensions } from '../tls12/hello-extensions.ts';
import { Tls12Keys } from '../tls12/keys.ts';
import type { Offer } from './offer.ts';
import { checkResponses, readApplicationAnswers } from './responses.ts';
import { expectServerFinish, type Hellos } from './tls12-finish.ts';

/** The server's signed key share. */
interface Exchange {
  readonly peer: AuthenticatedPeer;
  readonly group: Group;
  readonly share: Uint8Array;
}

/** Goes on from a ServerHello that chose TLS 1.2. */
export function continueTls12(connection: Connection, offer: Offer, hello: ServerHello, suite: CipherSuite): State {
  const { extensions, sessionId } = hello;
  checkResponses(offer.hello, 'TLS 1.2 ServerHello', extensions);
  if (!extensions.has(renegotiationInfo) && !connection.allowsLegacyServer) {
    throw new TlsNegotiationError(
      'the server lacks secure renegotiation (RFC 5746), so it cannot tell our handshake from a spliced one',
    );
  }
  const hellos: Hellos = {
    connection,
    suite,
    randoms: { client: connection.clientRandom, server: hello.random },
    extended: checkTls12Extensions(connection.settings, extensions).extended,
    alpn: readApplicationAnswers(connection.options.alpn, extensions),
    sessionId,
    expectsTicket: extensions.has(sessionTicket),
  };
  const isResumed = sessionId.length > 0 && sameBytes(sessionId, offer.hello.sessionId);
  return isResumed ? resume(hellos, offer) : new ExpectCertificate(hellos, extensions.get(statusFlag) === true);
}

// RFC 5246 §7.4.1.3, RFC 7627 §5.3
function resume(hellos: Hellos, { resumable }: Offer): State {
  const { connection, suite, alpn } = hellos;
  if (resumable?.session.suite !== suite)
    throw illegalParameter('the server resumes a session that we did not offer with this suite');
  if (!hellos.extended)
    throw new TlsProtocolError(
      'handshake_failure',
      'the server resumes our session without its extended master secret',
    );
  const { session, peer } = resumable;
  const keys = new Tls12Keys(connection, hellos, { master: session.secret });
  return expectServerFinish(hellos, keys, {
    suite,
    group: session.group,
    serverName: session.serverName,
    alpn,
    resumed: session,
    peer,
  });
}

// RFC 5246 §7.4.2
class ExpectCertificate implements State {
  readonly #hellos: Hellos;
  readonly #mayStaple: boolean;

  constructor(hellos: Hellos, mayStaple: boolean) {
    this.#hellos = hellos;
    this.#mayStaple = mayStaple;
  }

  handle(message: HandshakeMessage): Step {
    const ders = this.#hellos.connection.receive(messages.certificate, message);
    return this.#mayStaple ? new ExpectCertificateStatus(this.#hellos, ders) : acceptChain(this.#hellos, ders);
  }
}

// RFC 6066 §8. A server that has announced a status may still leave it out.
class ExpectCertificateStatus implements State {
  readonly #hellos: Hellos;
  readonly #ders: readonly Uint8Array[];

  constructor(hellos: Hellos, ders: readonly Uint8Array[]) {
    this.#hellos = hellos;
    this.#ders = ders;
  }

  handle(message: HandshakeMessage): Step {
    if (!messages.certificateStatus.matches(message))
      return andThen(acceptChain(this.#hellos, this.#ders), (next) => next.handle(message));
    return acceptChain(this.#hellos, this.#ders, this.#hellos.connection.receive(messages.certificateStatus, message));
  }
}

function acceptChain(hellos: Hellos, ders: readonly Uint8Array[], staple?: Uint8Array): Step {
  const { connection, suite } = hellos;
  return andThen(AcceptedChain.accept(connection, ders, connection.options.serverName, staple), (chain) => {
    if (authenticationOf(chain.leafKey(connection.settings).kind) !== suite.authentication) {
      throw rejection('server', `its key does not go with ${suite.name}`, 'unsupported_certificate');
    }
    return new ExpectServerKeyExchange(hellos, chain);
  });
}

// RFC 8422 §5.4
class ExpectServerKeyExchange implements State {
  readonly #hellos: Hellos;
  readonly #chain: AcceptedChain;

  constructor(hellos: Hellos, chain: AcceptedChain) {
    this.#hellos = hellos;
    this.#chain = chain;
  }

  handle(message: HandshakeMessage): State {
    const { connection, randoms } = this.#hellos;
    const body = connection.receive(messages.serverKeyExchange, message);
    const group = groupsIn('TLSv1.2', connection.settings.groups).find(({ code }) => code === body.group)?.group;
    if (!group) throw illegalParameter("the server's key exchange is on a group that we did not offer for TLSv1.2");
    const content = messages.signedParameters(randoms, body);
    const peer = AuthenticatedPeer.bySignature(connection.settings, 'TLSv1.2', this.#chain, content, body);
    return new ExpectRequestOrDone(this.#hellos, { peer, group, share: body.share });
  }
}

// RFC 5246 §7.4.4
class ExpectRequestOrDone implements State {
  readonly #hellos: Hellos;
  readonly #exchange: Exchange;

  constructor(hellos: Hellos, exchange: Exchange) {
    this.#hellos = hellos;
    this.#exchange = exchange;
  }

  handle(message: HandshakeMessage): Step {
    if (!messages.certificateRequest.matches(message))
      return new ExpectServerHelloDone(this.#hellos, this.#exchange).handle(message);
    const { connection } = this.#hellos;
    const { types, schemes, authorities } = connection.receive(messages.certificateRequest, message);
    const { serverName } = connection.options;
    const wishes: PeerWishes = { version: 'TLSv1.2', serverName, schemes, chainSchemes: undefined, authorities };
    return new ExpectServerHelloDone(this.#hellos, this.#exchange, { types, wishes });
  }
}

// RFC 5246 §7.4.5. It is answered with the client's whole second flight.
class ExpectServerHelloDone implements State {
  readonly #hellos: Hellos;
  readonly #exchange: Exchange;
  readonly #request: { types: Uint8Array; wishes: PeerWishes } | undefined;

  constructor(hellos: Hellos, exchange: Exchange, request?: { types: Uint8Array; wishes: PeerWishes }) {
    this.#hellos = hellos;
    this.#exchange = exchange;
    this.#request = request;
  }

  handle(message: HandshakeMessage): Step {
    const { connection, suite, alpn } = this.#hellos;
    const { peer, group } = this.#exchange;
    connection.receive(messages.serverHelloDone, message);
    return andThen(this.#sendCertificate(), (signer) => {
      const keys = this.#sendKeyExchange();
      return andThen(this.#sendCertificateVerify(signer), () => {
        keys.sendFinished();
        const { serverName } = connection.options;
        return expectServerFinish(this.#hellos, keys, { suite, group: group.name, serverName, alpn, peer, signer });
      });
    });
  }

  #sendCertificate(): Eventually<Signer | undefined> {
    if (!this.#request) return undefined;
    const { connection } = this.#hellos;
    const { types, wishes } = this.#request;
    return andThen(candidateIdentities(connection, wishes), (identities) => {
      const wanted = identities.filter(({ kind }) => types.includes(messages.CertificateType[authenticationOf(kind)]));
      const signer = chooseSigner(connection.settings, wanted, wishes);
      connection.send(messages.certificate, signer?.identity.ders ?? []);
      return signer;
    });
  }

  #sendKeyExchange(): Tls12Keys {
    const { connection } = this.#hellos;
    const { share, secret } = answerShare(
      this.#exchange.group,
      this.#exchange.share,
      connection.settings.tls12Provider,
    );
    const premaster = connection.handshakeKeys.hold(secret);
    connection.send(messages.clientKeyExchange, share);
    return new Tls12Keys(connection, this.#hellos, { premaster });
  }

  #sendCertificateVerify(signer: Signer | undefined): Eventually<void> {
    const { connection } = this.#hellos;
    return (
      signer &&
      andThen(sign(signer, connection.transcript.bytes), (signed) => connection.send(certificateVerify, signed))
    );
  }
}
