import { toHex, wiping } from '@anycurve/internal/bytes';
import type { Connection } from '../handshake/connection.ts';
import { fitsPeerSchemes, fitsSettings, MAX_TICKET_BYTES } from '../handshake/resumption.ts';
import { certificateSignatureAlgorithms, serverName, signatureAlgorithms } from '../messages/extensions.ts';
import type { ClientHello } from '../messages/hello.ts';
import { decodeSession, encodeSession, type SessionState } from '../session/session-state.ts';

/** Returns the session in one of our tickets. */
export function openTicket({ settings }: Connection, ticket: Uint8Array): SessionState | undefined {
  const bytes = settings.ticketKeys?.open(ticket, settings.now());
  return bytes && decodeSession(bytes, 'server');
}

/** Returns the ticket for a session, unless tickets are off or the client's chain makes it too large. */
export function sealTicket({ settings }: Connection, session: SessionState): Uint8Array | undefined {
  const ticket = wiping(encodeSession(session), (bytes) => settings.ticketKeys?.seal(bytes, session.issuedAt));
  return ticket && ticket.length <= MAX_TICKET_BYTES ? ticket : undefined;
}

/** The lifetime to announce with a ticket, in seconds. */
export function lifetimeOf({ issuedAt, expiresAt }: SessionState): number {
  return Math.max(0, Math.floor((expiresAt - issuedAt) / 1000));
}

/** Where a TLS 1.2 session is cached under its ID. */
export function cacheKey(sessionId: Uint8Array): string {
  return `server ${toHex(sessionId)}`;
}

/** Whether our settings, and what the client offers now, would still allow this session. Its chain is checked apart. */
export function fitsHello(
  { settings, options, version }: Connection,
  session: SessionState,
  hello: ClientHello,
): boolean {
  const { extensions } = hello;
  return (
    session.suite.version === version &&
    hello.cipherSuites.includes(session.suite.code) &&
    fitsSettings(session, settings, extensions.get(serverName)) &&
    fitsPeerSchemes(session, extensions.get(signatureAlgorithms), extensions.get(certificateSignatureAlgorithms)) &&
    // A server that no longer asks for certificates must not show one from an earlier session.
    (options.clientAuth !== 'none' || session.peerChain.length === 0)
  );
}
