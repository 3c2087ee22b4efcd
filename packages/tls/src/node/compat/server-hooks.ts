// The callbacks and events through which a program steers a server's handshake.
import type { EventEmitter } from 'node:events';
import { concat, fromHex, fromUtf8, sameBytes } from '@anycurve/internal/bytes';
import type { Certificate } from '@anycurve/x509';
import type { CipherSuite } from '../../algorithms/cipher-suites.ts';
import { authenticationOf, schemeFits } from '../../algorithms/signature-schemes.ts';
import { TlsNegotiationError } from '../../common/errors.ts';
import { defer, type Eventually } from '../../common/pending.ts';
import type { Connection } from '../../handshake/connection.ts';
import type { Identity } from '../../identity/identity.ts';
import * as extension from '../../messages/extensions.ts';
import type { ClientHello } from '../../messages/hello.ts';
import { cacheKey } from '../../server/sessions.ts';
import type { SessionStore } from '../../session/session-cache.ts';
import { nodeError, viewBytes } from './arguments.ts';
import type { ContextState } from './context-state.ts';
import type { TLSSocketOptions } from './options.ts';
import { stateOf } from './secure-context.ts';
import type { TLSSocket } from './tls-socket.ts';

/** Fits one connection of a server to its ClientHello. */
export class ServerHooks {
  /** The context whose certificates and `ca` count: the server's, or one that a callback chose. */
  context: ContextState;
  /** The signature schemes that the client listed. */
  offeredSchemes: readonly number[] = [];
  /** The session that the handshake has left for `newSession`. */
  newSession: { id: Buffer; data: Buffer } | undefined;
  readonly #socket: TLSSocket;
  readonly #options: TLSSocketOptions;
  readonly #own: ContextState;

  constructor(socket: TLSSocket, options: TLSSocketOptions, context: ContextState) {
    this.#socket = socket;
    this.#options = options;
    this.#own = context;
    this.context = context;
  }

