import { type NetConnectOpts, Socket } from 'node:net';
import { checkOptions, isSet, TCP_OPTIONS } from './options.ts';
import { type ConnectOptions, socketOptionsOf } from './socket-options.ts';
import { TLSSocket } from './tls-socket.ts';

/**
 * Opens a TLS connection, over TCP or over `options.socket`. `listener` is called at `secureConnect`.
 *
 * @example
 * ```ts
 * import { once } from 'node:events';
 * import { readFileSync } from 'node:fs';
 * import type { AddressInfo } from 'node:net';
 * import { connect, createServer } from '@anycurve/tls/node';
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
 * @throws A `TlsConfigurationError`: `TLS_UNSUPPORTED_OPTION` for an option that is unknown or that this adapter lacks,
 * `TLS_INVALID_OPTION` for a wrong one, or `TLS_INVALID_SESSION`. A missing or wrong port gives the error of
 * `node:net`. A connection that fails does not throw: the socket emits `error`, as {@link TLSSocket} describes.
 */
export function connect(options: ConnectOptions, listener?: () => void): TLSSocket;
/** Opens a TLS connection to a port of a host. It throws as the first form does. */
export function connect(port: number, host?: string, options?: ConnectOptions, listener?: () => void): TLSSocket;
/** Opens a TLS connection to a port of `options.host`, or to a Unix socket. It throws as the first form does. */
export function connect(portOrPath: number | string, options?: ConnectOptions, listener?: () => void): TLSSocket;
export function connect(...args: unknown[]): TLSSocket {
  const options = optionsOf(args);
  checkOptions(options, 'connect');
  const transport = options.socket ?? options.httpSocket ?? new Socket();
  // As in node:tls, the last resort is the name that a given socket was connected to.
  const host = options.host ?? options.hostname ?? (options.socket as { _host?: string })?._host ?? undefined;
  const socket = new TLSSocket(transport, { ...socketOptionsOf(options), host });
  if (!options.socket && !options.httpSocket && !socket.destroyed)
    dial(transport as Socket, socket, { ...options, host });
  if (options.timeout) socket.setTimeout(options.timeout);
  const listener = args.at(-1);
  return typeof listener === 'function' ? socket.once('secureConnect', listener as () => void) : socket;
}

/** undici gives the host as `hostname` too, and a proxy's tunnel as `httpSocket`. */
type Given = ConnectOptions & { hostname?: string; httpSocket?: Socket };

function optionsOf(args: unknown[]): Given {
  const [first, second] = args;
  const options = args.find((each): each is Given => typeof each === 'object' && each !== null);
  if (first === options) return options ?? {};
  const port = Number(first ?? NaN);
  const address = Number.isNaN(port) ? { path: first as string } : { port };
  return { ...address, ...(typeof second === 'string' && { host: second }), ...options };
}

function dial(transport: Socket, socket: TLSSocket, options: ConnectOptions): void {
  const names = [...TCP_OPTIONS, 'host', 'path'] as const;
  const address = Object.fromEntries(names.filter((name) => isSet(options[name])).map((name) => [name, options[name]]));
  try {
    transport.connect(address as unknown as NetConnectOpts);
  } catch (error) {
    socket.destroy();
    throw error;
  }
  if (options.noDelay) transport.setNoDelay(true);
  if (options.keepAlive) transport.setKeepAlive(true, options.keepAliveInitialDelay);
}
