// What is taken from node:tls itself. It is taken as this module loads, because `register` then replaces the exports.
import tls from 'node:tls';

/** The defaults that a program or a flag of Node may change. They are read at each use. */
export type Defaults = Record<
  'DEFAULT_CIPHERS' | 'DEFAULT_ECDH_CURVE' | 'DEFAULT_MIN_VERSION' | 'DEFAULT_MAX_VERSION',
  string
> &
  Record<'CLIENT_RENEG_LIMIT' | 'CLIENT_RENEG_WINDOW', number> &
  Pick<typeof tls, 'checkServerIdentity'>;

/** The one home of the defaults, so that node:tls and this entry never disagree. */
export const defaults: Defaults = tls;

/** The parts of node:tls that make no connection, and its socket for the sake of `native-handle.ts`. */
export const native = {
  TLSSocket: tls.TLSSocket,
  checkServerIdentity: tls.checkServerIdentity,
  createSecureContext: tls.createSecureContext,
  rootCertificates: tls.rootCertificates,
  convertALPNProtocols: (tls as unknown as { convertALPNProtocols(protocols: unknown, out: object): void })
    .convertALPNProtocols,
  /** Node 22.15 and later have it. */
  getCACertificates: (tls as { getCACertificates?(type: string): string[] }).getCACertificates,
};
