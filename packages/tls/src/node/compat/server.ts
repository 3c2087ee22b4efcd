// The server is a plain function and not a class, because node:https calls it on an object of its own.
import { EventEmitter } from 'node:events';
import { Server as NetServer } from 'node:net';
import type { Duplex } from 'node:stream';
import { handshakeTimeoutOf } from '../../adapters/channel.ts';
import { TlsTruncationError } from '../../common/errors.ts';
import { argumentError, invalidType, nodeError, requireObject, requireType, viewBytes } from './arguments.ts';
import { TICKET_KEYS_BYTES } from './context-state.ts';
import { native } from './native.ts';
import type { SecureContextOptions, TlsOptions } from './options.ts';
import { refuseProtections } from './refusals.ts';
import { makeContext, SecureContext } from './secure-context.ts';
import { TLSSocket } from './tls-socket.ts';

/** What is called at each `secureConnection`. */
export type SecureConnectionListener = (socket: TLSSocket) => void;

/**
 * The `Server` of node:tls. It emits `secureConnection`, `tlsClientError`, `keylog`, `newSession`, `resumeSession` and
 * `OCSPRequest`. To serve a transport that it did not accept itself, emit `connection` with it.
 */
export interface Server extends NetServer {
  /** Whether new connections are asked for a certificate. */
  requestCert: boolean;
  /** Whether those without a trusted one are then refused. */
  rejectUnauthorized: boolean;
  /**
   * Serves a name, in which `*` stands for any part of a label, with other certificates and another `ca`.
   *
   * @throws Node's own errors: `ERR_TLS_REQUIRED_SERVER_NAME` for an empty name, and what `createSecureContext` throws.
   */
  addContext(hostname: string, context: SecureContextOptions | SecureContext): void;
  /**
   * Replaces keys, certificates and settings for new connections.
   *
   * @throws What `createSecureContext` throws.
   */
  setSecureContext(options: SecureContextOptions): void;
  /** Returns the 48 bytes that seal tickets, to give to other servers. */
  getTicketKeys(): Buffer;
  /**
   * Replaces them, which ends all earlier tickets.
   *
   * @throws Node's own `TypeError`: `ERR_INVALID_ARG_TYPE` or `ERR_INVALID_ARG_VALUE` unless it is given 48 bytes.
   */
  setTicketKeys(keys: Uint8Array): void;
}

/** The ways to make a `Server`: with `new` or without. */
export interface ServerConstructor {
  new (options?: TlsOptions | SecureConnectionListener, listener?: SecureConnectionListener): Server;
  (options?: TlsOptions | SecureConnectionListener, listener?: SecureConnectionListener): Server;
  /** What servers inherit. */
  readonly prototype: Server;
}

const OPTIONS = Symbol('options');

/** A server's state, under Node's names where libraries read or change it. */
interface State extends Server, Pick<TlsOptions, 'ALPNProtocols' | 'ALPNCallback' | 'pauseOnConnect'> {
  [OPTIONS]: TlsOptions;
  _sharedCreds: SecureContext;
  _contexts: [pattern: RegExp, context: SecureContext][];
  ticketKeys?: Buffer;
  sessionTimeout?: number;
}

/** The options that Node also leaves on the server, where libraries look for them. */
const SHOWN_OPTIONS = ['pfx', 'key', 'cert', 'ca', 'crl', 'ciphers', 'minVersion', 'maxVersion'] as const;

/**
 * Makes a TLS server, as `createServer` does.
 *
 * @example
 * ```ts
 * import { once } from 'node:events';
 * import { readFileSync } from 'node:fs';
 * import type { AddressInfo } from 'node:net';
 * import { connect, Server } from '@anycurve/tls/compat';
 *
 * const [key, cert, ca] = ['server.key', 'server.pem', 'ca.pem'].map((name) => readFileSync(name));
 * const server = new Server((socket) => socket.end(`Hello, ${socket.servername}`));
 * server.addContext('localhost', { key, cert });
 * await once(server.listen(0, '127.0.0.1'), 'listening');
 * const { port } = server.address() as AddressInfo;
 *
 * const socket = connect({ host: '127.0.0.1', port, servername: 'localhost', ca });
 * for await (const data of socket) console.log(String(data)); // Hello, localhost
 * server.close();
 * ```
 * @throws What {@link createServer} throws.
 */
