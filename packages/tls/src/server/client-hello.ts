import { SignalingSuite } from '../algorithms/cipher-suites.ts';
import {
  describeVersion,
  LEGACY_VERSION,
  SSL3_VERSION,
  type TlsVersion,
  VERSION_CODES,
} from '../algorithms/versions.ts';
import { TlsNegotiationError, TlsProtocolError } from '../common/errors.ts';
import { andThen } from '../common/pending.ts';
import type { Settings } from '../config/settings.ts';
import type { Connection } from '../handshake/connection.ts';
import type { State, Step } from '../handshake/state.ts';
import { offeredVersions } from '../messages/extensions.ts';
import type { HandshakeMessage } from '../messages/handshake.ts';
import { type ClientHello, clientHello } from '../messages/hello.ts';
import { answerTls12 } from './tls12-hello.ts';
import { answerTls13 } from './tls13-hello.ts';

/** How many of a client's versions an error names. It may list 127. */
const MAX_VERSIONS_NAMED = 4;

/** The server's first state. */
export class ExpectClientHello implements State {
  readonly #connection: Connection;

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  handle(message: HandshakeMessage): Step {
    const connection = this.#connection;
    const hello = clientHello.decode(message);
    connection.version = chooseVersion(connection.settings, hello);
    connection.clientRandom = hello.random.slice();
    const answer = connection.version === 'TLSv1.3' ? answerTls13 : answerTls12;
    return andThen(connection.onClientHello?.(hello), () => answer(connection, hello, message));
  }
}

// RFC 8446 §4.2.1, RFC 7507 §3
function chooseVersion({ versions }: Settings, hello: ClientHello): TlsVersion {
  const listed = hello.legacyVersion > SSL3_VERSION ? hello.extensions.get(offeredVersions) : undefined;
  const offered = listed ?? [Math.min(hello.legacyVersion, LEGACY_VERSION)];
  const version = versions.find((ours) => offered.includes(VERSION_CODES[ours]));
  if (!version) {
    const theirs = offered.slice(0, MAX_VERSIONS_NAMED).map(describeVersion).join(' and ');
    throw new TlsNegotiationError(
      `the client speaks ${theirs}, but our versions are ${versions.join(' and ')}`,
      'protocol_version',
    );
  }
  if (version !== versions[0] && hello.cipherSuites.includes(SignalingSuite.fallback)) {
    throw new TlsProtocolError(
      'inappropriate_fallback',
      `the client fell back to ${version}, although we have ${versions[0]}`,
    );
  }
  return version;
}
