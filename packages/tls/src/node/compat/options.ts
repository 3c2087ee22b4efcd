import type { SocketConstructorOpts, TcpNetConnectOpts } from 'node:net';
import type * as tls from 'node:tls';
import type { TlsContextOptions } from '../../config/options.ts';
import type { SecureContextOptions as StrictOptions } from '../options.ts';
import type { SecureContext } from './secure-context.ts';
import type { TLSSocket } from './tls-socket.ts';

/** The options of `TlsContext` that node:tls has no name for, and that no other library is likely to use for its own. */
export const OWN_OPTIONS = [
  'allowLegacy',
  'signatureSchemes',
  'certificateSignatureSchemes',
  'extendedMasterSecret',
  'tls12Provider',
] as const;

/** The options of node:tls that make a context. Keys and certificates may also be objects of this library. */
export interface SecureContextOptions
  extends
    Omit<tls.SecureContextOptions, 'key' | 'cert' | 'ca' | 'crl' | 'pfx'>,
    Pick<
      TlsContextOptions,
      'allowLegacy' | 'signatureSchemes' | 'certificateSignatureSchemes' | 'extendedMasterSecret' | 'tls12Provider'
    >,
    Pick<StrictOptions, 'key' | 'cert' | 'ca' | 'crl' | 'pfx'> {}

/** The options that clients and servers both have. */
export interface CommonConnectionOptions extends Omit<tls.CommonConnectionOptions, 'secureContext' | 'SNICallback'> {
  /** A context to use, in place of the options that make one. */
  secureContext?: SecureContext;
  /** Lets a server choose its certificate and its `ca` by the name that the client asks for. */
  SNICallback?: (
    this: TLSSocket,
    servername: string,
    callback: (error: Error | null, context?: SecureContext) => void,
  ) => void;
}

type Shared = keyof tls.SecureContextOptions | keyof tls.CommonConnectionOptions;

/** The options of `connect`. */
export interface ConnectionOptions
  extends
    SecureContextOptions,
    CommonConnectionOptions,
    Omit<tls.ConnectionOptions, Shared>,
    Pick<tls.TLSSocketOptions, 'requestOCSP'>,
    Omit<Partial<TcpNetConnectOpts>, keyof tls.ConnectionOptions> {}

/** The options of `createServer`. */
export interface TlsOptions extends SecureContextOptions, CommonConnectionOptions, Omit<tls.TlsOptions, Shared> {}

/** The options of a `TLSSocket`. */
export interface TLSSocketOptions
  extends
    SecureContextOptions,
    CommonConnectionOptions,
    Omit<tls.TLSSocketOptions, Shared>,
    Pick<SocketConstructorOpts, 'allowHalfOpen' | 'signal'>,
    Pick<TcpNetConnectOpts, 'onread' | 'noDelay' | 'keepAlive' | 'keepAliveInitialDelay'>,
    Pick<tls.TlsOptions, 'handshakeTimeout' | 'pauseOnConnect' | 'highWaterMark'> {}
