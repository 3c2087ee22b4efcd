// Only the checks in this file can make these values, and the connected state cannot be built without them.
import { isCurve } from '../algorithms/groups.ts';
import { describeKey, type KeyKind, NO_SCHEME, schemeFits } from '../algorithms/signature-schemes.ts';
import type { TlsVersion } from '../algorithms/versions.ts';
import { illegalParameter, TlsCertificateError, TlsProtocolError } from '../common/errors.ts';
import { enabledCurves } from '../config/algorithm-choice.ts';
import type { Settings } from '../config/settings.ts';
import { equalSecrets } from '../crypto/primitives.ts';
import { verifySignature } from '../crypto/signatures.ts';
import { type DigitallySigned, finished } from '../messages/authentication.ts';
import type { HandshakeMessage } from '../messages/handshake.ts';
import { AcceptedChain } from './accepted-chain.ts';
import type { Connection } from './connection.ts';

/** A peer that has shown that it holds the key of its certificate, or that need not have one. */
export class AuthenticatedPeer {
  declare private readonly proof: never;
  readonly chain: AcceptedChain;
  /** The code point of the scheme that it signed with. */
  readonly scheme: number;

  private constructor(chain: AcceptedChain, scheme: number) {
    this.chain = chain;
    this.scheme = scheme;
  }

  /** Checks the peer's signature over `content` (RFC 8446 §4.4.3, RFC 5246 §7.4.3 and §7.4.8). */
  static bySignature(
    settings: Settings,
    version: TlsVersion,
    chain: AcceptedChain,
    content: Uint8Array,
    signed: DigitallySigned,
  ): AuthenticatedPeer {
    const { key, kind } = chain.leafKey(settings);
    const scheme = settings.schemes.find(({ code }) => code === signed.scheme);
    if (!scheme)
      throw illegalParameter(
        `the peer signed with scheme 0x${signed.scheme.toString(16)}, which is not in our signatureSchemes`,
      );
    if (!schemeFits(scheme, kind, version))
      throw illegalParameter(`the peer signed with ${scheme.name}, which ${describeKey(kind)} cannot do in ${version}`);
    if (version === 'TLSv1.2') requireEnabledCurve(settings, kind);
    if (!verifySignature(scheme, key, content, signed.signature)) {
      throw new TlsProtocolError('decrypt_error', "the peer's handshake signature does not match its certificate");
    }
    return new AuthenticatedPeer(chain, scheme.code);
  }

  /** The peer of an earlier session. Its Finished shows that it knows that session's secret. */
  static byResumption(chain: AcceptedChain, scheme: number): AuthenticatedPeer {
    return new AuthenticatedPeer(chain, scheme);
  }

  /** A client without a certificate, where the server allows that. */
  static anonymousClient({ options, version }: Connection): AuthenticatedPeer {
    if (options.clientAuth !== 'require') return new AuthenticatedPeer(AcceptedChain.none(), NO_SCHEME);
    const alert = version === 'TLSv1.3' ? 'certificate_required' : 'handshake_failure';
    throw new TlsCertificateError('TLS_CERTIFICATE_REQUIRED', 'the client sent no certificate, but one is required', {
      alert,
    });
  }
}

/** The peer saw the same handshake as we did. */
export class VerifiedFinished {
  declare private readonly proof: never;

  private constructor() {
    // Only `check` makes one.
  }

  /** Checks a Finished message, and adds it to the transcript. */
  static check(connection: Connection, message: HandshakeMessage, expected: Uint8Array): VerifiedFinished {
    const verifyData = connection.receive(finished, message);
    if (verifyData.length !== expected.length)
      throw new TlsProtocolError('decode_error', "the peer's Finished has the wrong length");
    if (!equalSecrets(verifyData, expected))
      throw new TlsProtocolError('decrypt_error', "the peer's Finished does not match the handshake");
    connection.finished.received = expected;
    return new VerifiedFinished();
  }
}

/**
 * The ECDSA schemes of TLS 1.2 name no curve, so without this a peer could sign on any curve at all. RFC 8422 §5.1 binds
 * a server's choice to the client's groups. It does not bind the verifier, which takes any curve that it enables.
 */
function requireEnabledCurve(settings: Settings, kind: KeyKind): void {
  const { spec } = kind;
  if (!spec || enabledCurves(settings).some((curve) => isCurve(curve, spec))) return;
  throw illegalParameter(`the peer's certificate has ${describeKey(kind)}; add that curve to groups to accept it`);
}
