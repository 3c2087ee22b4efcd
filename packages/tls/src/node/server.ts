import { Server as NetServer } from 'node:net';
import type { Duplex } from 'node:stream';
import { handshakeTimeoutOf } from '../adapters/channel.ts';
import { unsupportedOption } from '../common/checks.ts';
import { TlsConfigurationError, TlsStateError } from '../common/errors.ts';
import type { ConnectionOptions } from '../config/options.ts';
import { TlsContext } from '../engine/context.ts';
import type { Credential } from '../identity/identity.ts';
import { SessionCache } from '../session/session-cache.ts';
import type { TicketKeys } from '../session/ticket-keys.ts';
import { credentialsForName, serverOptionsOf } from './engine-options.ts';
import { checkOptions, isContextOption, type SecureContextOptions } from './options.ts';
import { type ContextHolder, contextOf, SecureContext } from './secure-context.ts';
import { type ServerOptions, socketOptionsOf, type TLSSocketOptions } from './socket-options.ts';
import { TLSSocket } from './tls-socket.ts';

const UNSUPPORTED_EVENTS: unknown[] = ['newSession', 'resumeSession', 'OCSPRequest'];

/**
 * A TLS server with the members of the `Server` of `node:tls`. It emits `secureConnection`, `tlsClientError` and
 * `keylog`. To serve a transport that it did not accept itself, emit `connection` with it.
 *
 * @example
 * ```ts
 * import { once } from 'node:events';
 * import { readFileSync } from 'node:fs';
 * import type { AddressInfo } from 'node:net';
 * import { connect, Server } from '@anycurve/tls/node';
 *
 * const [key, cert, ca] = ['server.key', 'server.pem', 'ca.pem'].map((name) => readFileSync(name));
 * const server = new Server({}, (socket) => socket.end(`Hello, ${socket.servername}`));
 * server.addContext('localhost', { key, cert });
 * await once(server.listen(0, '127.0.0.1'), 'listening');
 * const { port } = server.address() as AddressInfo;
 *
 * const socket = connect({ host: '127.0.0.1', port, servername: 'localhost', ca });
 * for await (const data of socket) console.log(String(data)); // Hello, localhost
 * server.close();
 * ```
 */
export class Server extends NetServer {
  readonly #options: TLSSocketOptions;
  readonly #byName = new Map<string, readonly Credential[]>();
  #holder: ContextHolder;

