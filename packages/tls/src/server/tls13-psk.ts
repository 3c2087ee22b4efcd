import type { CipherSuite } from '../algorithms/cipher-suites.ts';
import { illegalParameter, TlsProtocolError } from '../common/errors.ts';
import { andThen, type Eventually } from '../common/pending.ts';
import { KeySchedule } from '../crypto/key-schedule.ts';
import { equalSecrets } from '../crypto/primitives.ts';
import type { Connection } from '../handshake/connection.ts';
import { checkPeerAgain, type Resumable } from '../handshake/resumption.ts';
import type { ExtensionBlock } from '../messages/extension-block.ts';
import {
  beforeBinders,
  type OfferedPsks,
  offeredPsks,
  PSK_WITH_KEY_EXCHANGE,
  pskModes,
} from '../messages/extensions.ts';
import type { HandshakeMessage } from '../messages/handshake.ts';
import type { ClientHello } from '../messages/hello.ts';
import type { SessionState } from '../session/session-state.ts';
import { fitsHello, openTicket } from './sessions.ts';

/** How many of a client's tickets we try to open. */
const MAX_TICKETS_TRIED = 4;

/** A session that the client has shown that it knows, and the schedule that starts from it. */
export interface AcceptedPsk extends Resumable {
  readonly index: number;
  readonly schedule: KeySchedule;
}

/** RFC 8446 §4.2.9 and §4.2.11. */
export function checkPskPlacement(extensions: ExtensionBlock): void {
  if (!extensions.has(offeredPsks)) return;
  if (extensions.types.at(-1) !== offeredPsks.type)
    throw illegalParameter('pre_shared_key is not the last extension of the ClientHello');
  extensions.require(pskModes);
}

/** Whether the client can resume in the one way that we do. */
export function canResume({ extensions }: ClientHello): boolean {
  return extensions.get(pskModes)?.includes(PSK_WITH_KEY_EXCHANGE) ?? false;
}

/** Returns the session to resume, if the client offers one that is still good. `message` is not yet in the transcript. */
export function acceptPsk(
  connection: Connection,
  hello: ClientHello,
  message: HandshakeMessage,
  suite: CipherSuite,
): Eventually<AcceptedPsk | undefined> {
  const psks = hello.extensions.get(offeredPsks);
  if (!psks || !canResume(hello)) return undefined;
  if (psks.binders.length !== psks.identities.length)
    throw illegalParameter('the client did not send one binder for each ticket');
  const found = findSession(connection, hello, psks, suite);
  if (!found) return undefined;

  const { index, session } = found;
  const schedule = connection.handshakeKeys.hold(new KeySchedule(suite.hash, session.secret));
  const expected = schedule.binder(connection.transcript.hashWith(suite.hash, beforeBinders(message, psks)));
  if (!equalSecrets(psks.binders[index], expected))
    throw new TlsProtocolError('decrypt_error', "the binder of the client's ticket is wrong");
  return andThen(checkPeerAgain(connection, session), (resumable) => resumable && { index, schedule, ...resumable });
}

function findSession(
  connection: Connection,
  hello: ClientHello,
  { identities }: OfferedPsks,
  suite: CipherSuite,
): { index: number; session: SessionState } | undefined {
  for (const [index, { ticket, obfuscatedAge }] of identities.slice(0, MAX_TICKETS_TRIED).entries()) {
    const session = openTicket(connection, ticket);
    if (session?.suite !== suite || !fitsHello(connection, session, hello)) continue;
    // Some clients round down to seconds, so an age may be a little below zero.
    const claimedAge = (obfuscatedAge - session.ageOffset) | 0;
    if (Math.abs(claimedAge) <= session.expiresAt - session.issuedAt) return { index, session };
  }
  return undefined;
}
