import { concat, EMPTY, utf8 } from '@anycurve/internal/bytes';
import type { Hash } from '../algorithms/cipher-suites.ts';
import { illegalParameter, TlsProtocolError } from '../common/errors.ts';
import { andThen, type Eventually } from '../common/pending.ts';
import { opposite, type Side } from '../common/side.ts';
import { asksForStaple } from '../config/connection-settings.ts';
import { sign } from '../crypto/signatures.ts';
import { AcceptedChain } from '../handshake/accepted-chain.ts';
import type { Agreed } from '../handshake/connected.ts';
import type { Connection } from '../handshake/connection.ts';
import { AuthenticatedPeer } from '../handshake/proofs.ts';
import type { PeerWishes, Signer } from '../handshake/signer-choice.ts';
import type { State, Step } from '../handshake/state.ts';
import { certificateVerify } from '../messages/authentication.ts';
import { ExtensionBlock } from '../messages/extension-block.ts';
import {
  certificateAuthorities,
  certificateSignatureAlgorithms,
  signatureAlgorithms,
  stapledStatus,
} from '../messages/extensions.ts';
import type { HandshakeMessage } from '../messages/handshake.ts';
import { certificate } from '../messages/tls13.ts';

const prefixFor = (signer: Side): Uint8Array => utf8(`${' '.repeat(64)}TLS 1.3, ${signer} CertificateVerify\0`);
const SIGNED_PREFIXES = { client: /* @__PURE__ */ prefixFor('client'), server: /* @__PURE__ */ prefixFor('server') };

/** What a CertificateVerify signs (RFC 8446 §4.4.3). */
function signedContent(signer: Side, transcriptHash: Uint8Array): Uint8Array {
  return concat([SIGNED_PREFIXES[signer], transcriptHash]);
}

/** Sends Certificate and CertificateVerify or, without a signer, an empty Certificate. */
export function sendAuthentication(connection: Connection, hash: Hash, signer: Signer | undefined): Eventually<void> {
  const entries = (signer?.identity.ders ?? []).map((der) => ({ der, extensions: new ExtensionBlock() }));
  entries[0]?.extensions.set(stapledStatus, signer?.staple);
  connection.send(certificate, { context: EMPTY, entries });
  if (!signer) return undefined;
  const content = signedContent(connection.side, connection.transcript.hash(hash));
  return andThen(sign(signer, content), (signed) => connection.send(certificateVerify, signed));
}

/** What a Certificate message holds. */
interface SentChain {
  readonly ders: readonly Uint8Array[];
  readonly staple: Uint8Array | undefined;
}

/** Reads a Certificate message. If we asked for a status, any entry may have one, and the first entry's is used. */
export function receiveCertificates(connection: Connection, message: HandshakeMessage): SentChain {
  const { context, entries } = connection.receive(certificate, message);
  if (context.length > 0) throw illegalParameter("the peer's Certificate answers a request that we did not make");
  const isAskedFor = (type: number): boolean => type === stapledStatus.type && asksForStaple(connection.options);
  if (!entries.every(({ extensions }) => extensions.types.every(isAskedFor))) {
    throw new TlsProtocolError(
      'unsupported_extension',
      "the peer's Certificate has an extension that we did not ask for",
    );
  }
  return { ders: entries.map(({ der }) => der), staple: entries[0]?.extensions.get(stapledStatus) };
}

/** Reads what a ClientHello or a CertificateRequest says about the certificate that it wants. */
export function readWishes(
  extensions: ExtensionBlock,
  serverName: string | undefined,
  wantsStaple?: boolean,
): PeerWishes {
  return {
    version: 'TLSv1.3',
    serverName,
    schemes: extensions.require(signatureAlgorithms),
    chainSchemes: extensions.get(certificateSignatureAlgorithms),
    authorities: extensions.get(certificateAuthorities) ?? [],
    wantsStaple,
  };
}

/** Accepts the peer's chain, and awaits the signature that goes with it. `next` gives the state after that. */
export function authenticatePeer(
  connection: Connection,
  { suite, serverName }: Agreed,
  { ders, staple }: SentChain,
  next: (peer: AuthenticatedPeer) => State,
): Step {
  return andThen(
    AcceptedChain.accept(connection, ders, serverName, staple),
    (chain) => new ExpectCertificateVerify(connection, suite.hash, chain, next),
  );
}

// RFC 8446 §4.4.3, on either side
class ExpectCertificateVerify implements State {
  readonly #connection: Connection;
  readonly #hash: Hash;
  readonly #chain: AcceptedChain;
  readonly #next: (peer: AuthenticatedPeer) => State;

  constructor(connection: Connection, hash: Hash, chain: AcceptedChain, next: (peer: AuthenticatedPeer) => State) {
    this.#connection = connection;
    this.#hash = hash;
    this.#chain = chain;
    this.#next = next;
  }

  handle(message: HandshakeMessage): State {
    const connection = this.#connection;
    const content = signedContent(opposite(connection.side), connection.transcript.hash(this.#hash));
    const signed = connection.receive(certificateVerify, message);
    return this.#next(AuthenticatedPeer.bySignature(connection.settings, 'TLSv1.3', this.#chain, content, signed));
  }
}
