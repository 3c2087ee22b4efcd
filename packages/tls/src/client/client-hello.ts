import { EMPTY } from '@anycurve/internal/bytes';
import { groupsIn, type NumberedGroup } from '../algorithms/groups.ts';
import { andThen } from '../common/pending.ts';
import type { Settings } from '../config/settings.ts';
import { randomBytes } from '../crypto/primitives.ts';
import type { Connection } from '../handshake/connection.ts';
import type { Step } from '../handshake/state.ts';
import { RANDOM_BYTES, SESSION_ID_BYTES } from '../messages/hello.ts';
import type { SessionState } from '../session/session-state.ts';
import { makeShare, sendClientHello } from './offer.ts';
import { ExpectServerHello } from './server-hello.ts';
import { findSession } from './sessions.ts';

/** Looks for a session to resume, and sends the first ClientHello. */
export function startClient(connection: Connection): Step {
  return andThen(findSession(connection), (resumable) => {
    connection.clientRandom = randomBytes(RANDOM_BYTES);
    const shares = firstGroups(connection.settings).map((group) => makeShare(connection, group));
    const sessionId = chooseSessionId(connection.settings, resumable?.session);
    return new ExpectServerHello(connection, sendClientHello(connection, { sessionId, shares, resumable }));
  });
}

/** A share for the best group and, as many servers lack the hybrid one, for the next as well. */
function firstGroups({ versions, groups }: Settings): NumberedGroup[] {
  if (!versions.includes('TLSv1.3')) return [];
  const candidates = groupsIn('TLSv1.3', groups);
  return candidates.slice(0, candidates[0].group.algorithm === 'X25519MLKEM768' ? 2 : 1);
}

/** A server shows that it takes a TLS 1.2 ticket by echoing the ID, so a ticket needs one too (RFC 5077 §3.4). */
function chooseSessionId(
  { versions, middleboxCompatibility }: Settings,
  session: SessionState | undefined,
): Uint8Array {
  if (session?.suite.version === 'TLSv1.2')
    return session.ticket.length > 0 ? randomBytes(SESSION_ID_BYTES) : session.sessionId;
  return middleboxCompatibility && versions.includes('TLSv1.3') ? randomBytes(SESSION_ID_BYTES) : EMPTY;
}
