// The rules of resumption that hold on both sides. Each side adds its own in its folder.
import { EMPTY } from '@anycurve/internal/bytes';
import { chainSchemesAccepted, NO_SCHEME } from '../algorithms/signature-schemes.ts';
import { andThen, type Eventually } from '../common/pending.ts';
import type { Settings } from '../config/settings.ts';
import { type LocalAuthentication, MAX_LIFETIME_SECONDS, type SessionState } from '../session/session-state.ts';
import { AcceptedChain } from './accepted-chain.ts';
import type { Outcome } from './connected.ts';
import type { Connection } from './connection.ts';
import { AuthenticatedPeer } from './proofs.ts';
import type { Signer } from './signer-choice.ts';

/** How far the clocks of servers that share ticket keys may differ. */
const CLOCK_SKEW_MS = 60_000;

/** Larger tickets are neither sent nor kept: they would crowd the other extensions out of a ClientHello. */
export const MAX_TICKET_BYTES = 32 * 1024;

/** A session that has passed every check. */
export interface Resumable {
  readonly session: SessionState;
  readonly peer: AuthenticatedPeer;
}

/** What differs between the sessions of one handshake. */
interface Issue {
  readonly secret: Uint8Array;
  /** The server's word, where the client has it. */
  readonly lifetimeSeconds?: number;
  readonly ageOffset?: number;
  readonly sessionId?: Uint8Array;
  readonly ticket?: Uint8Array;
}

/** Makes the session that a handshake leaves behind. */
export function newSession({ side, settings }: Connection, outcome: Outcome, issue: Issue): SessionState {
  const { resumed, peer } = outcome;
  const now = settings.now();
  const authenticatedAt = resumed?.authenticatedAt ?? now;
  const lifetimeSeconds = Math.min(issue.lifetimeSeconds ?? Infinity, settings.sessionLifetimeSeconds);
  return {
    side,
    suite: outcome.suite,
    secret: issue.secret,
    authenticatedAt,
    issuedAt: now,
    expiresAt: Math.min(now + 1000 * lifetimeSeconds, authenticatedAt + 1000 * MAX_LIFETIME_SECONDS),
    ageOffset: issue.ageOffset ?? 0,
    serverName: outcome.serverName,
    group: outcome.group,
    local: resumed?.local ?? describeSigner(outcome.signer),
    peerScheme: peer.scheme,
    peerChain: peer.chain.ders,
    sessionId: issue.sessionId ?? EMPTY,
    ticket: issue.ticket ?? EMPTY,
  };
}

/** Whether our own settings would still allow this session: its version, suite, name, age and signature schemes. */
export function fitsSettings(session: SessionState, settings: Settings, serverName: string | undefined): boolean {
  const isEnabled = (code: number): boolean =>
    code === NO_SCHEME || settings.schemes.some((scheme) => scheme.code === code);
  return (
    settings.versions.includes(session.suite.version) &&
    settings.suites.includes(session.suite) &&
    session.serverName === serverName &&
    isCurrent(session, settings) &&
    isEnabled(session.peerScheme) &&
    isEnabled(session.local.scheme) &&
    (session.suite.version === 'TLSv1.3' || settings.extendedMasterSecret !== 'off') &&
    // With a tls12Provider every secret has to be made inside it.
    settings.tls12Provider === undefined
  );
}

/** Whether the peer's lists, where it sent them, still allow the way in which we authenticated ourselves. */
export function fitsPeerSchemes(
  { local }: SessionState,
  schemes: readonly number[] | undefined,
  chainSchemes = schemes,
): boolean {
  return (
    (!schemes || schemes.includes(local.scheme)) &&
    (!chainSchemes || chainSchemesAccepted(local.chainSchemes, chainSchemes))
  );
}

/** The last check, because it is the dearest: the peer's chain must be accepted as it would be in a full handshake. */
export function checkPeerAgain(connection: Connection, session: SessionState): Eventually<Resumable | undefined> {
  if (session.peerChain.length === 0) {
    const mayBeAnonymous = connection.side === 'server' && connection.options.clientAuth !== 'require';
    return mayBeAnonymous ? { session, peer: AuthenticatedPeer.anonymousClient(connection) } : undefined;
  }
  return andThen(AcceptedChain.judge(connection, session.peerChain, session.serverName, 'resumed'), (verdict) =>
    verdict instanceof AcceptedChain
      ? { session, peer: AuthenticatedPeer.byResumption(verdict, session.peerScheme) }
      : undefined,
  );
}

function isCurrent({ issuedAt, expiresAt }: SessionState, settings: Settings): boolean {
  const now = settings.now();
  return (
    now >= issuedAt - CLOCK_SKEW_MS && now < Math.min(expiresAt, issuedAt + 1000 * settings.sessionLifetimeSeconds)
  );
}

function describeSigner(signer: Signer | undefined): LocalAuthentication {
  if (!signer) return { scheme: NO_SCHEME, chainSchemes: [], fingerprint: EMPTY };
  const { chainSchemes, fingerprint } = signer.identity;
  return { scheme: signer.scheme.code, chainSchemes, fingerprint };
}
