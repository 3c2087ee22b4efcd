import type { CipherSuite } from '../algorithms/cipher-suites.ts';
import { SIGNATURE_SCHEMES } from '../algorithms/signature-schemes.ts';
import type { HandshakeMessage } from '../messages/handshake.ts';
import type { SessionState } from '../session/session-state.ts';
import type { TlsSession } from '../session/tls-session.ts';
import type { Connection, Established } from './connection.ts';
import type { AuthenticatedPeer, VerifiedFinished } from './proofs.ts';
import type { Signer } from './signer-choice.ts';
import type { State, Step } from './state.ts';

/** What the hellos settled. */
export interface Agreed {
  readonly suite: CipherSuite;
  readonly group: string;
  readonly serverName: string | undefined;
  readonly alpn: string | undefined;
  /** The session that this handshake resumes. */
  readonly resumed?: SessionState;
}

/** Everything that a handshake settles. */
export interface Outcome extends Agreed {
  readonly peer: AuthenticatedPeer;
  /** How we authenticated ourselves, if we did so in this handshake. */
  readonly signer?: Signer;
}

/** The state after the handshake. It cannot be built without the proofs of the peer's signature and Finished. */
export abstract class Connected implements State, Established {
  readonly session: TlsSession;
  protected readonly connection: Connection;

  constructor(connection: Connection, outcome: Outcome, _proof: VerifiedFinished) {
    const { suite, peer } = outcome;
    const schemes = [...connection.settings.schemes, ...SIGNATURE_SCHEMES];
    this.connection = connection;
    this.session = Object.freeze({
      version: suite.version,
      cipherSuite: suite.name,
      group: outcome.group,
      resumed: outcome.resumed !== undefined,
      peerCertificates: [...peer.chain.certificates],
      localCertificates: [...(outcome.signer?.identity.chain ?? [])],
      signatureScheme: schemes.find(({ code }) => code === peer.scheme)?.name,
      serverName: outcome.serverName,
      alpn: outcome.alpn,
      trustError: peer.chain.trustError,
      staple: peer.chain.staple,
    });
  }

  abstract get wantsToWrite(): boolean;

  abstract handle(message: HandshakeMessage): Step;

  abstract prepareToWrite(): void;

  abstract updateKeys(askPeer: boolean): void;

  abstract exportKeyingMaterial(label: string, length: number, context: Uint8Array | undefined): Uint8Array;
}
