import { wiping } from '@anycurve/internal/bytes';
import type { SecretKey } from '@anycurve/spi';
import type { CipherSuite } from '../algorithms/cipher-suites.ts';
import { illegalParameter } from '../common/errors.ts';
import { andThen, type Eventually } from '../common/pending.ts';
import { KeySchedule, ticketSecret } from '../crypto/key-schedule.ts';
import type { Agreed, Outcome } from '../handshake/connected.ts';
import type { Connection } from '../handshake/connection.ts';
import type { AuthenticatedPeer, VerifiedFinished } from '../handshake/proofs.ts';
import { newSession, type Resumable } from '../handshake/resumption.ts';
import {
  candidateIdentities,
  chooseSigner,
  type PeerWishes,
  type Signer,
  withStaple,
} from '../handshake/signer-choice.ts';
import type { State, Step } from '../handshake/state.ts';
import type { ExtensionBlock } from '../messages/extension-block.ts';
import * as extension from '../messages/extensions.ts';
import type { HandshakeMessage } from '../messages/handshake.ts';
import type { ServerHello } from '../messages/hello.ts';
import { certificateRequest, encryptedExtensions, newSessionTicket } from '../messages/tls13.ts';
import { authenticatePeer, readWishes, receiveCertificates, sendAuthentication } from '../tls13/authentication.ts';
import { Tls13Connected } from '../tls13/connected.ts';
import { type ApplicationKeys, HandshakeKeys } from '../tls13/keys.ts';
import type { Offer } from './offer.ts';
import { checkResponses, readApplicationAnswers } from './responses.ts';
import { saveSession } from './sessions.ts';

/** Each ticket becomes a session with a copy of the chain, so a few bytes from the server can cost us many. */
const MAX_TICKETS = 32;

/** What the client knows so far. */
interface Progress {
  readonly connection: Connection;
  readonly offer: Offer;
  readonly keys: HandshakeKeys;
  readonly agreed: Agreed;
  /** The server's CertificateRequest, if it sent one. */
  readonly request?: PeerWishes;
}

/** Goes on from a ServerHello that chose TLS 1.3. */
export function continueTls13(
  connection: Connection,
  offer: Offer,
  { extensions }: ServerHello,
  suite: CipherSuite,
): State {
  checkResponses(offer.hello, 'ServerHello', extensions);
  const resumable = acceptedPsk(offer, extensions, suite);
  const answer = extensions.require(extension.selectedKeyShare);
  const share = offer.shares.find(({ code }) => code === answer.group);
  if (!share) throw illegalParameter("the server's key share is for a group that we sent no share for");

  const schedule = (resumable && offer.pskSchedule) ?? new KeySchedule(suite.hash);
  const keys = new HandshakeKeys(connection, suite, schedule, share.key.agree(answer.share));
  const { serverName } = connection.options;
  const agreed = { suite, group: share.group.name, serverName, alpn: undefined, resumed: resumable?.session };
  return new ExpectEncryptedExtensions({ connection, offer, keys, agreed }, resumable?.peer);
}

// RFC 8446 §4.2.11
function acceptedPsk({ resumable }: Offer, extensions: ExtensionBlock, suite: CipherSuite): Resumable | undefined {
  const selected = extensions.get(extension.selectedPsk);
  if (selected === undefined) return undefined;
  if (selected !== 0) throw illegalParameter('the server selected a session that we did not offer');
  if (resumable?.session.suite.hash !== suite.hash)
    throw illegalParameter('the server resumes our session with a suite of another hash');
  if (!extensions.has(extension.selectedKeyShare))
    throw illegalParameter('the server resumes our session without a key share');
  return resumable;
}

// RFC 8446 §4.3.1
class ExpectEncryptedExtensions implements State {
  readonly #progress: Progress;
  readonly #resumedPeer: AuthenticatedPeer | undefined;

  constructor(progress: Progress, resumedPeer: AuthenticatedPeer | undefined) {
    this.#progress = progress;
    this.#resumedPeer = resumedPeer;
  }

