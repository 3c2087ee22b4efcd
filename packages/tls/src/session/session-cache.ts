import { BoundedCache } from '@anycurve/internal/cache';
import { forgetOnSnapshot } from '@anycurve/internal/snapshot';
import { refuseUnknownOptions, requireBytes, requireInteger } from '../common/checks.ts';

/** Where sessions are kept. A `Map` fits, but has no bound. The values hold secrets. */
export interface SessionStore {
  /** Returns the session under `key`. */
  get(key: string): Uint8Array | undefined;
  /** Keeps a session, in place of any other under `key`. */
  set(key: string, session: Uint8Array): unknown;
  /** Forgets a session. */
  delete(key: string): unknown;
}

/** The bounds of a {@link SessionCache}. */
export interface SessionCacheOptions {
  /** The most sessions. Default: 1,024. */
  maxSessions?: number;
  /** The most bytes in all. Default: 8 MiB. */
  maxBytes?: number;
}

/**
 * A bounded store in memory, which forgets the least recently used session first. Contexts may share one.
 *
 * @example
 * ```ts
 * import { once } from 'node:events';
 * import { readFileSync } from 'node:fs';
 * import type { AddressInfo } from 'node:net';
 * import { SessionCache } from '@anycurve/tls';
 * import { connect, createServer } from '@anycurve/tls/node';
 *
 * const [key, cert, ca] = ['server.key', 'server.pem', 'ca.pem'].map((name) => readFileSync(name));
 * const server = createServer({ key, cert }, (socket) => socket.end());
 * await once(server.listen(0, '127.0.0.1'), 'listening');
 * const { port } = server.address() as AddressInfo;
 *
 * const options = { host: '127.0.0.1', port, ca, sessionCache: new SessionCache({ maxSessions: 100 }) };
 * await once(connect(options).resume(), 'close');
 * const again = connect(options).resume();
 * await once(again, 'close');
 * console.log(again.isSessionReused()); // true
 * server.close();
 * ```
 */
export class SessionCache implements SessionStore {
  readonly #sessions: BoundedCache<string, Uint8Array>;

  /**
   * Makes an empty cache.
   *
   * @throws A `TlsConfigurationError` for an unknown option, or a bound that is not a whole number above zero.
   */
  constructor(options: SessionCacheOptions = {}) {
    refuseUnknownOptions(options, (name) => name === 'maxSessions' || name === 'maxBytes');
    const { maxSessions = 1024, maxBytes = 8 * 2 ** 20 } = options;
    this.#sessions = new BoundedCache(
      requireInteger('maxSessions', maxSessions, 1),
      requireInteger('maxBytes', maxBytes, 1),
    );
    forgetOnSnapshot(() => this.clear());
  }

  /** The number of sessions. */
  get size(): number {
    return this.#sessions.size;
  }

  /** Returns the session under `key`. */
  get(key: string): Uint8Array | undefined {
    return this.#sessions.get(key);
  }

  /**
   * Keeps a session, and forgets others if there is no room.
   *
   * @throws A `TlsConfigurationError` if `session` is not a `Uint8Array`.
   */
  set(key: string, session: Uint8Array): void {
    this.#sessions.set(key, session, requireBytes(session, 'session').length);
  }

  /** Forgets a session. */
  delete(key: string): void {
    this.#sessions.delete(key);
  }

  /** Forgets every session. */
  clear(): void {
    this.#sessions.clear();
  }
}