export const Server = function Server(
  this: unknown,
  first?: TlsOptions | SecureConnectionListener,
  listener?: SecureConnectionListener,
) {
  if (!(this instanceof Server)) return createServer(first as TlsOptions, listener);
  if (typeof first === 'function') initialize(this as State, {}, first);
  else initialize(this as State, first ?? {}, listener);
  return this;
} as ServerConstructor;

Object.setPrototypeOf(Server, NetServer);
Object.setPrototypeOf(Server.prototype, NetServer.prototype);
Object.assign(Server.prototype, {
  addContext(this: State, hostname: string, context: SecureContextOptions | SecureContext): void {
    if (!hostname)
      throw nodeError('ERR_TLS_REQUIRED_SERVER_NAME', '"servername" is required parameter for Server.addContext');
    const pattern = hostname.replace(/[^\w*]/g, '\\$&').replaceAll('*', '[^.]*');
    const secureContext = context instanceof SecureContext ? context : makeContext(context);
    this._contexts.push([new RegExp(`^${pattern}$`, 'i'), secureContext]);
  },

  setSecureContext(this: State, options: SecureContextOptions): void {
    requireObject('options', options);
    // Node drops most options that are false or empty. It reads those that an object inherits too.
    const given: Record<string, unknown> = {};
    for (const name in options) given[name] = options[name as keyof SecureContextOptions] || undefined;
    const { ticketKeys = this.ticketKeys, sessionTimeout = this.sessionTimeout } = given as SecureContextOptions;
    const { honorCipherOrder = true, sigalgs, ecdhCurve } = options;
    this._sharedCreds = makeContext({
      ...given,
      honorCipherOrder,
      sigalgs,
      ecdhCurve,
      ticketKeys,
      sessionTimeout,
    });
    Object.assign(this, Object.fromEntries(SHOWN_OPTIONS.map((name) => [name, given[name]])), {
      ticketKeys,
      sessionTimeout,
    });
  },

  getTicketKeys(this: State): Buffer {
    return this._sharedCreds.context.getTicketKeys();
  },

  setTicketKeys(this: State, keys: Uint8Array): void {
    if (viewBytes('buffer', keys).length !== TICKET_KEYS_BYTES)
      throw argumentError('ERR_INVALID_ARG_VALUE', 'Session ticket keys must be a 48-byte buffer');
    this._sharedCreds.context.setTicketKeys(keys);
  },

  // Through these two, node:cluster gives every worker the ticket keys of the first.
  _getServerData(this: State): { ticketKeys: string } {
    return { ticketKeys: this.getTicketKeys().toString('hex') };
  },

  _setServerData(this: State, { ticketKeys }: { ticketKeys: string }): void {
    this.setTicketKeys(Buffer.from(ticketKeys, 'hex'));
  },

  [EventEmitter.captureRejectionSymbol](this: State, error: Error, event: string, socket: TLSSocket): void {
    if (event === 'secureConnection') socket.destroy(error);
    else NetServer.prototype[EventEmitter.captureRejectionSymbol]?.call(this, error, event, socket);
  },
});

/**
 * Makes a TLS server. `listener` is called at each `secureConnection`.
 * Give `ca` whenever you set `requestCert`, or a client certificate from any public CA is accepted.
 *
 * @example
 * ```ts
 * import { once } from 'node:events';
 * import { readFileSync } from 'node:fs';
 * import type { AddressInfo } from 'node:net';
 * import { connect, createServer } from '@anycurve/tls/compat';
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
 * @throws Node's own classes and codes, by design, and not a `TlsError`: what `createSecureContext` throws, and
 * `ERR_TLS_ALPN_CALLBACK_WITH_PROTOCOLS` for both ways to choose a protocol. A handshake that fails does not throw: the
 * server emits `tlsClientError`.
 */
