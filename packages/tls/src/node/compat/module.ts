import { CIPHER_SUITES } from '../../algorithms/cipher-suites.ts';
import { getCACertificates, setDefaultCACertificates } from './authorities.ts';
import { connect } from './connect.ts';
import { type Defaults, defaults, native } from './native.ts';
import { replaceable, SecureContext } from './secure-context.ts';
import { createSecurePair } from './secure-pair.ts';
import { createServer, Server } from './server.ts';
import { TLSSocket } from './tls-socket.ts';

/**
 * Node's own check of a host name, which falls back to the CN of a certificate without DNS names.
 * It returns an error if the certificate is not for the host. Call it from a check of your own, which replaces it.
 *
 * @example
 * ```ts
 * import { X509Certificate } from 'node:crypto';
 * import { once } from 'node:events';
 * import { readFileSync } from 'node:fs';
 * import type { AddressInfo } from 'node:net';
 * import type { PeerCertificate } from 'node:tls';
 * import { checkServerIdentity, connect, createServer } from '@anycurve/tls/compat';
 *
 * const [key, cert, ca] = ['server.key', 'server.pem', 'ca.pem'].map((name) => readFileSync(name));
 * const server = createServer({ key, cert }, (socket) => socket.end());
 * await once(server.listen(0, '127.0.0.1'), 'listening');
 * const { port } = server.address() as AddressInfo;
 *
 * const pin = new X509Certificate(cert).fingerprint256;
 * const pinned = (host: string, peer: PeerCertificate) =>
 *   checkServerIdentity(host, peer) ?? (peer.fingerprint256 === pin ? undefined : new Error('another certificate'));
 * const socket = connect({ host: '127.0.0.1', port, ca, checkServerIdentity: pinned }).resume();
 * await once(socket, 'secureConnect');
 * console.log(socket.authorized); // true
 * server.close();
 * ```
 * @throws Nothing for a host name and a certificate. As Node's own function, it does not check its arguments, so others
 * may give a plain `TypeError`.
 */
export const checkServerIdentity = native.checkServerIdentity;
/** Node's own list of Mozilla's roots, in PEM. */
export const rootCertificates = native.rootCertificates;
/**
 * Writes the wire form of `protocols` to `out.ALPNProtocols`.
 *
 * @example
 * ```ts
 * import { convertALPNProtocols } from '@anycurve/tls/compat';
 *
 * const out: { ALPNProtocols?: Buffer } = {};
 * convertALPNProtocols(['h2'], out);
 * console.log(out.ALPNProtocols?.toString('hex')); // 026832
 * ```
 * @throws Node's own `RangeError`, by design: `ERR_OUT_OF_RANGE` for a name of more than 255 bytes.
 */
export const convertALPNProtocols = native.convertALPNProtocols;
/** The default of `ciphers` at the start. To change a default, set it on the default export. */
export const DEFAULT_CIPHERS = defaults.DEFAULT_CIPHERS;
/** The default of `ecdhCurve` at the start. */
export const DEFAULT_ECDH_CURVE = defaults.DEFAULT_ECDH_CURVE;
/** The default of `minVersion` at the start. */
export const DEFAULT_MIN_VERSION = defaults.DEFAULT_MIN_VERSION;
/** The default of `maxVersion` at the start. */
export const DEFAULT_MAX_VERSION = defaults.DEFAULT_MAX_VERSION;
/** It has no effect, because there is no renegotiation. */
export const CLIENT_RENEG_LIMIT = defaults.CLIENT_RENEG_LIMIT;
/** It has no effect, because there is no renegotiation. */
export const CLIENT_RENEG_WINDOW = defaults.CLIENT_RENEG_WINDOW;

/**
 * Lists the suites that we have, in lower case as Node does.
 *
 * @example
 * ```ts
 * import { getCiphers } from '@anycurve/tls/compat';
 *
 * console.log(getCiphers().includes('tls_aes_128_gcm_sha256')); // true
 * ```
 * @throws Nothing.
 */
export function getCiphers(): string[] {
  return CIPHER_SUITES.map(({ opensslName }) => opensslName.toLowerCase()).sort();
}

/**
 * Lists the algorithms with which certificates can be compressed: none.
 *
 * @example
 * ```ts
 * import { getCertificateCompressionAlgorithms } from '@anycurve/tls/compat';
 *
 * console.log(getCertificateCompressionAlgorithms()); // []
 * ```
 * @throws Nothing.
 */
export function getCertificateCompressionAlgorithms(): string[] {
  return [];
}

const members = Object.assign(replaceable, {
  connect,
  convertALPNProtocols,
  createSecurePair,
  createServer,
  getCACertificates,
  getCertificateCompressionAlgorithms,
  getCiphers,
  SecureContext,
  Server,
  setDefaultCACertificates,
  TLSSocket,
});

const MUTABLE: readonly (keyof Defaults)[] = [
  'checkServerIdentity',
  'CLIENT_RENEG_LIMIT',
  'CLIENT_RENEG_WINDOW',
  'DEFAULT_CIPHERS',
  'DEFAULT_ECDH_CURVE',
  'DEFAULT_MAX_VERSION',
  'DEFAULT_MIN_VERSION',
];

function forwarding(name: keyof Defaults): PropertyDescriptor {
  return {
    get: () => defaults[name],
    set: (value) => Reflect.set(defaults, name, value),
    enumerable: true,
    configurable: true,
  };
}

/**
 * The whole module as one object. Its defaults are those of node:tls, so setting one changes both.
 * @hidden The reference has each member already.
 */
export const tls = Object.defineProperties(members, {
  ...Object.fromEntries(MUTABLE.map((name) => [name, forwarding(name)])),
  rootCertificates: { get: () => rootCertificates, enumerable: true },
}) as typeof members & Defaults & { readonly rootCertificates: readonly string[] };
