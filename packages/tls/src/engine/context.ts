import { startClient } from '../client/client-hello.ts';
import { refuseUnknownOptions } from '../common/checks.ts';
import { TlsConfigurationError } from '../common/errors.ts';
import {
  CLIENT_OPTIONS,
  CONNECTION_OPTIONS,
  type ConnectionSettings,
  resolveClient,
  resolveConnection,
} from '../config/connection-settings.ts';
import type { ClientOptions, ConnectionOptions, TlsContextOptions } from '../config/options.ts';
import { CONTEXT_OPTIONS, resolveSettings, type Settings } from '../config/settings.ts';
import { Connection } from '../handshake/connection.ts';
import type { Sources } from '../identity/sources.ts';
import { ExpectClientHello } from '../server/client-hello.ts';
import type { SessionStore } from '../session/session-cache.ts';
import type { TicketKeys } from '../session/ticket-keys.ts';
import { Engine } from './engine.ts';
import type { TlsEngine } from './tls-engine.ts';

/**
 * Settings, credentials, trust and sessions that many connections share. Make one, and keep it.
 * A client needs `roots`, and a credential's key must be a `PrivateKey`.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { TlsContext } from '@anycurve/tls/core';
 *
 * const context = new TlsContext({ roots: readFileSync('ca.pem'), alpn: ['h2'] });
 * const engine = context.createClientEngine({ serverName: 'localhost' });
 * console.log(engine.handshakeStatus); // NEED_WRAP
 * ```
 */
export class TlsContext {
  readonly #settings: Settings;
  readonly #defaults: ConnectionSettings;

  /**
   * Checks the options.
   *
   * @throws A `TlsConfigurationError`: `TLS_UNSUPPORTED_OPTION` for an unknown option, and `TLS_INVALID_OPTION` for a
   * wrong one. That includes a key that is a file or is not its certificate's, and algorithms that leave no version.
   */
  constructor(options?: TlsContextOptions);
  /** @internal Also takes the readers of files, and the default roots. */
  constructor(options: TlsContextOptions, sources: Sources);
  constructor(options: TlsContextOptions = {}, sources?: Sources) {
    refuseUnknownOptions(options, (name) => CONTEXT_OPTIONS.includes(name) || CONNECTION_OPTIONS.includes(name));
    this.#settings = resolveSettings(options, sources);
    this.#defaults = resolveConnection(options);
  }

  /** Where sessions are kept. Give it to another context to share them. */
  get sessionCache(): SessionStore | undefined {
    return this.#settings.sessionCache;
  }

  /** The keys that seal tickets. Give them to another context to share them. */
  get ticketKeys(): TicketKeys | undefined {
    return this.#settings.ticketKeys;
  }

  /**
   * Starts the client's side of a connection. Its first `wrap` gives the ClientHello.
   *
   * @throws A `TlsConfigurationError`: `TLS_UNSUPPORTED_OPTION` for an unknown option; `TLS_INVALID_SESSION` if
   * `session` was not saved by this library; `TLS_INVALID_OPTION` for a wrong option, a missing `serverName` or, in
   * `@anycurve/tls/core`, missing `roots`. A `TlsInternalError` if a provider or the `sessionCache` fails.
   */
  createClientEngine(options: ClientOptions = {}): TlsEngine {
    refuseUnknownOptions(options, (name) => CLIENT_OPTIONS.includes(name));
    const resolved = resolveClient(options, this.#defaults);
    const { trust, sources } = this.#settings;
    if (!trust.hasOwnRoots && !sources.defaultRoots && !resolved.allowUntrustedPeer) {
      throw new TlsConfigurationError(
        "a client of @anycurve/tls/core needs roots: give your own, or import TlsContext from @anycurve/tls for Mozilla's",
      );
    }
    return new Engine(new Connection('client', this.#settings, resolved), startClient);
  }

  /**
   * Starts the server's side of a connection.
   *
   * @throws A `TlsConfigurationError`: `TLS_UNSUPPORTED_OPTION` for an unknown option, and `TLS_INVALID_OPTION` for a
   * wrong one. It is also wrong to have neither `credentials` nor `selectCredential`, `clientAuth` without `roots`, or
   * `verifyPeer` here without `clientAuth`.
   */
  createServerEngine(options: ConnectionOptions = {}): TlsEngine {
    refuseUnknownOptions(options, (name) => CONNECTION_OPTIONS.includes(name));
    const resolved = resolveConnection(options, this.#defaults);
    if (this.#settings.identities.length === 0 && !resolved.selectCredential) {
      throw new TlsConfigurationError('a server needs credentials, or selectCredential');
    }
    if (resolved.clientAuth !== 'none' && !this.#settings.trust.hasOwnRoots && !resolved.allowUntrustedPeer) {
      throw new TlsConfigurationError('a server with clientAuth needs roots to check client certificates against');
    }
    if (options.verifyPeer && resolved.clientAuth === 'none') {
      throw new TlsConfigurationError('verifyPeer is never called by a server that asks for no client certificate');
    }
    return new Engine(
      new Connection('server', this.#settings, resolved),
      (connection) => new ExpectClientHello(connection),
    );
  }
}
