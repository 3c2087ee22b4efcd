import { isError } from '@anycurve/internal/arguments';
import type { ECParameterSpec, PublicKey } from '@anycurve/spi';
import { type Certificate, hasCostlyKey, X509Error } from '@anycurve/x509';
import type { KeyKind } from '../algorithms/signature-schemes.ts';
import { illegalParameter, TlsCertificateError, TlsError, TlsProtocolError } from '../common/errors.ts';
import { andThen, type Eventually, isPromiseLike, settle } from '../common/pending.ts';
import { opposite, type Side } from '../common/side.ts';
import { enabledCurves } from '../config/algorithm-choice.ts';
import type { Settings } from '../config/settings.ts';
import { kindOf } from '../crypto/signatures.ts';
import { type Findings, rejection } from '../identity/trust.ts';
import type { Connection } from './connection.ts';

/** A peer's chain that has passed every check that the settings ask for. Only those checks can make one. */
export class AcceptedChain {
  readonly ders: readonly Uint8Array[];
  readonly certificates: readonly Certificate[];
  readonly trustError: TlsCertificateError | undefined;
  /** The OCSP response that came with the chain in this handshake. */
  readonly staple: Uint8Array<ArrayBuffer> | undefined;
  readonly #owner: Side;

  private constructor(owner: Side, { certificates, trustError }: Findings, staple?: Uint8Array<ArrayBuffer>) {
    this.staple = staple;
    this.#owner = owner;
    this.ders = certificates.map(({ der }) => der);
    this.certificates = certificates;
    this.trustError = trustError;
  }

  /** The chain of a client that has none. */
  static none(): AcceptedChain {
    return new AcceptedChain('client', { certificates: [] });
  }

  /** Accepts the chain of a Certificate message, or ends the handshake. */
  static accept(
    connection: Connection,
    ders: readonly Uint8Array[],
    serverName: string | undefined,
    staple?: Uint8Array,
  ): Eventually<AcceptedChain> {
    if (ders.length === 0) throw new TlsProtocolError('decode_error', 'the server sent no certificate');
    return andThen(AcceptedChain.judge(connection, ders, serverName, staple && new Uint8Array(staple)), (verdict) => {
      if (verdict instanceof TlsError) throw verdict;
      return verdict;
    });
  }

  /**
   * Validates the path and its staple, and then asks `verifyPeer`. Returns the chain, or the reason to refuse it.
   * `given` is the staple that came with the chain, or says that the chain is that of a stored session.
   */
  static judge(
    { side, version, settings, options }: Connection,
    ders: readonly Uint8Array[],
    serverName: string | undefined,
    given: Uint8Array<ArrayBuffer> | 'resumed' | undefined,
  ): Eventually<AcceptedChain | TlsError> {
    const owner = opposite(side);
    const hostname = options.verifyHostName ? serverName : undefined;
    // TLS 1.2 cannot ask a client for a staple, so a client whose certificate promises one may come without.
    const cannotAsk = owner === 'client' && version === 'TLSv1.2' && options.peerStaple === 'request';
    const policy = cannotAsk ? 'none' : options.peerStaple;
    let findings: Findings;
    try {
      findings = settings.trust.examine(ders, { owner, hostname, now: settings.now(), policy, staple: given });
    } catch (error) {
      if (error instanceof TlsCertificateError) return error;
      throw error;
    }
    const { certificates, trustError } = findings;
    // A full handshake can bring a new staple, so the want of one is no reason to resume without trust.
    const needsNewStaple = given === 'resumed' && trustError?.alert === 'bad_certificate_status_response';
    if (trustError && (!options.allowUntrustedPeer || needsNewStaple)) return trustError;
    const staple = given === 'resumed' ? undefined : given;
    const objection = objectionOf(owner, () =>
      options.verifyPeer?.({
        certificates: [...certificates],
        serverName,
        trustError,
        ...(staple && { staple: staple.slice() }),
      }),
    );
    return andThen(objection, (error) => error ?? new AcceptedChain(owner, findings, staple?.slice()));
  }

  /** Returns the key with which the peer has to sign. One that nobody vouches for must be cheap to decode and use. */
  leafKey(settings: Settings): { key: PublicKey; kind: KeyKind } {
    const [leaf] = this.certificates;
    if (this.trustError && hasCostlyKey(leaf, customCurvesOf(settings))) {
      throw illegalParameter(
        "the peer's certificate is not trusted, and its key is too costly to try: it is damaged, is a large RSA key " +
          'with a long exponent, or is on a custom curve; add that curve to groups to accept it',
      );
    }
    let key: PublicKey;
    try {
      key = leaf.publicKey;
    } catch (error) {
      throw error instanceof X509Error ? rejection(this.#owner, error, 'unsupported_certificate') : error;
    }
    const kind = kindOf(key);
    if (!kind) throw rejection(this.#owner, `its ${key.getAlgorithm()} key cannot sign`, 'unsupported_certificate');
    return { key, kind };
  }
}

function customCurvesOf(settings: Settings): ECParameterSpec[] {
  return enabledCurves(settings).filter((curve) => typeof curve === 'object');
}

/** Asks the callback. It objects by throwing, or by returning `false` or an error, as callbacks of `node:tls` do. */
function objectionOf(owner: Side, ask: () => unknown): Eventually<TlsError | undefined> {
  const thrown = (error: unknown): TlsError => (error instanceof TlsError ? error : rejection(owner, error));
  const returned = (result: unknown): TlsError | undefined => {
    if (isError(result)) return thrown(result);
    return result === false ? rejection(owner, 'verifyPeer refused it') : undefined;
  };
  try {
    const result = ask();
    return isPromiseLike(result) ? settle(result.then(returned, thrown)) : returned(result);
  } catch (error) {
    return thrown(error);
  }
}
