import { Socket, type SocketConnectOpts } from 'node:net';
import { addAbortSignal, type Duplex } from 'node:stream';
import { MAX_TIMER_MS } from '../../adapters/channel.ts';
import { startClient } from '../../client/client-hello.ts';
import { TlsConfigurationError, TlsStateError, TlsTimeoutError } from '../../common/errors.ts';
import type { ConnectionSettings } from '../../config/connection-settings.ts';
import { Engine } from '../../engine/engine.ts';
import type { TlsEngine } from '../../engine/tls-engine.ts';
import { Connection } from '../../handshake/connection.ts';
import { HOST_NAME } from '../../messages/extensions.ts';
import { MAX_PLAINTEXT_BYTES } from '../../record/framing.ts';
import { ExpectClientHello } from '../../server/client-hello.ts';
import { decodeSession, isSession } from '../../session/session-state.ts';
import type { Link } from '../link.ts';
import { type NodeError, nodeError, requireObject, requireType, requireWhole, viewBytes } from './arguments.ts';
import type { ContextState } from './context-state.ts';
import { connectionError, sslError, systemError } from './errors.ts';
import { InspectableStream, openSslNameOf } from './inspection.ts';
import type { SecureContextOptions, TLSSocketOptions } from './options.ts';
import { keyLogWriter } from './process-flags.ts';
import { makeContext, type SecureContext, stateOf } from './secure-context.ts';
import { ServerHooks } from './server-hooks.ts';
import { netOptions, readArguments } from './socket-arguments.ts';
import { chainError } from './verdict.ts';

/** The least that OpenSSL lets a record be limited to. */
const MIN_FRAGMENT_BYTES = 512;

/** What a socket that dials by itself tells of that. */
const DIALING_EVENTS = ['lookup', 'connectionAttempt', 'connectionAttemptFailed', 'connectionAttemptTimeout', 'ready'];

/**
 * A TLS connection over any `Duplex`: the `TLSSocket` of node:tls. As there, one that is made with `new` and not by
 * `connect` or a server does not judge its peer.
 *
 * @example
 * ```ts
 * import { once } from 'node:events';
 * import { readFileSync } from 'node:fs';
 * import * as net from 'node:net';
 * import { connect, TLSSocket } from '@anycurve/tls/compat';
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
 * // A client upgrades with `connect`, which verifies the server.
 * const secure = connect({ socket: plain, servername: 'localhost', ca });
 * for await (const data of secure) console.log(String(data)); // Hello
 * server.close();
 * ```
 */
export class TLSSocket extends InspectableStream {
  /** Always true, which tells it from a plain socket. */
  readonly encrypted = true;
  /** Whether the peer has a certificate that we trust. */
  authorized = false;
  /** Why not, as one of Node's codes. */
  authorizationError: string | null = null;
  /** The application protocol; false if there is none, and null during the handshake. */
  alpnProtocol: string | false | null = null;
  /** The name that the client asked for; false if there is none, and null until that is known. */
  servername: string | false | null = null;
  /** Whether `secureConnect` or `secureConnection` is still to come. */
  secureConnecting = true;
  /** @internal Libraries read Node's flag of this name. */
  _secureEstablished = false;
  /** @internal Whether errors after the handshake are emitted as `error`, and not only as `_tlsError`. */
  _controlReleased = false;
  readonly #transport: Duplex;
  readonly #options: TLSSocketOptions;
  readonly #alpn: string[];
  readonly #hooks: ServerHooks | undefined;
  readonly #context: ContextState;
  #running: { engine: TlsEngine; connection: Connection; link: Link } | undefined;
  #nameToSend: string | undefined;
  #session: Buffer | undefined;
  #maxFragment: number | undefined;
  /** Events that arose inside the engine. Their listeners run outside it, but before any later event. */
  readonly #queued: [event: 'session' | 'keylog', value: Buffer][] = [];

