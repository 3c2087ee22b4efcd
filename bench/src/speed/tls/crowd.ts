// A crowd of clients, all connected at once to an echo server of @anycurve/tls/compat. Most of them leave badly.
import { once } from 'node:events';
import { type AddressInfo, connect as connectTcp, type Socket } from 'node:net';
import nodeTls from 'node:tls';
import compat from '@anycurve/tls/compat';
import { HOST, type Library, makePki } from './setting.ts';

const ours = compat as unknown as Library;

/** Several records, and more than a stream buffers. */
const MESSAGE = Buffer.alloc(80_000, 'anycurve');
/** The header of a ClientHello that never comes. */
const HALF_A_HELLO = Buffer.from([22, 3, 1, 2, 0, 1]);
/** It never passes. It gives each socket a timer that must be cleared. */
const IDLE_MS = 3_600_000;

/** The ways to leave once the echo has begun. Only the first reads it all. */
const FAREWELLS: ((socket: Socket, transport: Socket) => unknown)[] = [
  (socket) => socket.end(),
  (socket) => socket.destroy(),
  (_, transport) => transport.resetAndDestroy(),
  (_, transport) => transport.destroy(),
];
/** One more kind of client leaves in the handshake. */
const KINDS = FAREWELLS.length + 1;

/** What became of a crowd. */
export interface Outcome {
  /** How many connections the server had at once. */
  peak: number;
  /** How many clients got their whole echo. */
  served: number;
  /** The secure sockets of both ends. */
  sockets: WeakRef<Socket>[];
}

/** An echo server that is left to clean up by itself: it closes no socket. */
export class Venue {
  readonly server: nodeTls.Server;
  readonly #clients: { library: Library; secureContext: nodeTls.SecureContext }[];

  constructor() {
    const { ca, key, cert } = makePki();
    this.#clients = [ours, nodeTls].map((library) => ({ library, secureContext: library.createSecureContext({ ca }) }));
    this.server = ours.createServer({ key, cert, handshakeTimeout: IDLE_MS }, (socket) => {
      socket.on('error', ignore).setTimeout(IDLE_MS).pipe(socket);
    });
  }

  async open(backlog: number): Promise<void> {
    await once(this.server.listen({ host: HOST, port: 0, backlog }), 'listening');
  }

  connections(): Promise<number> {
    return new Promise((resolve) => this.server.getConnections((_, count) => resolve(count)));
  }

  /** Resolves when the last client has closed. Every other client is one of node:tls. */
  async admit(size: number): Promise<Outcome> {
    const sockets: WeakRef<Socket>[] = [];
    const remember = (socket: Socket): unknown => sockets.push(new WeakRef(socket));
    this.server.on('secureConnection', remember);
    const leavers = await Promise.all(Array.from({ length: size }, (_, index) => this.#arrive(index, remember)));
    const peak = await this.connections();
    const echoes = await Promise.all(leavers.map((leave) => leave()));
    this.server.off('secureConnection', remember);
    return { peak, served: echoes.filter((length) => length === 2 * MESSAGE.length).length, sockets };
  }

  /** Connects, and gives a function that leaves and tells how many bytes came back. */
  async #arrive(index: number, remember: (socket: Socket) => unknown): Promise<() => Promise<number>> {
    const transport = connectTcp((this.server.address() as AddressInfo).port, HOST).on('error', ignore);
    await once(transport, 'connect');
    const farewell = FAREWELLS[index % KINDS];
    if (!farewell) {
      transport.write(HALF_A_HELLO);
      return () => closeOf(transport.destroy()).then(() => 0);
    }
    const { library, secureContext } = this.#clients[index % this.#clients.length];
    const socket = library.connect({ socket: transport, servername: 'localhost', secureContext });
    remember(socket.setTimeout(IDLE_MS));
    await once(socket, 'secureConnect');
    return async () => {
      let received = 0;
      socket.on('error', ignore).on('data', (data: Buffer) => (received += data.length));
      socket.once('data', () => {
        socket.write(MESSAGE);
        farewell(socket, transport);
      });
      socket.write(MESSAGE);
      await closeOf(socket);
      return received;
    };
  }
}

/** Unlike `once`, it outlasts an error. */
function closeOf(socket: Socket): Promise<unknown> {
  return new Promise((resolve) => socket.once('close', resolve));
}

function ignore(): void {
  // A peer that vanishes is an error on its socket, and expected here.
}
