import type { X509Certificate } from 'node:crypto';
import { addAbortSignal, type Duplex } from 'node:stream';
import type { CipherNameAndProtocol, DetailedPeerCertificate, PeerCertificate } from 'node:tls';
import type { Certificate } from '@anycurve/x509';
import { handshakeTimeoutOf } from '../adapters/channel.ts';
import type { TlsVersion } from '../algorithms/versions.ts';
import { optionalBoolean, requireMethods } from '../common/checks.ts';
import { TlsConfigurationError, type TlsError, TlsStateError } from '../common/errors.ts';
import { isIpAddress } from '../config/connection-settings.ts';
import type { TlsEngine } from '../engine/tls-engine.ts';
import type { TlsSession } from '../session/tls-session.ts';
import { describeCipher } from './algorithm-names.ts';
import { clientOptionsOf, serverOptionsOf } from './engine-options.ts';
import { EngineStream } from './engine-stream.ts';
import { toLegacyCertificate, toLegacyChain, toNativeCertificate } from './legacy-certificate.ts';
import { checkOptions } from './options.ts';
import { contextOf } from './secure-context.ts';
import type { TLSSocketOptions } from './socket-options.ts';

/**
 * A TLS connection over any `Duplex`, with the members of the `TLSSocket` of `node:tls`.
 * Beside a stream's events it has `connect`, `secure`, `secureConnect` (in a client), `session`, `keylog` and
 * `timeout`.
 * A failure comes as `error`, after the data that arrived before it. It is one of those of an engine's `unwrap` or
 * `wrap`, a `TlsTimeoutError`, a `TlsTruncationError` if the transport ends without close_notify, or the transport's
 * own.
 *
 * @example
 * ```ts
 * import { once } from 'node:events';
 * import { readFileSync } from 'node:fs';
 * import * as net from 'node:net';
 * import { TLSSocket } from '@anycurve/tls/node';
 *
 * const [key, cert, ca] = ['server.key', 'server.pem', 'ca.pem'].map((name) => readFileSync(name));
 * const server = net.createServer((plain) => {
 *   plain.write('STARTTLS');
 *   new TLSSocket(plain, { isServer: true, key, cert }).resume().end('Hello');
 * });
 * await once(server.listen(0, '127.0.0.1'), 'listening');
 *
 * const plain = net.connect((server.address() as net.AddressInfo).port, '127.0.0.1');
 * await once(plain, 'data');
 * const secure = new TLSSocket(plain, { servername: 'localhost', ca });
 * for await (const data of secure) console.log(String(data)); // Hello
 * server.close();
 * ```
 */
export class TLSSocket extends EngineStream {
  /** Always true, which tells it from a plain socket. */
  readonly encrypted = true;
  /** Whether the peer has a certificate that we trust. */
  authorized = false;
  /** Why not, as the code of the cause: `UNTRUSTED`, `EXPIRED`, `HOSTNAME_MISMATCH`, `NO_CERTIFICATE` and so on. */
  authorizationError: string | null = null;
  /** The application protocol; false if there is none, and null during the handshake. */
  alpnProtocol: string | false | null = null;
  /** The name that the client asked for; false if there is none, and null during the handshake. */
  servername: string | false | null = null;
  readonly #engine: TlsEngine;
  readonly #isServer: boolean;
  #identityError: TlsError | undefined;
  #session: Buffer | undefined;

