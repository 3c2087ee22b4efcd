/**
 * node:tls as Node defines it, over our engine: the same exports, options, events and error codes.
 * By design it throws Node's own classes, `Error`, `TypeError` and `RangeError`, with Node's codes. Where one of our
 * errors lies behind it, that is the `cause`.
 *
 * @module
 */
// All that differs from `@anycurve/tls/node` is in this folder.
export { getCACertificates, setDefaultCACertificates } from './authorities.ts';
export { connect } from './connect.ts';
export {
  checkServerIdentity,
  CLIENT_RENEG_LIMIT,
  CLIENT_RENEG_WINDOW,
  convertALPNProtocols,
  tls as default,
  DEFAULT_CIPHERS,
  DEFAULT_ECDH_CURVE,
  DEFAULT_MAX_VERSION,
  DEFAULT_MIN_VERSION,
  getCertificateCompressionAlgorithms,
  getCiphers,
  // `require` then gives the object whose defaults can be set.
  tls as 'module.exports',
  rootCertificates,
} from './module.ts';
export type {
  CommonConnectionOptions,
  ConnectionOptions,
  SecureContextOptions,
  TlsOptions,
  TLSSocketOptions,
} from './options.ts';
export { createSecureContext, SecureContext } from './secure-context.ts';
export { createSecurePair, type SecurePair } from './secure-pair.ts';
export { createServer, Server } from './server.ts';
export { TLSSocket } from './tls-socket.ts';
