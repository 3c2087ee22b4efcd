import { EMPTY } from '@anycurve/internal/bytes';
import { type CipherSuite, SignalingSuite } from '../algorithms/cipher-suites.ts';
import { authenticationOf } from '../algorithms/signature-schemes.ts';
import { illegalParameter, TlsNegotiationError, TlsProtocolError } from '../common/errors.ts';
import { andThen, type Eventually } from '../common/pending.ts';
import { offerShare } from '../crypto/key-exchange.ts';
import { randomBytes } from '../crypto/primitives.ts';
import { sign } from '../crypto/signatures.ts';
import type { Connection } from '../handshake/connection.ts';
import { checkPeerAgain, type Resumable } from '../handshake/resumption.ts';
import {
  candidateIdentities,
  chooseSigner,
  noSignerError,
  type PeerWishes,
  type Signer,
  withStaple,
} from '../handshake/signer-choice.ts';
import type { State, Step } from '../handshake/state.ts';
import type { Identity } from '../identity/identity.ts';
import { ExtensionBlock } from '../messages/extension-block.ts';
import * as extension from '../messages/extensions.ts';
import type { HandshakeMessage } from '../messages/handshake.ts';
import { type ClientHello, DOWNGRADE_MARK, NO_COMPRESSION, RANDOM_BYTES, SESSION_ID_BYTES } from '../messages/hello.ts';
import * as messages from '../messages/tls12.ts';
import { decodeSession, type SessionState } from '../session/session-state.ts';
import { checkTls12Extensions } from '../tls12/hello-extensions.ts';
import { type KeyInputs, Tls12Keys } from '../tls12/keys.ts';
import { chooseProtocol, commonGroups, commonSuites, sendServerHello } from './negotiation.ts';
import { cacheKey, fitsHello, openTicket } from './sessions.ts';
import { expectClientFlight, expectFinished, type SessionHandle } from './tls12-finish.ts';

/** A client that lists no groups leaves the choice to us (RFC 8422 §4). It is likeliest to have P-256. */
const IMPLIED_GROUPS = [23];

/** A ClientHello, and the choices that do not depend on whether it is resumed. */
interface Plan {
  readonly connection: Connection;
  readonly hello: ClientHello;
  readonly extended: boolean;
  readonly serverName: string | undefined;
  readonly alpn: string | undefined;
}

/** Answers a ClientHello with the server's first flight. */
export function answerTls12(connection: Connection, hello: ClientHello, message: HandshakeMessage): Step {
  if (!hello.compressionMethods.includes(NO_COMPRESSION)) throw illegalParameter('the client insists on compression');
  connection.transcript.add(message);
  const plan = {
    connection,
    hello,
    extended: checkTls12Extensions(connection.settings, hello.extensions).extended,
    serverName: hello.extensions.get(extension.serverName),
    alpn: chooseProtocol(connection, hello),
  };
  return andThen(findResumable(plan), (resumable) => (resumable ? resume(plan, resumable) : negotiate(plan)));
}

function findResumable({ connection, hello, extended }: Plan): Eventually<Resumable | undefined> {
  const session = offeredSession(connection, hello);
  if (!session || !fitsHello(connection, session, hello)) return undefined;
  // RFC 7627 §5.3. Every session that we keep has the extended master secret.
  if (!extended)
    throw new TlsProtocolError('handshake_failure', 'the client resumes a session without its extended master secret');
  return checkPeerAgain(connection, session);
}

// RFC 5077 §3.4. Without a session ID to echo, a client could not tell from our hello that we resume.
function offeredSession(connection: Connection, { sessionId, extensions }: ClientHello): SessionState | undefined {
  if (sessionId.length === 0) return undefined;
  const ticket = extensions.get(extension.sessionTicket);
  if (ticket?.length) return openTicket(connection, ticket);
  const bytes = connection.settings.sessionCache?.get(cacheKey(sessionId));
  return bytes && decodeSession(bytes, 'server');
}

function resume(plan: Plan, { session, peer }: Resumable): State {
  const { connection, hello, serverName, alpn } = plan;
  const { suite, group } = session;
  connection.cachedAs = cacheKey(hello.sessionId);
  const inputs = sendHello(plan, suite, hello.sessionId, new ExtensionBlock());
  const keys = new Tls12Keys(connection, inputs, { master: session.secret });
  keys.sendFinished();
  return expectFinished(connection, keys, { suite, group, serverName, alpn, resumed: session, peer });
}

