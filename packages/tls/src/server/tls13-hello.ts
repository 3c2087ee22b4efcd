import { EMPTY, sameBytes } from '@anycurve/internal/bytes';
import type { CipherSuite } from '../algorithms/cipher-suites.ts';
import type { NumberedGroup } from '../algorithms/groups.ts';
import { VERSION_CODES } from '../algorithms/versions.ts';
import { Writer } from '../codec/writer.ts';
import { illegalParameter, unexpectedMessage } from '../common/errors.ts';
import { andThen, type Eventually } from '../common/pending.ts';
import { asksForStaple } from '../config/connection-settings.ts';
import { answerShare } from '../crypto/key-exchange.ts';
import { KeySchedule } from '../crypto/key-schedule.ts';
import { randomBytes } from '../crypto/primitives.ts';
import type { Agreed } from '../handshake/connected.ts';
import type { Connection } from '../handshake/connection.ts';
import { advertiseSchemes } from '../handshake/scheme-lists.ts';
import {
  candidateIdentities,
  chooseSigner,
  noSignerError,
  type Signer,
  withStaple,
} from '../handshake/signer-choice.ts';
import type { State, Step } from '../handshake/state.ts';
import { ExtensionBlock } from '../messages/extension-block.ts';
import * as extension from '../messages/extensions.ts';
import type { HandshakeMessage } from '../messages/handshake.ts';
import { type ClientHello, clientHello, NO_COMPRESSION, RANDOM_BYTES, RETRY_RANDOM } from '../messages/hello.ts';
import { certificateRequest, encryptedExtensions } from '../messages/tls13.ts';
import { readWishes, sendAuthentication } from '../tls13/authentication.ts';
import { HandshakeKeys } from '../tls13/keys.ts';
import { chooseProtocol, commonGroups, commonSuites, sendServerHello } from './negotiation.ts';
import { finishServerFlight } from './tls13-finish.ts';
import { type AcceptedPsk, acceptPsk, checkPskPlacement } from './tls13-psk.ts';

/** The extensions that we act on and that a second ClientHello must repeat (RFC 8446 §4.1.2). */
const REPEATED = [
  extension.serverName,
  extension.offeredVersions,
  extension.supportedGroups,
  extension.signatureAlgorithms,
  extension.certificateSignatureAlgorithms,
  extension.applicationProtocols,
  extension.statusRequest,
];

/** A ClientHello with a share that we can use, and our choices. */
interface Plan {
  readonly connection: Connection;
  readonly hello: ClientHello;
  readonly agreed: Agreed;
  readonly group: NumberedGroup;
  readonly peerShare: Uint8Array;
  readonly retried: boolean;
}

/** Answers a ClientHello with the server's whole flight, or with a HelloRetryRequest. */
export function answerTls13(
  connection: Connection,
  hello: ClientHello,
  message: HandshakeMessage,
  retryGroup?: NumberedGroup,
): Step {
  const { extensions } = hello;
  if (!sameBytes(hello.compressionMethods, Uint8Array.of(NO_COMPRESSION)))
    throw illegalParameter('the client offers compression in TLS 1.3');
  if (!connection.reader.messages.isEmpty)
    throw unexpectedMessage('the client sent more handshake bytes after its ClientHello');
  checkPskPlacement(extensions);
  if (extensions.has(extension.earlyData)) connection.reader.skipEarlyData();

  const [suite] = commonSuites(connection.settings, 'TLSv1.3', hello);
  const shares = readShares(extensions);
  const group = retryGroup ?? chooseGroup(connection, extensions, shares);
  const agreed = {
    suite,
    group: group.group.name,
    serverName: extensions.get(extension.serverName),
    alpn: chooseProtocol(connection, hello),
  };
  const peerShare = shares.get(group.code);
  if (retryGroup && (!peerShare || shares.size > 1))
    throw illegalParameter('the second ClientHello must have exactly the key share that we asked for');
  if (!peerShare) return requestRetry(connection, { hello, message }, suite, group);

  const plan = { connection, hello, agreed, group, peerShare, retried: retryGroup !== undefined };
  return andThen(acceptPsk(connection, hello, message, suite), (psk) => {
    connection.transcript.add(message);
    return psk ? resume(plan, psk) : andThen(findSigner(plan), (signer) => authenticate(plan, signer));
  });
}

// RFC 8446 §4.2.8
function readShares(extensions: ExtensionBlock): Map<number, Uint8Array> {
  const groups = new Set(extensions.require(extension.supportedGroups));
  const entries = extensions.require(extension.offeredKeyShares);
  const shares = new Map(entries.map(({ group, share }) => [group, share]));
  if (shares.size < entries.length) throw illegalParameter('the client sent two key shares for one group');
  if (!entries.every(({ group }) => groups.has(group)))
    throw illegalParameter('the client sent a key share for a group that it does not list');
  return shares;
}