  /**
   * The same as `createServer`.
   *
   * @throws What {@link createServer} throws.
   */
  constructor(options: ServerOptions = {}, listener?: (socket: TLSSocket) => void) {
    checkOptions(options, 'server');
    const { noDelay, keepAlive, keepAliveInitialDelay } = options;
    super({ allowHalfOpen: true, noDelay, keepAlive, keepAliveInitialDelay });
    this.#holder = contextOf(options, { sessionCache: new SessionCache() });
    this.#options = Object.fromEntries(
      Object.entries(socketOptionsOf(options, 'server')).filter(([name]) => !isContextOption(name)),
    );
    // A wrong option should fail here, not in every connection.
    handshakeTimeoutOf(options.handshakeTimeout);
    this.#holder.context
      .createServerEngine({ ...serverOptionsOf(this.#options), selectCredential: () => undefined })
      .destroy();

    this.on('newListener', (event: string) => {
      if (UNSUPPORTED_EVENTS.includes(event)) throw unsupportedOption(`on('${event}')`);
    });
    this.on('connection', (transport: Duplex) => this.#accept(transport));
    if (listener) this.on('secureConnection', listener);
  }

  /**
   * Serves a name, or with `*.` before it the names one label below, with other certificates.
   *
   * @throws What `createSecureContext` throws. Also a `TlsConfigurationError` if the context has more than keys and
   * certificates, or if the server has `SNICallback` or `selectCredential`.
   */
  addContext(hostname: string, context: SecureContextOptions | SecureContext): void {
    if (typeof hostname !== 'string') throw new TlsConfigurationError('hostname must be a string');
    if (this.#options.SNICallback || this.#options.selectCredential) {
      throw new TlsConfigurationError('addContext would be ignored beside SNICallback or selectCredential');
    }
    this.#byName.set(
      hostname.toLowerCase(),
      credentialsForName(context instanceof SecureContext ? context : new SecureContext(context)),
    );
  }

  /**
   * Replaces keys, certificates and settings for new connections. The ticket keys stay, unless new ones are given.
   *
   * @throws What `createSecureContext` throws, and a `TlsStateError` if the server's `secureContext` is a `TlsContext`.
   */
  setSecureContext(options: SecureContextOptions): void {
    checkOptions(options, 'context');
    if (this.#options.secureContext instanceof TlsContext)
      throw new TlsStateError('cannot replace a TlsContext, whose clientAuth and verifyPeer would be lost');
    const { sessionCache = false, ticketKeys = false } = this.#holder.context;
    this.#holder = contextOf(options, { sessionCache, ticketKeys });
  }

  /**
   * Returns the secret that seals tickets, to give to other servers. Keys then stop rotating by themselves.
   *
   * @throws A `TlsStateError` if the server was made with `ticketKeys: false`.
   */
  getTicketKeys(): Buffer {
    return Buffer.from(this.#ticketKeys().share());
  }

  /**
   * Replaces the secret, which ends all earlier tickets. To rotate gently, give the server a `TicketKeys`.
   *
   * @throws A `TlsConfigurationError` unless `secret` has at least 32 bytes, and a `TlsStateError` if the server was
   * made with `ticketKeys: false`.
   */
  setTicketKeys(secret: Uint8Array): void {
    this.#ticketKeys().replace([secret]);
  }

  #ticketKeys(): TicketKeys {
    const { ticketKeys } = this.#holder.context;
    if (!ticketKeys) throw new TlsStateError('this server issues no tickets');
    return ticketKeys;
  }

  #accept(transport: Duplex): void {
    const byName = this.#byName.size > 0 && { selectCredential: this.#selectByName };
    let socket: TLSSocket;
    try {
      const options: TLSSocketOptions = { isServer: true, ...this.#options, ...byName };
      options.secureContext = this.#holder.context;
      socket = new TLSSocket(transport, options);
    } catch (error) {
      this.emit('tlsClientError', error, transport.destroy());
      return;
    }
    if (this.listenerCount('keylog') > 0) socket.on('keylog', (line: Buffer) => this.emit('keylog', line, socket));
    let isSecure = false;
    socket.on('error', (error: Error) => isSecure || this.emit('tlsClientError', error, socket));
    socket.once('secure', () => {
      isSecure = true;
      this.emit('secureConnection', socket);
    });
  }

  readonly #selectByName: ConnectionOptions['selectCredential'] = ({ serverName = '' }) =>
    this.#byName.get(serverName) ?? this.#byName.get(serverName.replace(/^[^.]+/, '*'));
}

/**
 * Makes a TLS server. `listener` is called at each `secureConnection`.
 * Give `ca` whenever you set `requestCert`, or a client certificate from any public CA is accepted.
 *
 * @example
 * ```ts
 * import { once } from 'node:events';
 * import { readFileSync } from 'node:fs';
 * import type { AddressInfo } from 'node:net';
 * import { connect, createServer } from '@anycurve/tls/node';
 *
 * const [key, cert, ca] = ['server.key', 'server.pem', 'ca.pem'].map((name) => readFileSync(name));
 * const server = createServer({ key, cert, ca, requestCert: true }, (socket) => {
 *   console.log(socket.getPeerCertificate().subject.CN); // Alice
 *   socket.end();
 *   server.close();
 * });
 * await once(server.listen(0, '127.0.0.1'), 'listening');
 * const { port } = server.address() as AddressInfo;
 *
 * connect({ host: '127.0.0.1', port, ca, key: readFileSync('alice.key'), cert: readFileSync('alice.pem') }).resume();
 * ```
 * @throws A `TlsConfigurationError`: what `createSecureContext` throws, and the same codes for the options of a server.
 * A handshake that fails does not throw: the server emits `tlsClientError`.
 */
export function createServer(options?: ServerOptions, listener?: (socket: TLSSocket) => void): Server;
/** Makes a TLS server that gets its certificates from `addContext` or `setSecureContext`. */
export function createServer(listener: (socket: TLSSocket) => void): Server;
export function createServer(
  first?: ServerOptions | ((socket: TLSSocket) => void),
  listener?: (socket: TLSSocket) => void,
): Server {
  return typeof first === 'function' ? new Server({}, first) : new Server(first, listener);
}
