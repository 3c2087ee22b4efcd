import type { X509Certificate } from 'node:crypto';
import type { CipherNameAndProtocol, DetailedPeerCertificate, EphemeralKeyInfo, PeerCertificate } from 'node:tls';
import type { Certificate } from '@anycurve/x509';
import type { SignatureScheme } from '../../algorithms/signature-schemes.ts';
import type { TlsEngine } from '../../engine/tls-engine.ts';
import type { Connection } from '../../handshake/connection.ts';
import type { TlsSession } from '../../session/tls-session.ts';
import { describeCipher } from '../algorithm-names.ts';
import { OPENSSL_CURVE_NAMES, toLegacyCertificate, toLegacyChain, toNativeCertificate } from '../legacy-certificate.ts';
import { nodeError, requireType, requireWhole, viewBytes } from './arguments.ts';
import type { ContextState } from './context-state.ts';
import { SecureStream } from './secure-stream.ts';

const MAX_UINT32 = 2 ** 32 - 1;

/** The sizes that OpenSSL gives for the groups that do not have theirs in their name. */
const GROUP_BITS: Partial<Record<string, number>> = { X25519: 253, X448: 448 };

/** The methods of a `TLSSocket` that describe its handshake. As in Node, most give null once it is destroyed. */
export abstract class InspectableStream extends SecureStream {
  /** @internal The engine and its state, once the handshake has started. */
  protected abstract get running(): { engine: TlsEngine; connection: Connection } | undefined;

  /** @internal The context whose certificates and `ca` count. */
  protected abstract get activeContext(): ContextState;

  /** What the handshake settled, once it is complete. */
  get tlsSession(): TlsSession | undefined {
    return this.running?.engine.session;
  }

  /** The protocol version. Until it is agreed, the newest that is allowed. */
  getProtocol(): string | null {
    return this.destroyed ? null : (this.running?.connection.version ?? this.activeContext.settings.versions[0]);
  }

  /** The suite by its OpenSSL name and by its IANA name. */
  getCipher(): CipherNameAndProtocol {
    return this.#whileOpen(describeCipher(this.tlsSession));
  }

  /** The key exchange, in a client. */
  getEphemeralKeyInfo(): EphemeralKeyInfo | object | null {
    if (this.destroyed || this.running?.connection.side === 'server') return null;
    const { group, version, resumed } = this.tlsSession ?? {};
    if (!group || (resumed && version === 'TLSv1.2')) return {};
    if (group === 'X25519MLKEM768') return { type: 'TLSGroup', name: group };
    const size = GROUP_BITS[group] ?? Number(/\d{3}/.exec(group));
    return { type: 'ECDH', name: OPENSSL_CURVE_NAMES[group] ?? group, size };
  }

  /** The peer's certificate, or an empty object. With `detailed`, its issuers follow as `issuerCertificate`. */
  getPeerCertificate(detailed: true): DetailedPeerCertificate;
  getPeerCertificate(detailed?: boolean): PeerCertificate;
  getPeerCertificate(detailed?: boolean): object | null {
    if (this.destroyed) return null;
    const chain = this.tlsSession?.peerCertificates ?? [];
    if (chain.length === 0) return {};
    return detailed ? toLegacyChain(this.activeContext.authorities.withIssuers(chain)) : toLegacyCertificate(chain[0]);
  }

  /** Our certificate, or an empty object. */
  getCertificate(): PeerCertificate | object | null {
    const own = this.#ownCertificate();
    return this.#whileOpen(own ? toLegacyCertificate(own) : {});
  }

  /** The peer's certificate as an object of node:crypto, if that can read it. The others that it sent follow as `issuerCertificate`. */
  getPeerX509Certificate(): X509Certificate | undefined {
    if (this.destroyed) return undefined;
    const chain = this.tlsSession?.peerCertificates.map(toNativeCertificate) ?? [];
    for (const [index, certificate] of chain.entries())
      if (certificate) Object.defineProperty(certificate, 'issuerCertificate', { value: chain.at(index + 1) });
    return chain.at(0);
  }

  /** Our certificate as an object of node:crypto. */
  getX509Certificate(): X509Certificate | undefined {
    const own = this.#ownCertificate();
    return own && !this.destroyed ? toNativeCertificate(own) : undefined;
  }

  /** The contents of our Finished message, once it is sent. */
  getFinished(): Buffer | undefined {
    const sent = this.running?.connection.finished.sent;
    return this.#whileOpen(sent && Buffer.from(sent));
  }

  /** The contents of the peer's Finished message, once it is checked. */
  getPeerFinished(): Buffer | undefined {
    const received = this.running?.connection.finished.received;
    return this.#whileOpen(received && Buffer.from(received));
  }

  /** Whether an earlier session was resumed. */
  isSessionReused(): boolean {
    return this.#whileOpen(this.tlsSession?.resumed ?? false);
  }

  /**
   * Derives bytes that both ends share (RFC 5705).
   *
   * @throws Node's own errors: `ERR_INVALID_ARG_TYPE` or `ERR_OUT_OF_RANGE` for a wrong argument, and
   * `ERR_TLS_INVALID_STATE` before the handshake is complete. The engine's limits give our own: a
   * `TlsConfigurationError` for more than 8,160 bytes or a label that is not 1 to 249 printable ASCII characters, and a
   * `TlsStateError` after the end or in TLS 1.2 without the extended master secret.
   */
  exportKeyingMaterial(length: number, label: string, context?: Uint8Array): Buffer {
    requireWhole('length', length, 1, MAX_UINT32);
    requireType('label', label, 'string');
    const bytes = context === undefined ? undefined : viewBytes('context', context);
    const engine = this.running?.engine;
    if (!engine?.session)
      throw nodeError('ERR_TLS_INVALID_STATE', 'TLS socket connection must be securely established');
    return Buffer.from(engine.exportKeyingMaterial(label, length, bytes));
  }

  #ownCertificate(): Certificate | undefined {
    return this.tlsSession?.localCertificates[0] ?? this.activeContext.settings.identities.at(-1)?.chain[0];
  }

  /** Node's types leave out the null and the undefined that it gives. */
  #whileOpen<Value>(value: Value | undefined): Value {
    return (this.destroyed ? null : value) as Value;
  }
}

/** Names a scheme as `getSharedSigalgs` does. */
export function openSslNameOf({ algorithm, hash }: SignatureScheme): string {
  return hash ? `${algorithm.replace('-PKCS1', '')}+${hash.replace('-', '')}` : algorithm;
}