  /** Asks the program what it wants to be asked. If a callback fails, the socket is destroyed with its error. */
  onClientHello(connection: Connection, hello: ClientHello): Eventually<void> {
    const { server, SNICallback, ALPNCallback } = this.#options;
    const servername = spelledName(hello);
    this.#socket.servername = servername ?? false;
    this.offeredSchemes = hello.extensions.get(extension.signatureAlgorithms) ?? [];
    const keepsSessions = server && server.listenerCount('newSession') + server.listenerCount('resumeSession') > 0;
    if (!keepsSessions && !ALPNCallback && !(SNICallback && servername)) return this.#apply(connection, hello);
    return defer(async () => {
      try {
        const sessionCache = keepsSessions ? await this.#askForSession(server, hello) : undefined;
        connection.settings = { ...connection.settings, sessionCache };
        if (servername) await this.#askForContext(servername);
        this.#askForProtocol(connection, hello);
      } catch (error) {
        this.#socket.destroy(error as Error);
      }
      if (!this.#socket.destroyed) this.#apply(connection, hello);
    });
  }

  /** Emits `OCSPRequest` with our certificate and its issuer, and gives the listener's response. */
  selectStaple(chain: readonly Certificate[]): Promise<Uint8Array | undefined> | undefined {
    const { server } = this.#options;
    if (!server?.listenerCount('OCSPRequest')) return undefined;
    const [leaf, issuer = leaf.isSelfIssued ? leaf : undefined] = this.context.authorities.follow(chain);
    const certificates = [leaf, issuer].map((each) => (each ? Buffer.from(each.der) : null));
    // The listener runs outside the engine.
    return Promise.resolve()
      .then(() => this.#ask((callback) => server.emit('OCSPRequest', ...certificates, callback)))
      .then((answer) => (answer ? viewBytes('OCSP response', answer as Uint8Array) : undefined))
      .then((bytes) => (bytes?.length ? bytes : undefined))
      .catch((error: Error) => void this.#socket.destroy(error));
  }

  #apply(connection: Connection, hello: ClientHello): void {
    const { identities, trust } = this.context.settings;
    if (identities.length === 0)
      throw new TlsNegotiationError(`no certificate suits the client in ${connection.version}`);
    if (this.context !== this.#own) connection.settings = { ...connection.settings, identities, trust };
    if (!this.#own.honorsCipherOrder) followClient(connection, hello);
    if (identities.length > 1) rankIdentities(connection, hello, this.offeredSchemes);
  }

  /** Returns a store for this one connection. The sessions that the program keeps begin with our `sessionIdContext`. */
  async #askForSession(server: EventEmitter, { sessionId, extensions }: ClientHello): Promise<SessionStore> {
    const hasTicket = Boolean(extensions.get(extension.sessionTicket)?.length);
    const kept =
      sessionId.length > 0 && !hasTicket
        ? await this.#ask((callback) => server.emit('resumeSession', Buffer.from(sessionId), callback) || callback())
        : undefined;
    const prefix = concat([this.#own.sessionIdContext, Uint8Array.of(0)]);
    const isOurs = kept instanceof Uint8Array && sameBytes(kept.subarray(0, prefix.length), prefix);
    return {
      get: () => (isOurs ? Uint8Array.from(kept.subarray(prefix.length)) : undefined),
      set: (key, session) => {
        const id = Buffer.from(fromHex(key.slice(cacheKey(new Uint8Array()).length)));
        this.newSession = { id, data: Buffer.concat([prefix, session]) };
      },
      delete: () => undefined,
    };
  }

  async #askForContext(servername: string): Promise<void> {
    const { SNICallback } = this.#options;
    const answer = SNICallback && (await this.#ask((callback) => SNICallback.call(this.#socket, servername, callback)));
    if (!answer) return;
    const context = stateOf(answer);
    if (!context) throw new TypeError('Invalid SNI context');
    this.context = context;
  }

  #askForProtocol(connection: Connection, { extensions }: ClientHello): void {
    const { ALPNCallback } = this.#options;
    const offered = extensions.get(extension.applicationProtocols);
    if (!ALPNCallback || !offered) return;
    const chosen = ALPNCallback.call(this.#socket, {
      servername: this.#socket.servername as string,
      protocols: [...offered],
    });
    if (chosen !== undefined && !offered.includes(chosen)) {
      const message = `ALPN callback returned a value (${chosen}) that did not match any of the client's offered protocols (${offered.join(', ')})`;
      throw nodeError('ERR_TLS_ALPN_CALLBACK_INVALID_RESULT', message, undefined, TypeError);
    }
    // No client can offer the empty name, so the engine then refuses it with the right alert.
    connection.options = { ...connection.options, alpn: [chosen ?? ''] };
  }

  /** Waits for the answer to a callback in Node's style, which may come only once. */
  #ask(question: (callback: (error?: Error | null, answer?: unknown) => void) => unknown): Promise<unknown> {
    let isAnswered = false;
    return new Promise((resolve, reject) => {
      question((error, answer) => {
        if (isAnswered) this.#socket.destroy(nodeError('ERR_MULTIPLE_CALLBACK', 'Callback called multiple times'));
        isAnswered = true;
        if (error) reject(error);
        else resolve(answer);
      });
    });
  }
}

/** Puts our suites in the client's order. */
function followClient(connection: Connection, { cipherSuites }: ClientHello): void {
  const rank = ({ code }: CipherSuite): number => cipherSuites.indexOf(code);
  connection.settings = {
    ...connection.settings,
    suites: connection.settings.suites.toSorted((a, b) => rank(a) - rank(b)),
  };
}

/** The engine takes the first certificate that fits. OpenSSL takes the one for the best suite or, in TLS 1.3, the best scheme. */
function rankIdentities(
  connection: Connection,
  { cipherSuites }: ClientHello,
  offeredSchemes: readonly number[],
): void {
  const { settings, version } = connection;
  const rank = ({ kind }: Identity): number =>
    version === 'TLSv1.2'
      ? settings.suites.findIndex(
          (suite) => cipherSuites.includes(suite.code) && suite.authentication === authenticationOf(kind),
        )
      : settings.schemes.findIndex(
          (scheme) => offeredSchemes.includes(scheme.code) && schemeFits(scheme, kind, 'TLSv1.3'),
        );
  connection.settings = { ...settings, identities: settings.identities.toSorted((a, b) => rank(a) - rank(b)) };
}

/** The engine puts the name in lower case, and Node shows it as it came. It ends the extension, unless an unknown kind follows. */
function spelledName({ extensions }: ClientHello): string | undefined {
  const name = extensions.get(extension.serverName);
  const spelled = name && fromUtf8((extensions.body(extension.serverName) as Uint8Array).subarray(-name.length));
  return spelled?.toLowerCase() === name ? spelled : name;
}