function negotiate(plan: Plan): Step {
  const { connection, hello, serverName } = plan;
  const { settings } = connection;
  const suites = commonSuites(settings, 'TLSv1.2', hello);
  const schemes = hello.extensions.get(extension.signatureAlgorithms);
  if (!schemes)
    throw new TlsNegotiationError('the client lists no signature schemes, which in TLS 1.2 leaves only SHA-1');
  const chainSchemes = hello.extensions.get(extension.certificateSignatureAlgorithms);
  const groups = hello.extensions.get(extension.supportedGroups);
  const wantsStaple = hello.extensions.get(extension.statusRequest);
  const wishes: PeerWishes = {
    version: 'TLSv1.2',
    serverName,
    schemes,
    chainSchemes,
    authorities: [],
    groups,
    wantsStaple,
  };
  const suiteFor = ({ kind }: Identity): CipherSuite | undefined =>
    suites.find(({ authentication }) => authentication === authenticationOf(kind));

  return andThen(candidateIdentities(connection, wishes), (identities) => {
    const signer = chooseSigner(settings, identities.filter(suiteFor), wishes);
    const suite = signer && suiteFor(signer.identity);
    if (!signer || !suite) throw noSignerError(settings, identities, wishes);
    return andThen(withStaple(connection, signer, wishes), (stapled) =>
      sendFullFlight(plan, suite, stapled, groups ?? IMPLIED_GROUPS),
    );
  });
}

// RFC 5246 §7.3
function sendFullFlight(plan: Plan, suite: CipherSuite, signer: Signer, offeredGroups: readonly number[]): Step {
  const { connection, serverName, alpn } = plan;
  const [{ group, code }] = commonGroups(connection.settings, 'TLSv1.2', offeredGroups);
  const handle = chooseHandle(plan);
  const extensions = new ExtensionBlock()
    .set(extension.serverNameUsed, serverName === undefined ? undefined : true)
    .set(extension.statusFlag, signer.staple && true)
    .set(extension.sessionTicket, handle === 'ticket' ? EMPTY : undefined);
  const inputs = sendHello(plan, suite, handle instanceof Uint8Array ? handle : EMPTY, extensions);
  connection.send(messages.certificate, signer.identity.ders);
  if (signer.staple) connection.send(messages.certificateStatus, signer.staple);

  const key = connection.handshakeKeys.hold(offerShare(group, connection.settings.tls12Provider));
  const entry = { group: code, share: key.share };
  return andThen(sign(signer, messages.signedParameters(inputs.randoms, entry)), (signed) => {
    connection.send(messages.serverKeyExchange, { ...entry, ...signed });
    if (connection.options.clientAuth !== 'none') sendCertificateRequest(connection);
    connection.send(messages.serverHelloDone, undefined);
    return expectClientFlight({
      connection,
      inputs,
      key,
      handle,
      agreed: { suite, group: group.name, serverName, alpn, signer },
    });
  });
}

function chooseHandle({ connection: { settings }, hello, extended }: Plan): SessionHandle {
  if (!extended || settings.tls12Provider) return undefined;
  if (settings.ticketKeys && hello.extensions.has(extension.sessionTicket)) return 'ticket';
  return settings.sessionCache && randomBytes(SESSION_ID_BYTES);
}

function sendHello(
  { connection, hello, extended, alpn }: Plan,
  suite: CipherSuite,
  sessionId: Uint8Array,
  extensions: ExtensionBlock,
): KeyInputs {
  const random = randomBytes(RANDOM_BYTES);
  if (connection.settings.versions.includes('TLSv1.3'))
    random.set(DOWNGRADE_MARK, RANDOM_BYTES - DOWNGRADE_MARK.length);
  const isUpgraded =
    hello.extensions.has(extension.renegotiationInfo) ||
    hello.cipherSuites.includes(SignalingSuite.emptyRenegotiationInfo);
  extensions
    .set(extension.renegotiationInfo, isUpgraded ? EMPTY : undefined)
    .set(extension.extendedMasterSecret, extended || undefined)
    .set(
      extension.pointFormats,
      hello.extensions.has(extension.pointFormats) ? Uint8Array.of(extension.UNCOMPRESSED_POINTS) : undefined,
    )
    .set(extension.applicationProtocols, alpn === undefined ? undefined : [alpn]);
  sendServerHello(connection, suite, { random, sessionId, extensions });
  return { suite, extended, randoms: { client: connection.clientRandom, server: random } };
}

function sendCertificateRequest(connection: Connection): void {
  const { schemes, trust } = connection.settings;
  connection.send(messages.certificateRequest, {
    types: Uint8Array.from(Object.values(messages.CertificateType)),
    schemes: schemes.filter(({ versions }) => versions.includes('TLSv1.2')).map(({ code }) => code),
    authorities: trust.authorities,
  });
}
