import { sameBytes, toHex } from '@anycurve/internal/bytes';
import { forgetOnSnapshot } from '@anycurve/internal/snapshot';
import { NO_SCHEME } from '../algorithms/signature-schemes.ts';
import { TlsConfigurationError } from '../common/errors.ts';
import { andThen, type Eventually } from '../common/pending.ts';
import { randomBytes } from '../crypto/primitives.ts';
import type { Connection } from '../handshake/connection.ts';
import { checkPeerAgain, fitsSettings, MAX_TICKET_BYTES, type Resumable } from '../handshake/resumption.ts';
import { decodeSession, encodeSession, isSession, type SessionState } from '../session/session-state.ts';

const SELECTOR_TAG_BYTES = 16;

/** Names for `selectCredential` callbacks. They are random, because processes may share a cache. */
const selectorTags = new WeakMap<object, string>();

/** Returns the session to offer, if there is one that our settings would still allow. */
export function findSession(connection: Connection): Eventually<Resumable | undefined> {
  const { settings, options } = connection;
  if (options.session && !isSession(options.session)) {
    throw new TlsConfigurationError('session is not a session that this library saved', {
      code: 'TLS_INVALID_SESSION',
    });
  }
  const key = options.session ? undefined : cacheKey(connection);
  const bytes = options.session ?? (key === undefined ? undefined : settings.sessionCache?.get(key));
  const session = bytes && decodeSession(bytes, 'client');
  if (!session || !fitsSettings(session, settings, options.serverName) || !canBeOffered(connection, session))
    return undefined;
  // A TLS 1.3 ticket is used once, so that no observer can link two connections by it (RFC 8446 §C.4).
  // It leaves the cache now, because other connections may start while `verifyPeer` is being asked.
  if (key !== undefined && session.suite.version === 'TLSv1.3') settings.sessionCache?.delete(key);
  return andThen(checkPeerAgain(connection, session), (resumable) => {
    if (resumable && session.suite.version === 'TLSv1.2') connection.cachedAs = key;
    return resumable;
  });
}

/** Caches and announces a new session. */
export function saveSession(connection: Connection, session: SessionState): void {
  if (session.expiresAt <= session.issuedAt || session.ticket.length > MAX_TICKET_BYTES) return;
  const { settings, options } = connection;
  const key = cacheKey(connection);
  const bytes = encodeSession(session);
  if (key !== undefined) settings.sessionCache?.set(key, bytes);
  if (session.suite.version === 'TLSv1.2') connection.cachedAs = key;
  options.onSession?.(bytes.slice());
}

/** Servers that have neither a name nor a key cannot be told apart, so their sessions are not cached. */
function cacheKey({ options: { serverName, sessionKey, selectCredential } }: Connection): string | undefined {
  if (serverName === undefined && sessionKey === undefined) return undefined;
  return `client${selectCredential ? `-${tagOf(selectCredential)}` : ''} ${serverName ?? ''} ${sessionKey ?? ''}`;
}

/** A resumed handshake does not call `selectCredential`, so one callback must not get the sessions of another. */
function tagOf(selector: object): string {
  const known = selectorTags.get(selector);
  if (known) return known;
  const tag = toHex(randomBytes(SELECTOR_TAG_BYTES));
  selectorTags.set(selector, tag);
  forgetOnSnapshot(() => selectorTags.delete(selector));
  return tag;
}

/** A resumed session speaks for its client certificate, so that must still be ours. */
function canBeOffered({ settings, options }: Connection, { suite, local, ticket, sessionId }: SessionState): boolean {
  const isStillOurs = settings.identities.some(({ fingerprint }) => sameBytes(fingerprint, local.fingerprint));
  const handle = suite.version === 'TLSv1.3' || ticket.length > 0 ? ticket : sessionId;
  return (
    handle.length > 0 &&
    handle.length <= MAX_TICKET_BYTES &&
    (local.scheme === NO_SCHEME || isStillOurs || options.selectCredential !== undefined)
  );
}
