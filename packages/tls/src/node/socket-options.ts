import type { ServerOpts, TcpNetConnectOpts } from 'node:net';
import type { Duplex } from 'node:stream';
import type { PeerCertificate } from 'node:tls';
import type { ConnectionOptions } from '../config/options.ts';
import type { TlsContext } from '../engine/context.ts';
import {
  CLIENT_ROLE,
  EITHER_ROLE,
  isContextOption,
  isSet,
  type SecureContextOptions,
  SERVER_ROLE,
  type TCP_OPTIONS,
} from './options.ts';
import type { SecureContext } from './secure-context.ts';

/** The options of a `TLSSocket`, in either role. */
export interface TLSSocketOptions
  extends
    SecureContextOptions,
    Pick<ConnectionOptions, 'verifyPeer' | 'selectCredential' | 'selectStaple' | 'peerStaple'> {
  /** A context to use, in place of the options that make one. */
  secureContext?: SecureContext | TlsContext;
  /** Whether the socket is the server's end. */
  isServer?: boolean;
  /** Names, or their wire form. */
  ALPNProtocols?: readonly (string | Uint8Array)[] | Uint8Array;
  /** Set it to `false` to go on with a peer that is not trusted, and look at `authorized`. */
  rejectUnauthorized?: boolean;
  /** Whether a server asks for a client certificate. */
  requestCert?: boolean;
  /** Lets a server choose its certificate by the name that the client asks for. */
  SNICallback?: (servername: string, callback: (error: Error | null, context?: SecureContext) => void) => void;
  /** The name that a client asks for and checks. Default: `host`. */
  servername?: string;
  /** The host that a client connects to. Default: `localhost`. */
  host?: string;
  /** Replaces a client's check of the host name. It refuses by returning an error. */
  checkServerIdentity?: (hostname: string, certificate: PeerCertificate) => Error | undefined;
  /** The bytes of a `session` event, to resume. */
  session?: Uint8Array;
  /** In milliseconds. Default: two minutes. */
  handshakeTimeout?: number;
  /** Whether writing goes on after the peer has ended. Default: false. */
  allowHalfOpen?: boolean;
  /** The size of the stream's buffers. */
  highWaterMark?: number;
  /** Destroys the socket. */
  signal?: AbortSignal;
}

/** The options of `connect`. */
export interface ConnectOptions
  extends
    Omit<TLSSocketOptions, 'isServer' | 'requestCert' | 'SNICallback'>,
    Partial<Pick<TcpNetConnectOpts, (typeof TCP_OPTIONS)[number]>> {
  /** A Unix socket or named pipe to connect to. */
  path?: string;
  /** A transport that is already there, in place of a new connection. */
  socket?: Duplex;
  /** Emits `timeout` after this many idle milliseconds. */
  timeout?: number;
}

/** The options of `createServer`. */
export interface ServerOptions
  extends
    Omit<TLSSocketOptions, 'isServer' | 'servername' | 'host' | 'checkServerIdentity' | 'session' | 'signal'>,
    Pick<ServerOpts, 'noDelay' | 'keepAlive' | 'keepAliveInitialDelay'> {}

/** Picks out the options that a `TLSSocket` takes in one role. */
export function socketOptionsOf(options: object, role: 'client' | 'server' = 'client'): TLSSocketOptions {
  const own = role === 'client' ? CLIENT_ROLE : SERVER_ROLE;
  const isWanted = (name: string): boolean => isContextOption(name) || EITHER_ROLE.includes(name) || own.includes(name);
  return Object.fromEntries(Object.entries(options).filter(([name, value]) => isSet(value) && isWanted(name)));
}
