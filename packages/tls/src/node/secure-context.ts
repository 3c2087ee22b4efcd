import { forgetOnSnapshot } from '@anycurve/internal/snapshot';
import type { CertificatePool } from '@anycurve/x509';
import { defaultRoots } from '@anycurve/x509/node';
import { unsupportedOption } from '../common/checks.ts';
import { TlsConfigurationError } from '../common/errors.ts';
import type { TlsContextOptions } from '../config/options.ts';
import { CONTEXT_OPTIONS } from '../config/settings.ts';
import { TlsContext } from '../engine/context.ts';
import { TlsContext as FullContext } from '../engine/full-context.ts';
import type { Credential } from '../identity/identity.ts';
import { namesOf, schemesOf, suitesOf, versionsBetween } from './algorithm-names.ts';
import { readCredentials, readCrls, readRoots } from './key-files.ts';
import { checkOptions, isContextOption, isSet, type SecureContextOptions } from './options.ts';

let sharedRoots: CertificatePool | undefined;

/**
 * Keys, certificates and settings that have been read once, for many connections.
 * {@link createSecureContext} has an example.
 */
export class SecureContext {
  /** @internal The keys and their chains. */
  readonly credentials: readonly Credential[];
  /** @internal The names of the options that it was made from. */
  readonly optionNames: readonly string[];
  #options: TlsContextOptions;
  #context: TlsContext | undefined;

  /**
   * The same as `createSecureContext`.
   *
   * @throws What {@link createSecureContext} throws.
   */
  constructor(options: SecureContextOptions = {}) {
    checkOptions(options, 'context');
    this.#options = translate(options);
    this.#context = this.#makeContext();
    this.credentials = this.#options.credentials ?? [];
    this.optionNames = Object.keys(contextOptionsOf(options));
  }

  /** The context that makes the engines. */
  get context(): TlsContext {
    return (this.#context ??= this.#makeContext());
  }

  /** The default roots depend on the environment, so a process that starts from a snapshot reads its own. */
  #makeContext(): TlsContext {
    if (this.#options.roots !== undefined) return new FullContext(this.#options);
    const context = new FullContext({ ...this.#options, roots: (sharedRoots ??= defaultRoots()) });
    forgetOnSnapshot(() => {
      this.#options = { ...this.#options, ticketKeys: context.ticketKeys ?? false };
      this.#context = undefined;
      sharedRoots = undefined;
    });
    return context;
  }
}

/**
 * Reads keys, certificates and settings once, for the `secureContext` option or for `SNICallback`.
 *
 * @example
 * ```ts
 * import { once } from 'node:events';
 * import { readFileSync } from 'node:fs';
 * import type { AddressInfo } from 'node:net';
 * import { connect, createSecureContext, createServer, type SecureContext } from '@anycurve/tls/node';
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
 * @throws A `TlsConfigurationError`: `TLS_UNSUPPORTED_OPTION` for an option that is unknown or that this adapter lacks,
 * and `TLS_INVALID_OPTION` for a wrong one. That includes a key that is not its certificate's, and a file that cannot
 * be read or whose password is wrong; the `cause` then says which.
 */
export function createSecureContext(options?: SecureContextOptions): SecureContext {
  return new SecureContext(options);
}

/** Has a context, which a startup snapshot may replace. Ask for it each time. */
export type ContextHolder = Pick<SecureContext, 'context'>;

/** Returns the context that a socket's options name or describe. */
export function contextOf(
  options: SecureContextOptions & { secureContext?: SecureContext | TlsContext },
  defaults: SecureContextOptions = {},
): ContextHolder {
  const { secureContext } = options;
  const own = contextOptionsOf(options);
  if (!isSet(secureContext)) return new SecureContext({ ...defaults, ...own });
  const [ignored] = Object.keys(own);
  if (ignored)
    throw unsupportedOption(ignored, 'beside secureContext it would be ignored, so give it to createSecureContext');
  if (secureContext instanceof TlsContext) return { context: secureContext };
  return requireSecureContext(secureContext);
}

/** Refuses anything else, above all a context of `node:tls`. */
export function requireSecureContext(value: unknown): SecureContext {
  if (value instanceof SecureContext) return value;
  throw new TlsConfigurationError('a secure context must come from createSecureContext of @anycurve/tls/node');
}

/** Picks out the options that make a context. */
function contextOptionsOf(options: object): SecureContextOptions {
  return Object.fromEntries(Object.entries(options).filter(([name, value]) => isSet(value) && isContextOption(name)));
}

function translate(given: SecureContextOptions): TlsContextOptions {
  const options = contextOptionsOf(given);
  const { ca, crl, ciphers, ecdhCurve, sigalgs, minVersion, maxVersion } = options;
  if (options.honorCipherOrder !== undefined && !options.honorCipherOrder)
    throw unsupportedOption('honorCipherOrder: false');
  const own: TlsContextOptions = Object.fromEntries(
    Object.entries(options).filter(([name]) => CONTEXT_OPTIONS.includes(name)),
  );
  const credentials = readCredentials(options);
  const translated: TlsContextOptions = {
    credentials: credentials.length > 0 ? credentials : undefined,
    roots: ca === undefined ? undefined : readRoots(ca),
    crls: crl === undefined ? undefined : readCrls(crl),
    versions: minVersion || maxVersion ? versionsBetween(minVersion, maxVersion) : undefined,
    cipherSuites: ciphers ? suitesOf(ciphers) : undefined,
    groups: ecdhCurve && ecdhCurve !== 'auto' ? namesOf('ecdhCurve', ecdhCurve) : undefined,
    signatureSchemes: sigalgs ? namesOf('sigalgs', sigalgs).flatMap(schemesOf) : undefined,
    sessionLifetimeSeconds: options.sessionTimeout || undefined,
  };
  const twice = Object.keys(own).find((name) => translated[name as keyof TlsContextOptions] !== undefined);
  if (twice) throw new TlsConfigurationError(`${twice} is given twice: also by its name in node:tls`);
  // As in node:tls, a client resumes only the session that it is given.
  return { sessionCache: false, ...translated, ...own };
}
