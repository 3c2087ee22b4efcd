/**
 * TLS for Node, with the options, events and methods of `node:tls`.
 *
 * @module
 */
export { connect } from './connect.ts';
export type { EngineStream } from './engine-stream.ts';
export type { FileContents, OneOrMore, SecureContextOptions } from './options.ts';
export { createSecureContext, SecureContext } from './secure-context.ts';
export { createServer, Server } from './server.ts';
export type { SocketFacade } from './socket-facade.ts';
export type { ConnectOptions, ServerOptions, TLSSocketOptions } from './socket-options.ts';
export { TLSSocket } from './tls-socket.ts';