  /**
   * Starts a handshake over a transport, as after STARTTLS. A client checks the server as `connect` does.
   *
   * @throws A `TlsConfigurationError`: `TLS_UNSUPPORTED_OPTION` for an option that is unknown or belongs to the other
   * role, `TLS_INVALID_SESSION`, or `TLS_INVALID_OPTION` for a wrong option or transport, or a server without a key.
   */
  constructor(transport: Duplex, options: TLSSocketOptions = {}) {
    const isServer = optionalBoolean('isServer', options?.isServer ?? undefined) ?? false;
    checkOptions(options, isServer ? 'serverSocket' : 'clientSocket');
    requireMethods('the transport', transport, 'a Duplex', 'on', 'write');
    const { allowHalfOpen, highWaterMark, signal } = options;
    if (signal && typeof signal.aborted !== 'boolean') throw new TlsConfigurationError('signal must be an AbortSignal');
    const handshakeTimeout = handshakeTimeoutOf(options.handshakeTimeout);
    const { context } = contextOf(options);
    super(transport, { allowHalfOpen: allowHalfOpen === true, highWaterMark });
    this.#isServer = isServer;
    this.#engine = this.#isServer
      ? context.createServerEngine(serverOptionsOf(options))
      : context.createClientEngine({
          onSession: (session) => this.#announce(Buffer.from(session)),
          ...clientOptionsOf(options, (error) => (this.#identityError = error)),
        });
    // Whatever a client does, it must not become an uncaught exception. The socket is closed all the same.
    if (isServer) this.on('error', () => undefined);
    // Secrets become text only if someone listens.
    this.on('newListener', (event) => {
      if (event === 'keylog')
        this.#engine.keyLog = (line) => process.nextTick(() => this.emit('keylog', Buffer.from(line)));
    });
    this.start(this.#engine, handshakeTimeout, () => this.#secured());
    // Last, because a signal that is already aborted destroys the socket at once.
    if (signal) addAbortSignal(signal, this);
  }

  /** What the handshake settled, once it is complete. */
  get tlsSession(): TlsSession | undefined {
    return this.#engine.session;
  }

  /** The protocol version, or null during the handshake. */
  getProtocol(): TlsVersion | null {
    return this.tlsSession?.version ?? null;
  }

  /** The suite by its OpenSSL name and by its IANA name. */
  getCipher(): CipherNameAndProtocol | undefined {
    return describeCipher(this.tlsSession);
  }

  /** The key exchange group, in a client. */
  getEphemeralKeyInfo():
    | {
        /** The kind of key exchange. */
        type: 'ECDH';
        /** The group. */
        name: string;
      }
    | object
    | null {
    if (this.#isServer) return null;
    return this.tlsSession ? { type: 'ECDH', name: this.tlsSession.group } : {};
  }

  /** The peer's certificate, or an empty object. With `detailed`, the issuers that it sent follow as `issuerCertificate`. */
  getPeerCertificate(detailed: true): DetailedPeerCertificate;
  getPeerCertificate(detailed?: boolean): PeerCertificate;
  getPeerCertificate(detailed = false): object {
    return describe(this.tlsSession?.peerCertificates, detailed);
  }

  /** The certificate that we sent, or an empty object. */
  getCertificate(): PeerCertificate | object {
    return describe(this.tlsSession?.localCertificates, false);
  }

  /** The peer's certificate as an object of `node:crypto`, if that can read it. */
  getPeerX509Certificate(): X509Certificate | undefined {
    return toX509(this.tlsSession?.peerCertificates);
  }

  /** The certificate that we sent, as an object of `node:crypto`. */
  getX509Certificate(): X509Certificate | undefined {
    return toX509(this.tlsSession?.localCertificates);
  }

  /** The bytes of the latest `session` event. */
  getSession(): Buffer | undefined {
    return this.#session;
  }

  /** Whether an earlier session was resumed. */
  isSessionReused(): boolean {
    return this.tlsSession?.resumed ?? false;
  }

  /**
   * Derives bytes that both ends share (RFC 5705).
   *
   * @throws A `TlsStateError` unless the connection is established, and in TLS 1.2 without the extended master secret.
   * A `TlsConfigurationError` for more than 8,160 bytes, or a label that is not 1 to 249 printable ASCII characters.
   */
  exportKeyingMaterial(length: number, label: string, context?: Uint8Array): Buffer {
    return Buffer.from(this.#engine.exportKeyingMaterial(label, length, context));
  }

  /**
   * There is no renegotiation.
   *
   * @throws A `TlsStateError`, always.
   */
  renegotiate(): never {
    throw new TlsStateError('renegotiation is not supported');
  }

  /** Does nothing, because renegotiation is always declined. */
  disableRenegotiation(): void {
    // It is here for programs that call it to be safe.
  }

  #secured(): void {
    const { alpn, serverName, peerCertificates, trustError = this.#identityError } = this.tlsSession as TlsSession;
    this.alpnProtocol = alpn ?? false;
    this.servername = serverName === undefined || (!this.#isServer && isIpAddress(serverName)) ? false : serverName;
    if (trustError)
      this.authorizationError = (trustError.cause as { code?: string } | undefined)?.code ?? trustError.code;
    else if (peerCertificates.length === 0) this.authorizationError = 'NO_CERTIFICATE';
    this.authorized = this.authorizationError === null;
    this.emit('secure');
    if (!this.#isServer) this.emit('secureConnect');
  }

  /** The engine is in the middle of a call, so listeners run later. */
  #announce(session: Buffer): void {
    this.#session = session;
    process.nextTick(() => this.emit('session', session));
  }
}

function describe(chain: readonly Certificate[] = [], detailed: boolean): object {
  if (chain.length === 0) return {};
  return detailed ? toLegacyChain(chain) : toLegacyCertificate(chain[0]);
}

function toX509(chain: readonly Certificate[] = []): X509Certificate | undefined {
  return chain.length > 0 ? toNativeCertificate(chain[0]) : undefined;
}
