import { once } from 'node:events';
import type { AddressInfo, Server } from 'node:net';
import type { Duplex } from 'node:stream';
import type * as nodeTls from 'node:tls';
import { HOST, type Library, makePki, settingsFor, type Version } from './setting.ts';

/** A context remembers the chains that it has validated, so the second kind shows a first visit to a server. */
export const HANDSHAKES = ['full', 'full, new client context', 'resumed'] as const;
export type Handshake = (typeof HANDSHAKES)[number];

const { ca, key, cert } = makePki();

/** A server of one library, and a client of the same. */
export class Pair {
  readonly #library: Library;
  readonly #clientSettings: nodeTls.SecureContextOptions;
  readonly #context: nodeTls.SecureContext;
  readonly #server: Server;
  #session: Buffer | undefined;

  constructor(
    library: Library,
    version: Version,
    serve: (socket: Duplex) => void = (socket) => socket.end('.').resume(),
  ) {
    const settings = settingsFor(version);
    this.#library = library;
    this.#clientSettings = { ...settings, ca };
    this.#context = library.createSecureContext(this.#clientSettings);
    this.#server = library.createServer({ ...settings, key, cert, noDelay: true }, serve);
  }

  async listen(): Promise<this> {
    await once(this.#server.listen({ port: 0, host: HOST, backlog: 2048 }).unref(), 'listening');
    return this;
  }

  connect(session?: Buffer, secureContext = this.#context): nodeTls.TLSSocket {
    const { port } = this.#server.address() as AddressInfo;
    return this.#library
      .connect({ host: HOST, port, servername: 'localhost', secureContext, session })
      .setNoDelay(true);
  }

  /** Connects, verifies the server, takes its ticket and one byte, and closes in good order. */
  async visit(kind: Handshake): Promise<void> {
    const session = kind === 'resumed' ? this.#session : undefined;
    const socket = this.connect(
      session,
      kind === 'full, new client context' ? this.#library.createSecureContext(this.#clientSettings) : undefined,
    );
    socket.on('session', (next: Buffer) => (this.#session = next)).resume();
    await once(socket, 'secureConnect');
    if (!socket.authorized || socket.isSessionReused() !== (session !== undefined))
      throw new Error(`not a ${kind} handshake`);
    await once(socket, 'close');
  }
}