export function createServer(options?: TlsOptions, listener?: SecureConnectionListener): Server;
/** Makes a TLS server that gets its certificates from `addContext` or `setSecureContext`. */
export function createServer(listener: SecureConnectionListener): Server;
export function createServer(
  first?: TlsOptions | SecureConnectionListener,
  listener?: SecureConnectionListener,
): Server {
  return new Server(first, listener);
}

function initialize(server: State, options: TlsOptions, listener: SecureConnectionListener | undefined): void {
  if (typeof options !== 'object') throw invalidType('options', 'of type object', options);
  const { ALPNCallback, ALPNProtocols, SNICallback, enableTrace, pskIdentityHint } = options;
  if (ALPNCallback && ALPNProtocols)
    throw argumentError(
      'ERR_TLS_ALPN_CALLBACK_WITH_PROTOCOLS',
      'The ALPNCallback and ALPNProtocols TLS options are mutually exclusive',
    );
  const handshakeTimeout = options.handshakeTimeout || handshakeTimeoutOf();
  requireType('options.handshakeTimeout', handshakeTimeout, 'number');
  if (SNICallback) requireType('options.SNICallback', SNICallback, 'function');
  if (pskIdentityHint) requireType('options.pskIdentityHint', pskIdentityHint, 'string');
  refuseProtections(options);
  server[OPTIONS] = { handshakeTimeout, SNICallback: SNICallback || undefined, enableTrace };
  server._contexts = [];
  server.requestCert = options.requestCert === true;
  server.rejectUnauthorized = options.rejectUnauthorized !== false;
  server.ALPNCallback = ALPNCallback;
  if (ALPNProtocols) native.convertALPNProtocols(ALPNProtocols, server);
  server.setSecureContext(options);
  Reflect.apply(NetServer, server, [options, (transport: Duplex) => accept(server, transport)]);
  if (listener) server.on('secureConnection', listener);
}

function accept(server: State, transport: Duplex): void {
  const { requestCert, rejectUnauthorized, ALPNProtocols, ALPNCallback, pauseOnConnect, _contexts } = server;
  const byName: TlsOptions['SNICallback'] = (name, callback) =>
    callback(null, _contexts.findLast(([pattern]) => pattern.test(name))?.[1]);
  const { handshakeTimeout, enableTrace, SNICallback = _contexts.length > 0 ? byName : undefined } = server[OPTIONS];
  const socket = new TLSSocket(transport, {
    isServer: true,
    server,
    secureContext: server._sharedCreds,
    requestCert,
    rejectUnauthorized,
    ALPNProtocols,
    ALPNCallback,
    SNICallback,
    pauseOnConnect,
    handshakeTimeout,
    enableTrace,
  });
  if (server.listenerCount('keylog') > 0) socket.on('keylog', (line: Buffer) => server.emit('keylog', line, socket));

  let hasFailed = false;
  const report = (error: Error): void => {
    if (hasFailed || socket._controlReleased) return;
    hasFailed = true;
    server.emit('tlsClientError', error, socket);
  };
  let refusal: Error | undefined;
  // This listener stays, as in Node, so that no client can cause an uncaught exception.
  socket.on('error', report);
  socket.on('close', () => {
    if (!socket._controlReleased)
      report(nodeError('ECONNRESET', 'socket hang up', refusal ?? new TlsTruncationError(false)));
  });
  socket.on('secure', () => {
    const error = requestCert ? socket.chainError() : undefined;
    socket.authorized = requestCert && !error;
    socket.authorizationError = error?.code ?? null;
    refusal = error;
    if (error && rejectUnauthorized) return void socket.destroy();
    socket._releaseControl();
    socket.secureConnecting = false;
    server.emit('secureConnection', socket);
  });
}
