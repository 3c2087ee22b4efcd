import type { PublicKey } from '@anycurve/spi';
import type { Certificate } from '@anycurve/x509';
import type { KeyKind } from '../algorithms/signature-schemes.ts';
import { kindOf } from '../crypto/signatures.ts';
import { TlsCertificateError, TlsError, TlsProtocolError } from '../errors.ts';
import type { Connection } from '../handshake/connection.ts';
import { andThen, type Eventually, isPromiseLike, settle } from '../handshake/pending.ts';
import { opposite, type Side } from '../handshake/state.ts';
import { type Findings, rejection } from './trust.ts';

/** A peer's chain that has passed every check that the settings ask for. Only those checks can make one. */
export class AcceptedChain {
  readonly ders: readonly Uint8Array[];
  readonly certificates: readonly Certificate[];
  readonly trustError: TlsCertificateError | undefined;
  readonly #owner: Side;

  private constructor(owner: Side, { certificates, trustError }: Findings) {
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
  ): Eventually<AcceptedChain> {
    if (ders.length === 0) throw new TlsProtocolError('decode_error', 'the server sent no certificate');
    return andThen(AcceptedChain.judge(connection, ders, serverName), (verdict) => {
      if (verdict instanceof TlsError) throw verdict;
      return verdict;
    });
  }

  /** Validates the path and then asks `verifyPeer`. Returns the chain, or the reason to refuse it. */
  static judge(
    { side, settings, options }: Connection,
    ders: readonly Uint8Array[],
    serverName: string | undefined,
  ): Eventually<AcceptedChain | TlsError> {
    const owner = opposite(side);
    const hostname = options.verifyHostName ? serverName : undefined;
    let findings: Findings;
    try {
      findings = settings.trust.examine(ders, { owner, hostname, now: settings.now() });
    } catch (error) {
      if (error instanceof TlsCertificateError) return error;
      throw error;
    }
    const { certificates, trustError } = findings;
    if (trustError && !options.allowUntrustedPeer) return trustError;
    const objection = objectionOf(owner, () =>
      options.verifyPeer?.({ certificates: [...certificates], serverName, trustError }),
    );
    return andThen(objection, (error) => error ?? new AcceptedChain(owner, findings));
  }

  /** Returns the key with which the peer has to sign. */
  leafKey(): { key: PublicKey; kind: KeyKind } {
    let key: PublicKey;
    try {
      key = this.certificates[0].publicKey;
    } catch (error) {
      throw rejection(this.#owner, error, 'unsupported_certificate');
    }
    const kind = kindOf(key);
    if (!kind) throw rejection(this.#owner, `its ${key.getAlgorithm()} key cannot sign`, 'unsupported_certificate');
    return { key, kind };
  }
}

/** Asks the callback. It objects by throwing, or by returning `false` or an error, as callbacks of `node:tls` do. */
function objectionOf(owner: Side, ask: () => unknown): Eventually<TlsError | undefined> {
  const thrown = (error: unknown): TlsError => (error instanceof TlsError ? error : rejection(owner, error));
  const returned = (result: unknown): TlsError | undefined => {
    if (result instanceof Error) return thrown(result);
    return result === false ? rejection(owner, 'verifyPeer refused it') : undefined;
  };
  try {
    const result = ask();
    return isPromiseLike(result) ? settle(result.then(returned, thrown)) : returned(result);
  } catch (error) {
    return thrown(error);
  }
}
