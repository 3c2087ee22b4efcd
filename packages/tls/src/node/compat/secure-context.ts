import { ContextState } from './context-state.ts';
import { defaults } from './native.ts';
import type { SecureContextOptions } from './options.ts';

/** Keys, certificates and settings that have been read once, for many connections. */
export interface SecureContext {
  /** What it holds. */
  readonly context: ContextState;
}

/**
 * The class of what `createSecureContext` returns. As in node:tls, it works without `new`.
 * {@link createSecureContext} has an example.
 *
 * @throws What {@link createSecureContext} throws.
 */
export const SecureContext = function SecureContext(secureProtocol, secureOptions, minVersion, maxVersion) {
  return createSecureContext({ secureProtocol, secureOptions, minVersion, maxVersion });
} as ContextArguments as ContextArguments & (new (...args: Parameters<ContextArguments>) => SecureContext);

type ContextArguments = (
  secureProtocol?: string,
  secureOptions?: number,
  minVersion?: SecureContextOptions['minVersion'],
  maxVersion?: SecureContextOptions['maxVersion'],
) => SecureContext;

/**
 * Reads keys, certificates and settings once, for the `secureContext` option or for `SNICallback`.
 *
 * @example
 * ```ts
 * import { once } from 'node:events';
 * import { readFileSync } from 'node:fs';
 * import type { AddressInfo } from 'node:net';
 * import { connect, createSecureContext, createServer, type SecureContext } from '@anycurve/tls/compat';
 *
 * const server = createServer({ pfx: readFileSync('store.p12'), passphrase: 'changeit' }, (socket) => socket.end());
 * await once(server.listen(0, '127.0.0.1'), 'listening');
 * const { port } = server.address() as AddressInfo;
 *
 * const secureContext: SecureContext = createSecureContext({ ca: readFileSync('ca.pem'), maxVersion: 'TLSv1.2' });
 * const socket = connect({ host: '127.0.0.1', port, secureContext }).resume();
 * await once(socket, 'secureConnect');
 * console.log(socket.getProtocol()); // TLSv1.2
 * server.close();
 * ```
 * @throws Node's own classes and codes, by design, and not a `TlsError`:
 * - `ERR_INVALID_ARG_TYPE`, `ERR_INVALID_ARG_VALUE` or `ERR_OUT_OF_RANGE` for a wrong option.
 * - `ERR_OSSL_PEM_NO_START_LINE` for a `cert`, and `ERR_OSSL_UNSUPPORTED` for a `key`, that cannot be read.
 * - `ERR_OSSL_BAD_DECRYPT` for a key's wrong `passphrase`.
 * - `ERR_OSSL_X509_KEY_VALUES_MISMATCH` for a key that is not its certificate's.
 * - `ERR_CRYPTO_OPERATION_FAILED` for a `pfx`, a `crl` or an `ecdhCurve` that cannot be used.
 * - `ERR_TLS_INVALID_PROTOCOL_VERSION`, `ERR_TLS_INVALID_PROTOCOL_METHOD` or `ERR_TLS_PROTOCOL_VERSION_CONFLICT` for
 * versions that are unknown, too old or given twice.
 * - A code that begins with `ERR_SSL_` if `ciphers` or `sigalgs` leaves nothing that we have.
 * - `ERR_FEATURE_UNAVAILABLE_ON_PLATFORM` or `ERR_CRYPTO_CUSTOM_ENGINE_NOT_SUPPORTED` for a protection or an engine
 * that we lack.
 *
 * Under `@anycurve/tls/register`, a `pkcs11:` URI in `key` gives a `TlsConfigurationError` if it has no certificate or
 * `@anycurve/pkcs11` is missing. A URI that is malformed or opens no key does not throw, since the token is opened
 * later: it gives the process warning `TLS_TOKEN_KEY`, and each handshake that needs the key fails.
 */
export function createSecureContext(options?: SecureContextOptions | null): SecureContext {
  return Object.assign(Object.create(SecureContext.prototype), { context: new ContextState(options || {}) });
}

/** Holds the `createSecureContext` of the default export. */
export const replaceable = { createSecureContext };

/**
 * Makes the context of a socket or a server. As in Node this goes through the module's export, which some libraries
 * wrap to add roots. Under `register` that is the export of node:tls.
 */
export function makeContext(options: SecureContextOptions): SecureContext {
  const exported = defaults as unknown as typeof replaceable & { SecureContext: unknown };
  return (exported.SecureContext === SecureContext ? exported : replaceable).createSecureContext(options);
}

/** Returns what a context holds. node:tls takes that inner object too. */
export function stateOf(context: unknown): ContextState | undefined {
  const state = (context as SecureContext | undefined)?.context ?? context;
  return state instanceof ContextState ? state : undefined;
}