  /**
   * Wraps a transport. Without one, call `connect`.
   *
   * @throws Node's own classes and codes, by design, and not a `TlsError`: what `createSecureContext` throws,
   * `ERR_INVALID_ARG_TYPE` for a wrong transport or callback, and `ERR_TLS_INVALID_CONTEXT` for a `secureContext` of
   * another library.
   */
  constructor(socket?: Duplex | null, given?: TLSSocketOptions) {
    const options: TLSSocketOptions = Object.assign({}, given);
    const { context, alpn } = readArguments(socket, options);
    const { noDelay, keepAlive, keepAliveInitialDelay, highWaterMark } = options;
    const transport = socket ?? new Socket(netOptions({ noDelay, keepAlive, keepAliveInitialDelay }));
    const allowHalfOpen = (socket ?? options).allowHalfOpen;
    super(transport, netOptions({ allowHalfOpen, highWaterMark }), socket ? undefined : options.onread);
    this.#transport = transport;
    this.#options = options;
    this.#context = context;
    this.#alpn = alpn;
    this.#hooks = options.isServer ? new ServerHooks(this, options, context) : undefined;
    const connecting = transport instanceof Socket && transport.pending && !transport.destroyed;
    Object.assign(this, { server: options.server, connecting, _parent: socket instanceof Socket ? socket : null });
    if (connecting) transport.once('connect', () => Object.assign(this, { connecting: false }).emit('connect'));
    if (!socket) for (const event of DIALING_EVENTS) transport.on(event, (...args) => this.emit(event, ...args));
    if (options.pauseOnConnect) this.pause();
    if (options.session) this.setSession(options.session);
    this.on('error', this._tlsError);
    this.on('newListener', (event) => event === 'keylog' && this.#logKeys());
    const writeKeyLog = keyLogWriter();
    if (writeKeyLog) this.on('keylog', writeKeyLog);
    if (options.signal) addAbortSignal(options.signal, this);
    if (options.isServer || socket?.destroyed) this.begin();
  }

  /** @internal Libraries that make their own socket ask Node's native object for the verdict on the chain. */
  get ssl(): { verifyError(): NodeError | null } | null {
    return this.destroyed ? null : { verifyError: () => this.chainError() ?? null };
  }

  /** @internal */
  get activeContext(): ContextState {
    return this.#hooks?.context ?? this.#context;
  }

  /** @internal */
  protected get running(): { engine: TlsEngine; connection: Connection } | undefined {
    return this.#running;
  }

  /**
   * Connects a socket that was made without a transport.
   *
   * @throws The error of `node:net` for a missing or wrong port.
   */
  override connect(...args: unknown[]): this {
    const listener = typeof args.at(-1) === 'function' ? (args.pop() as () => void) : undefined;
    if (listener) this.once('connect', listener);
    const transport = this.#transport as Socket;
    if (!transport.connecting && !this.destroyed) transport.connect(...(args as [SocketConnectOpts]));
    return this;
  }

  /**
   * Sets the name that a client asks for.
   *
   * @throws Node's own errors: `ERR_INVALID_ARG_TYPE` unless `name` is a string, and `ERR_TLS_SNI_FROM_SERVER` in a
   * server.
   */
  setServername(name: string): void {
    requireType('name', name, 'string');
    if (this.#hooks) throw nodeError('ERR_TLS_SNI_FROM_SERVER', 'Cannot issue SNI from a TLS server-side socket');
    this.#nameToSend = name;
  }

  /**
   * Sets the session that a client offers. One of another library is passed over.
   *
   * @throws Node's own `TypeError`: `ERR_INVALID_ARG_TYPE` unless it is given text or bytes.
   */
  setSession(session: Uint8Array | string): void {
    const bytes = typeof session === 'string' ? Buffer.from(session, 'latin1') : viewBytes('session', session);
    this.#session = isSession(bytes) ? bytes : undefined;
  }

  /** A client's latest session. Until a ticket has come it is empty, and resumes nothing. */
  getSession(): Buffer | undefined {
    return this.#session ?? (this._secureEstablished ? Buffer.alloc(0) : undefined);
  }

  /** The ticket of that session. */
  getTLSTicket(): Buffer | undefined {
    const ticket = this.#session && decodeSession(this.#session, 'client')?.ticket;
    return ticket?.length ? Buffer.from(ticket) : undefined;
  }

  /** In a server, the signature schemes that both sides have, by OpenSSL's names. */
  getSharedSigalgs(): string[] {
    const offered = this.#hooks?.offeredSchemes ?? [];
    const shared = this.#context.settings.schemes.filter(({ code }) => offered.includes(code));
    return [...new Set(shared.map(openSslNameOf))];
  }

  /**
   * Replaces a server's key and certificate before they are used, as in an `ALPNCallback`. A client ignores it.
   *
   * @throws What `createSecureContext` throws.
   */
  setKeyCert(context: SecureContextOptions | SecureContext): void {
    const state = stateOf(context) ?? makeContext(context as SecureContextOptions).context;
    if (this.#hooks) this.#hooks.context = state;
  }

  /**
   * Limits the application data in each record to 512 to 16,384 bytes, and returns whether `size` is in that range.
   *
   * @throws Node's own errors: `ERR_INVALID_ARG_TYPE` or `ERR_OUT_OF_RANGE` unless `size` is a 32-bit integer.
   */
  setMaxSendFragment(size: number): boolean {
    requireWhole('size', size, -(2 ** 31), 2 ** 31 - 1);
    if (size < MIN_FRAGMENT_BYTES || size > MAX_PLAINTEXT_BYTES) return false;
    this.#maxFragment = size;
    if (this.#running) this.#running.link.sliceBytes = size;
    return true;
  }

  /**
   * Fails: it returns false, and gives `callback` the error. There is no renegotiation.
   *
   * @throws Node's own `TypeError`: `ERR_INVALID_ARG_TYPE` for a wrong argument.
   */
  renegotiate(options: object, callback?: (error: Error | null) => void): boolean | undefined {
    requireObject('options', options);
    if (callback !== undefined) requireType('callback', callback, 'function');
    if (this.destroyed) return undefined;
    const cause = new TlsStateError('renegotiation is not supported');
    const error =
      this.getProtocol() === 'TLSv1.3'
        ? sslError('wrong ssl version', cause)
        : nodeError('ERR_TLS_RENEGOTIATION_UNSUPPORTED', cause.message, cause);
    if (callback) process.nextTick(callback, error);
    return false;
  }

  /** Does nothing, because renegotiation is always declined. */
  disableRenegotiation(): void {
    // It is here for programs that call it to be safe.
  }

  /** Does nothing. Listen to `keylog`, and use a packet analyser. */
  enableTrace(): void {
    // The trace is OpenSSL's own.
  }

  /** @internal Starts a client's handshake, under the name by which libraries know it. */
  _start(): void {
    this.begin();
  }

  /** @internal */
  _tlsError(error: Error): void {
    this.emit('_tlsError', error);
  }

  /** @internal Leaves errors to the program from now on. */
  _releaseControl(): void {
    this._controlReleased = true;
    this.off('error', this._tlsError);
  }

  /** @internal Why the peer's chain is not trusted. */
  chainError(): NodeError | undefined {
    return chainError(this.tlsSession, this.activeContext.authorities, this.#hooks !== undefined);
  }

  /** Starts the handshake once the transport is connected. */
  protected begin(): void {
    if (this.#running || this.destroyed) return;
    if (this.connecting) return void this.once('connect', this.begin);
    if (!this.#context.hasVersions) {
      const cause = new TlsConfigurationError('minVersion, maxVersion and secureOptions leave no version');
      return process.nextTick(() => this.destroy(sslError('no protocols available', cause)));
    }
    const hooks = this.#hooks;
    const connection = new Connection(hooks ? 'server' : 'client', this.#context.settings, this.#engineOptions());
    if (hooks) connection.onClientHello = (hello) => hooks.onClientHello(connection, hello);
    connection.renewsTickets = false;
    connection.allowsLegacyServer = this.#context.allowsLegacyServer;
    const engine = new Engine(connection, hooks ? () => new ExpectClientHello(connection) : startClient);
    const { handshakeTimeout = 0 } = this.#options;
    const link = this.attach(engine, handshakeTimeout > 0 ? Math.min(handshakeTimeout, MAX_TIMER_MS) : MAX_TIMER_MS);
    link.sliceBytes = this.#maxFragment ?? link.sliceBytes;
    this.#running = { engine, connection, link };
    if (this.listenerCount('keylog') > 0) this.#logKeys();
  }

  /** The server's Finished waits until the program has stored a new session, as in Node. */
  protected secured(): void {
    this.#emitQueued();
    const session = this.#hooks?.newSession;
    if (!session) return this.#announce();
    let isStored = false;
    const done = (): void => {
      if (isStored || this.destroyed) return;
      isStored = true;
      this.#announce();
      this.#transport.uncork();
    };
    this.#transport.cork();
    if (!this.#options.server?.emit('newSession', session.id, session.data, done)) done();
  }

  /** A session that came before the data is told before it. */
  protected override deliver(data: Buffer): void {
    if (this.#queued.length > 0) this.#emitQueued();
    super.deliver(data);
  }

  /** After the handshake Node reports a failure and leaves the socket to end by itself. */
  protected failed(cause: Error, isWriting: boolean): void {
    if (cause instanceof TlsTimeoutError)
      return void this.destroy(nodeError('ERR_TLS_HANDSHAKE_TIMEOUT', 'TLS handshake timeout', cause));
    const error = connectionError(cause, this.#hooks !== undefined);
    if (!this._secureEstablished)
      return void this.destroy(isWriting ? systemError('EPROTO', error.message, cause) : error);
    this._tlsError(error);
    if (this._controlReleased) this.emit('error', error);
    this.endReading();
  }

  /** The engine lets every chain pass, since Node judges the peer after the handshake. */
  #engineOptions(): ConnectionSettings {
    const { isServer, requestCert, rejectUnauthorized } = this.#options;
    const whenAsking = rejectUnauthorized ? 'require' : 'request';
    const name = this.#nameToSend;
    const hooks = this.#hooks;
    return {
      clientAuth: isServer && requestCert ? whenAsking : 'none',
      alpn: this.#alpn,
      allowUntrustedPeer: true,
      allowHalfOpen: true,
      selectStaple: hooks && ((chain) => hooks.selectStaple(chain)),
      serverName: name && HOST_NAME.test(name) ? name : undefined,
      session: this.#session,
      onSession: (session) => this.#queue('session', (this.#session = Buffer.from(session))),
      ...(this.#wantsStaple && { peerStaple: 'unchecked', verifyPeer: ({ staple }) => this.#tellStaple(staple) }),
    };
  }

  get #wantsStaple(): boolean {
    return !this.#hooks && Boolean(this.#options.requestOCSP);
  }

  /**
   * As in Node, the program judges the response. The handshake waits for the listener, which may destroy the socket.
   * Until a version is agreed, the chain is that of a session that is about to be offered.
   */
  #tellStaple(staple: Uint8Array | undefined): Promise<boolean> | undefined {
    if (!this.#running?.connection.version) return undefined;
    return new Promise((resolve) => {
      process.nextTick(() => {
        if (!this.destroyed) this.emit('OCSPResponse', staple ? Buffer.from(staple) : null);
        resolve(!this.destroyed);
      });
    });
  }

  #announce(): void {
    const { resumed, version } = this.tlsSession ?? {};
    // OpenSSL reports the lack of a response in a resumed handshake too, but only in TLS 1.3.
    if (this.#wantsStaple && resumed && version === 'TLSv1.3') this.emit('OCSPResponse', null);
    if (this.destroyed) return;
    this.alpnProtocol = this.tlsSession?.alpn ?? false;
    this.servername ??= this.#nameToSend ?? false;
    this._secureEstablished = true;
    this.open(() => this.emit('secure'));
    this.#emitQueued();
  }

  #logKeys(): void {
    if (this.#running) this.#running.engine.keyLog = (line) => this.#queue('keylog', Buffer.from(line));
  }

  #queue(event: 'session' | 'keylog', value: Buffer): void {
    if (this.#queued.push([event, value]) === 1) process.nextTick(() => this.#emitQueued());
  }

  /** A session is told only once the program has accepted the server. */
  #emitQueued(): void {
    for (const entry of this.#queued.splice(0)) {
      if (entry[0] === 'keylog' || (this._secureEstablished && !this.secureConnecting)) this.emit(...entry);
      else if (!this._secureEstablished) this.#queued.push(entry);
    }
  }
}
