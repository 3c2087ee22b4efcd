import { isIP } from 'node:net';
import { TlsTruncationError } from '../../common/errors.ts';
import type { TlsSession } from '../../session/tls-session.ts';
import { type NodeError, nodeError, outOfRange, requireType } from './arguments.ts';
import { defaults } from './native.ts';
import type { ConnectionOptions } from './options.ts';
import { rejectsByDefault, warnOnce } from './process-flags.ts';
import { TLSSocket } from './tls-socket.ts';
import { identityError } from './verdict.ts';

/** The options of a server's socket mean nothing here, whoever put them in. */
const FOR_CLIENT = { isServer: false, server: undefined, handshakeTimeout: undefined, pauseOnConnect: false };

/**
 * Opens a TLS connection, over TCP or over `options.socket`. `listener` is called at `secureConnect`.
 *
 * @example
 * ```ts
 * import { once } from 'node:events';
 * import { readFileSync } from 'node:fs';
 * import type { AddressInfo } from 'node:net';
 * import { connect, createServer } from '@anycurve/tls/compat';
 *
 * const [key, cert, ca] = ['server.key', 'server.pem', 'ca.pem'].map((name) => readFileSync(name));
 * const server = createServer({ key, cert }, (socket) => socket.end('Hello'));
 * await once(server.listen(0, '127.0.0.1'), 'listening');
 * const { port } = server.address() as AddressInfo;
 *
 * const socket = connect({ host: '127.0.0.1', port, servername: 'localhost', ca });
 * for await (const data of socket) console.log(String(data)); // Hello
 * server.close();
 * ```
 * @throws Node's own classes and codes, by design, and not a `TlsError`: what `createSecureContext` throws,
 * `ERR_TLS_INVALID_CONTEXT` for a `secureContext` of another library, and the error of `node:net` for a missing or
 * wrong port. A connection that fails does not throw: the socket emits `error` with Node's code, such as
 * `CERT_HAS_EXPIRED`, `ECONNRESET` or one that begins with `ERR_SSL_`.
 */
export function connect(options: ConnectionOptions, listener?: () => void): TLSSocket;
/** Opens a TLS connection to a port of a host. It throws as the first form does. */
export function connect(port: number, host?: string, options?: ConnectionOptions, listener?: () => void): TLSSocket;
/** Opens a TLS connection to a port of `options.host`, or to a Unix socket. It throws as the first form does. */
export function connect(portOrPath: number | string, options?: ConnectionOptions, listener?: () => void): TLSSocket;
export function connect(...args: unknown[]): TLSSocket {
  const { checkServerIdentity, DEFAULT_CIPHERS: ciphers } = defaults;
  const standard = { rejectUnauthorized: rejectsByDefault(), ciphers, checkServerIdentity, minDHSize: 1 };
  // Spreading several objects into one is slow enough to show in the rate of resumed handshakes.
  const options = Object.assign(standard, ...optionsOf(args), FOR_CLIENT) as ConnectionOptions & typeof standard;
  requireType('options.checkServerIdentity', options.checkServerIdentity, 'function');
  requireType('options.minDHSize', options.minDHSize, 'number');
  if (!(options.minDHSize >= 1)) throw outOfRange('options.minDHSize', '>= 1', options.minDHSize);
  const { servername, timeout } = options;
  if (servername) requireType('name', servername, 'string');

  const socket = new TLSSocket(options.socket, options);
  const listener = args.at(-1);
  if (typeof listener === 'function') socket.once('secureConnect', listener as () => void);
  socket._releaseControl();
  if (servername) socket.setServername(servername);
  if (servername && isIP(servername)) {
    const message =
      'Setting the TLS ServerName to an IP address is not permitted by RFC 6066. This will be ignored in a future version.';
    warnOnce(message, { type: 'DeprecationWarning', code: 'DEP0123' });
  }
  socket.on('secure', () => judgeServer(socket, options));
  socket.prependListener('end', () => socket.secureConnecting && socket.destroy(disconnected(options)));
  socket._start();
  if (!options.socket && timeout) socket.setTimeout(timeout);
  if (!options.socket) socket.connect(options);
  return socket;
}

/** Returns the options that the arguments give, the weakest first. */
function optionsOf(args: unknown[]): (object | undefined)[] {
  const [first, second, third] = args;
  const options = (typeof second === 'object' && second !== null ? second : third) as object | undefined;
  const more = typeof options === 'object' ? options : undefined;
  if (typeof first === 'object' && first !== null) return [first, more];
  if (typeof first === 'string' && !(Number(first) >= 0)) return [{ path: first }, more];
  return [typeof second === 'string' ? { port: first, host: second } : { port: first }, more];
}

/** Unlike Node, it checks the name of a resumed session too, so a session is of no use for another host. */
function judgeServer(
  socket: TLSSocket,
  options: ConnectionOptions & Pick<typeof defaults, 'checkServerIdentity'>,
): void {
  const host = options.servername || options.host || (options.socket as { _host?: string })?._host || 'localhost';
  const { authorities } = socket.activeContext;
  let error: NodeError | undefined;
  try {
    error =
      socket.chainError() ??
      identityError(options.checkServerIdentity, host, socket.tlsSession as TlsSession, authorities);
  } catch (thrown) {
    // A program that survives uncaught exceptions would otherwise go on talking to this server.
    return void socket.destroy(thrown as Error);
  }
  socket.authorized = !error;
  if (error) socket.authorizationError = error.code || error.message;
  if (error && options.rejectUnauthorized !== false) return void socket.destroy(error);
  socket.secureConnecting = false;
  socket.emit('secureConnect');
}

function disconnected({ path, host, port, localAddress }: ConnectionOptions): Error {
  const message = 'Client network socket disconnected before secure TLS connection was established';
  return Object.assign(nodeError('ECONNRESET', message, new TlsTruncationError(false)), {
    path,
    host,
    port,
    localAddress,
  });
}
