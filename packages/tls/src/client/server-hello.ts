import { sameBytes } from '@anycurve/internal/bytes';
import type { CipherSuite } from '../algorithms/cipher-suites.ts';
import { groupsIn } from '../algorithms/groups.ts';
import {
  describeVersion,
  LEGACY_VERSION,
  SSL3_VERSION,
  type TlsVersion,
  VERSION_CODES,
} from '../algorithms/versions.ts';
import { illegalParameter, TlsNegotiationError, unexpectedMessage } from '../common/errors.ts';
import type { Connection } from '../handshake/connection.ts';
import type { State, Step } from '../handshake/state.ts';
import { cookie, retryGroup, selectedVersion } from '../messages/extensions.ts';
import type { HandshakeMessage } from '../messages/handshake.ts';
import { DOWNGRADE_MARK, NO_COMPRESSION, RETRY_RANDOM, type ServerHello, serverHello } from '../messages/hello.ts';
import { makeShare, type Offer, type OfferedShare, sendClientHello } from './offer.ts';
import { checkResponses } from './responses.ts';
import { continueTls12 } from './tls12.ts';
import { continueTls13 } from './tls13.ts';

/** A cookie is a hash and a little more. A much longer one would not fit the second ClientHello. */
const MAX_COOKIE_BYTES = 16_384;

/** RFC 8446 §4.1.3 and §4.1.4. */
export class ExpectServerHello implements State {
  readonly #connection: Connection;
  readonly #offer: Offer;

  constructor(connection: Connection, offer: Offer) {
    this.#connection = connection;
    this.#offer = offer;
  }

  handle(message: HandshakeMessage): Step {
    const connection = this.#connection;
    const hello = serverHello.decode(message);
    const version = (connection.version = this.#checkVersion(hello));
    const isRetry = version === 'TLSv1.3' && sameBytes(hello.random, RETRY_RANDOM);
    if (isRetry && this.#offer.retrySuite) throw unexpectedMessage('the server sent a second HelloRetryRequest');
    const suite = this.#checkChoices(hello, version);

    if (isRetry) connection.transcript.collapse(suite.hash);
    connection.transcript.add(message);
    if (isRetry) return this.#retry(hello, suite);
    return (version === 'TLSv1.3' ? continueTls13 : continueTls12)(connection, this.#offer, hello, suite);
  }

  // RFC 8446 §4.2.1
  #checkVersion({ legacyVersion, random, extensions }: ServerHello): TlsVersion {
    const { versions } = this.#connection.settings;
    // RFC 8446 §D.5: a hello that names SSLv3 is refused, whatever its extensions say.
    const mayBeTls13 = versions.includes('TLSv1.3') && legacyVersion > SSL3_VERSION;
    const selected = mayBeTls13 ? extensions.get(selectedVersion) : undefined;
    if (selected === VERSION_CODES['TLSv1.3']) return 'TLSv1.3';
    if (selected !== undefined)
      throw illegalParameter(`the server's supported_versions cannot select ${describeVersion(selected)}`);
    if (this.#offer.retrySuite) throw illegalParameter('the server left TLS 1.3 after its HelloRetryRequest');

    // RFC 8446 §4.1.3: the mark ends in 1 for TLS 1.2, and in 0 for older versions.
    const isMarked =
      sameBytes(random.subarray(-DOWNGRADE_MARK.length, -1), DOWNGRADE_MARK.subarray(0, -1)) &&
      random[random.length - 1] <= 1;
    if (isMarked && versions.includes('TLSv1.3')) {
      throw illegalParameter('the server has TLS 1.3 but did not see our offer of it: someone is forcing a downgrade');
    }
    if (legacyVersion === LEGACY_VERSION && versions.includes('TLSv1.2')) return 'TLSv1.2';
    throw new TlsNegotiationError(
      `the server speaks ${describeVersion(legacyVersion)}, but our versions are ${versions.join(' and ')}`,
      'protocol_version',
    );
  }

  #checkChoices(hello: ServerHello, version: TlsVersion): CipherSuite {
    const { retrySuite, hello: ours } = this.#offer;
    const suite = this.#connection.settings.suites.find(({ code }) => code === hello.cipherSuite);
    if (suite?.version !== version)
      throw illegalParameter(`the server chose a cipher suite that we did not offer for ${version}`);
    if (retrySuite && suite !== retrySuite)
      throw illegalParameter('the server changed its cipher suite after its HelloRetryRequest');
    if (hello.compressionMethod !== NO_COMPRESSION) throw illegalParameter('the server chose compression');
    if (version === 'TLSv1.3' && !sameBytes(hello.sessionId, ours.sessionId))
      throw illegalParameter('the server did not echo our session ID');
    return suite;
  }

  #retry({ extensions }: ServerHello, suite: CipherSuite): State {
    const connection = this.#connection;
    const { hello, shares, resumable } = this.#offer;
    checkResponses(hello, 'HelloRetryRequest', extensions);
    const group = extensions.get(retryGroup);
    const echo = extensions.get(cookie);
    if (group === undefined && !echo) throw illegalParameter("the server's HelloRetryRequest asks for no change");
    if (echo && echo.length > MAX_COOKIE_BYTES)
      throw illegalParameter(`the server's cookie has more than ${MAX_COOKIE_BYTES} bytes`);
    const nextShares = group === undefined ? shares : [this.#shareForRetry(group)];
    const pskIsUseless = resumable?.session.suite.version === 'TLSv1.3' && resumable.session.suite.hash !== suite.hash;

    if (connection.settings.middleboxCompatibility) connection.writer.queueChangeCipherSpec();
    const draft = { sessionId: hello.sessionId, shares: nextShares, cookie: echo, retrySuite: suite };
    return new ExpectServerHello(
      connection,
      sendClientHello(connection, { ...draft, resumable: pskIsUseless ? undefined : resumable }),
    );
  }

  // RFC 8446 §4.2.8
  #shareForRetry(wanted: number): OfferedShare {
    const group = groupsIn('TLSv1.3', this.#connection.settings.groups).find(({ code }) => code === wanted);
    if (!group) throw illegalParameter("the server's HelloRetryRequest asks for a group that we did not offer");
    if (this.#offer.shares.some(({ code }) => code === wanted))
      throw illegalParameter("the server's HelloRetryRequest asks for a key share that it already has");
    return makeShare(this.#connection, group);
  }
}