/** Takes a group for which there is a share. Only protection from quantum computers is worth another round trip. */
function chooseGroup(
  { settings }: Connection,
  extensions: ExtensionBlock,
  shares: Map<number, Uint8Array>,
): NumberedGroup {
  const common = commonGroups(settings, 'TLSv1.3', extensions.require(extension.supportedGroups));
  if (common[0].group.algorithm === 'X25519MLKEM768') return common[0];
  return common.find(({ code }) => shares.has(code)) ?? common[0];
}

// RFC 8446 §4.1.4
function requestRetry(
  connection: Connection,
  first: { hello: ClientHello; message: HandshakeMessage },
  suite: CipherSuite,
  group: NumberedGroup,
): State {
  connection.transcript.add(first.message);
  connection.transcript.collapse(suite.hash);
  sendHello(connection, first.hello, suite, RETRY_RANDOM, new ExtensionBlock().set(extension.retryGroup, group.code));
  sendDummyRecord(connection, first.hello);
  return new ExpectSecondClientHello(connection, first.hello, group);
}

class ExpectSecondClientHello implements State {
  readonly #connection: Connection;
  readonly #first: ClientHello;
  readonly #group: NumberedGroup;

  constructor(connection: Connection, first: ClientHello, group: NumberedGroup) {
    this.#connection = connection;
    this.#first = first;
    this.#group = group;
  }

  handle(message: HandshakeMessage): Step {
    const hello = clientHello.decode(message);
    const fixedParts = ({ random, sessionId, cipherSuites, extensions }: ClientHello): Uint8Array[] => [
      random,
      sessionId,
      Writer.build((writer) => writer.codePoints(2, cipherSuites)),
      ...REPEATED.map((each) => extensions.body(each) ?? EMPTY),
    ];
    const before = fixedParts(this.#first);
    if (
      !fixedParts(hello).every((part, index) => sameBytes(part, before[index])) ||
      hello.extensions.has(extension.earlyData)
    ) {
      throw illegalParameter('the second ClientHello differs from the first in more than it may');
    }
    return answerTls13(this.#connection, hello, message, this.#group);
  }
}

function findSigner({ connection, hello: { extensions }, agreed }: Plan): Eventually<Signer> {
  const wishes = readWishes(extensions, agreed.serverName, extensions.get(extension.statusRequest));
  return andThen(candidateIdentities(connection, wishes), (identities) => {
    const signer = chooseSigner(connection.settings, identities, wishes);
    if (!signer) throw noSignerError(connection.settings, identities, wishes);
    return withStaple(connection, signer, wishes);
  });
}

function resume(plan: Plan, psk: AcceptedPsk): State {
  const keys = sendHellos(plan, psk);
  return finishServerFlight(plan.connection, plan.hello, keys, { resumed: psk.session, ...plan.agreed }, psk.peer);
}

function authenticate(plan: Plan, signer: Signer): Step {
  const { connection, hello, agreed } = plan;
  const keys = sendHellos(plan);
  if (connection.options.clientAuth !== 'none') {
    const { authorities } = connection.settings.trust;
    const extensions = advertiseSchemes(new ExtensionBlock(), connection.settings);
    extensions.set(extension.certificateAuthorities, authorities.length > 0 ? authorities : undefined);
    extensions.set(extension.statusFlag, asksForStaple(connection.options) || undefined);
    connection.send(certificateRequest, { context: EMPTY, extensions });
  }
  return andThen(sendAuthentication(connection, agreed.suite.hash, signer), () =>
    finishServerFlight(connection, hello, keys, { signer, ...agreed }),
  );
}

/** Sends ServerHello and EncryptedExtensions, and changes keys between them. */
function sendHellos({ connection, hello, agreed, group, peerShare, retried }: Plan, psk?: AcceptedPsk): HandshakeKeys {
  const { suite, serverName, alpn } = agreed;
  const { share, secret } = answerShare(group.group, peerShare);
  const inClear = new ExtensionBlock()
    .set(extension.selectedPsk, psk?.index)
    .set(extension.selectedKeyShare, { group: group.code, share });
  sendHello(connection, hello, suite, randomBytes(RANDOM_BYTES), inClear);
  if (!retried) sendDummyRecord(connection, hello);

  const keys = new HandshakeKeys(connection, suite, psk?.schedule ?? new KeySchedule(suite.hash), secret);
  const encrypted = new ExtensionBlock()
    .set(extension.serverNameUsed, serverName === undefined || psk ? undefined : true)
    .set(extension.applicationProtocols, alpn === undefined ? undefined : [alpn]);
  connection.send(encryptedExtensions, encrypted);
  return keys;
}

function sendHello(
  connection: Connection,
  { sessionId }: ClientHello,
  suite: CipherSuite,
  random: Uint8Array,
  extensions: ExtensionBlock,
): void {
  extensions.set(extension.selectedVersion, VERSION_CODES['TLSv1.3']);
  sendServerHello(connection, suite, { random, sessionId, extensions });
}

/** A client asks for middlebox compatibility with a session ID, and then the server must comply (RFC 8446 §D.4). */
function sendDummyRecord({ writer }: Connection, { sessionId }: ClientHello): void {
  if (sessionId.length > 0) writer.queueChangeCipherSpec();
}
