import { fromUtf8, utf8 } from '@anycurve/internal/bytes';
import { CIPHER_SUITES, type CipherSuite } from '../algorithms/cipher-suites.ts';
import { VERSION_CODES } from '../algorithms/versions.ts';
import { Reader } from '../codec/reader.ts';
import { Writer } from '../codec/writer.ts';
import { TlsProtocolError } from '../common/errors.ts';
import type { Side } from '../common/side.ts';
import { SESSION_ID_BYTES } from '../messages/hello.ts';

/** "ACTS", which tells a session of ours from one of another library. */
const MAGIC = 0x41435453;
const FORMAT_VERSION = 1;
const SIDES: readonly Side[] = ['client', 'server'];
const TIME_BYTES = 6;
const TLS12_MASTER_SECRET_BYTES = 48;

/** No chain of resumptions goes on for longer than this after its full handshake (RFC 8446 §4.6.1). */
export const MAX_LIFETIME_SECONDS = 7 * 24 * 3600;

/** How we authenticated ourselves in the full handshake. Empty for a client without a certificate. */
export interface LocalAuthentication {
  readonly scheme: number;
  readonly chainSchemes: readonly number[];
  /** The SHA-256 of our certificate. */
  readonly fingerprint: Uint8Array;
}

/** What one side remembers of a session. Times are milliseconds since 1970. docs/tls-resumption.md has the format. */
export interface SessionState {
  readonly side: Side;
  readonly suite: CipherSuite;
  /** The PSK of TLS 1.3, or the extended master secret of TLS 1.2. */
  readonly secret: Uint8Array;
  /** When the full handshake took place. Resuming does not move it. */
  readonly authenticatedAt: number;
  readonly issuedAt: number;
  readonly expiresAt: number;
  /** The ticket_age_add of TLS 1.3. */
  readonly ageOffset: number;
  readonly serverName: string | undefined;
  readonly group: string;
  readonly local: LocalAuthentication;
  readonly peerScheme: number;
  readonly peerChain: readonly Uint8Array[];
  /** What a client shows to resume: one of the two. */
  readonly sessionId: Uint8Array;
  readonly ticket: Uint8Array;
}

/** Encodes a session. The result holds its secret. */
export function encodeSession(session: SessionState): Uint8Array {
  const { suite, local } = session;
  return Writer.build((writer) => {
    writer.uint(4, MAGIC).uint(1, FORMAT_VERSION).uint(1, SIDES.indexOf(session.side));
    writer.uint(2, VERSION_CODES[suite.version]).uint(2, suite.code).vector(1, session.secret);
    for (const time of [session.authenticatedAt, session.issuedAt, session.expiresAt]) writer.uint(TIME_BYTES, time);
    writer.uint(4, session.ageOffset);
    writer.vector(1, utf8(session.serverName ?? '')).vector(1, utf8(session.group));
    writer.uint(2, local.scheme).codePoints(1, local.chainSchemes).vector(1, local.fingerprint);
    writer.uint(2, session.peerScheme).list(3, session.peerChain, (der) => writer.vector(3, der));
    writer.vector(1, session.sessionId).vector(2, session.ticket);
  });
}

/** Whether the bytes are a session of this library, of whatever format version. */
export function isSession(bytes: Uint8Array): boolean {
  return bytes.length > 4 && Reader.parse(bytes.subarray(0, 4), 'the session', (reader) => reader.uint(4)) === MAGIC;
}

/** Decodes a session that `side` saved. Anything else, such as another format version, gives undefined. */
export function decodeSession(bytes: Uint8Array, side: Side): SessionState | undefined {
  try {
    const session = Reader.parse(bytes, 'the session', readSession);
    return session.side === side ? session : undefined;
  } catch (error) {
    if (error instanceof TlsProtocolError) return undefined;
    throw error;
  }
}

function readSession(reader: Reader): SessionState {
  if (reader.uint(4) !== MAGIC || reader.uint(1) !== FORMAT_VERSION) throw reader.malformed('its format is unknown');
  const side = SIDES[reader.uint(1)];
  const suite = readSuite(reader);
  const secretBytes = suite.version === 'TLSv1.3' ? suite.hash.bytes : TLS12_MASTER_SECRET_BYTES;
  return {
    side,
    suite,
    secret: reader.vector(1, secretBytes, secretBytes),
    authenticatedAt: reader.uint(TIME_BYTES),
    issuedAt: reader.uint(TIME_BYTES),
    expiresAt: reader.uint(TIME_BYTES),
    ageOffset: reader.uint(4),
    serverName: fromUtf8(reader.vector(1)) || undefined,
    group: fromUtf8(reader.vector(1)),
    local: {
      scheme: reader.uint(2),
      chainSchemes: reader.list(1, 0, (item) => item.uint(2)),
      fingerprint: reader.vector(1),
    },
    peerScheme: reader.uint(2),
    peerChain: reader.list(3, 0, (item) => item.vector(3, 1)),
    sessionId: reader.vector(1, 0, SESSION_ID_BYTES),
    ticket: reader.vector(2),
  };
}

function readSuite(reader: Reader): CipherSuite {
  const version = reader.uint(2);
  const code = reader.uint(2);
  const suite = CIPHER_SUITES.find((known) => known.code === code && VERSION_CODES[known.version] === version);
  if (!suite) throw reader.malformed('its cipher suite is unknown');
  return suite;
}