  handle(message: HandshakeMessage): State {
    const { connection, offer, agreed } = this.#progress;
    const extensions = connection.receive(encryptedExtensions, message);
    checkResponses(offer.hello, 'EncryptedExtensions', extensions);
    const alpn = readApplicationAnswers(connection.options.alpn, extensions);
    const progress = { ...this.#progress, agreed: { ...agreed, alpn } };
    return this.#resumedPeer
      ? new ExpectFinished(progress, this.#resumedPeer)
      : new ExpectCertificateOrRequest(progress);
  }
}

// RFC 8446 §4.3.2
class ExpectCertificateOrRequest implements State {
  readonly #progress: Progress;

  constructor(progress: Progress) {
    this.#progress = progress;
  }

  handle(message: HandshakeMessage): Step {
    if (!certificateRequest.matches(message)) return new ExpectCertificate(this.#progress).handle(message);
    const { connection, agreed } = this.#progress;
    const { context, extensions } = connection.receive(certificateRequest, message);
    if (context.length > 0)
      throw illegalParameter("the server's CertificateRequest has a context during the handshake");
    const request = readWishes(extensions, agreed.serverName, extensions.has(extension.statusFlag));
    return new ExpectCertificate({ ...this.#progress, request });
  }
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
    return authenticatePeer(connection, agreed, sent, (peer) => new ExpectFinished(this.#progress, peer));
  }
}

// RFC 8446 §4.4.4. Only now does the client send anything: its whole second flight, dummy record first.
class ExpectFinished implements State {
  readonly #progress: Progress;
  readonly #peer: AuthenticatedPeer;

  constructor(progress: Progress, peer: AuthenticatedPeer) {
    this.#progress = progress;
    this.#peer = peer;
  }

  handle(message: HandshakeMessage): Step {
    const { connection, offer, keys, agreed } = this.#progress;
    const proof = keys.checkFinished(message);
    const applicationKeys = keys.deriveApplicationKeys();
    applicationKeys.protect('server');

    if (connection.settings.middleboxCompatibility && !offer.retrySuite) connection.writer.queueChangeCipherSpec();
    return andThen(this.#answerRequest(), (signer) => {
      keys.sendFinished();
      applicationKeys.protect('client');
      const resumptionSecret = connection.lastingKeys.hold(keys.deriveResumptionSecret());
      const outcome = { peer: this.#peer, signer, ...agreed };
      return connection.establish(new ClientConnected(connection, outcome, proof, applicationKeys, resumptionSecret));
    });
  }

  #answerRequest(): Eventually<Signer | undefined> {
    const { connection, agreed, request } = this.#progress;
    if (!request) return undefined;
    return andThen(candidateIdentities(connection, request), (identities) => {
      const chosen = chooseSigner(connection.settings, identities, request);
      return andThen<Signer | undefined, Signer | undefined>(
        chosen && withStaple(connection, chosen, request),
        (signer) => andThen(sendAuthentication(connection, agreed.suite.hash, signer), () => signer),
      );
    });
  }
}

// RFC 8446 §4.6.1
class ClientConnected extends Tls13Connected {
  readonly #outcome: Outcome;
  readonly #resumptionSecret: SecretKey;
  #tickets = 0;

  constructor(
    connection: Connection,
    outcome: Outcome,
    proof: VerifiedFinished,
    keys: ApplicationKeys,
    resumptionSecret: SecretKey,
  ) {
    super(connection, outcome, proof, keys);
    this.#outcome = outcome;
    this.#resumptionSecret = resumptionSecret;
  }

  override handle(message: HandshakeMessage): Step {
    if (!newSessionTicket.matches(message)) return super.handle(message);
    const { lifetimeSeconds, ageOffset, nonce, ticket } = newSessionTicket.decode(message);
    if (++this.#tickets > MAX_TICKETS) return this;
    wiping(ticketSecret(this.#outcome.suite.hash, this.#resumptionSecret, nonce), (secret) => {
      const issue = { secret, lifetimeSeconds, ageOffset, ticket };
      saveSession(this.connection, newSession(this.connection, this.#outcome, issue));
    });
    return this;
  }
}
