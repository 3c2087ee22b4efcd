import { Socket } from 'node:net';
import type { Duplex } from 'node:stream';

/** The events through which a listener gets at a stream's chunks. */
const READING_EVENTS: readonly unknown[] = ['data', 'readable'];

/** Whether a transport is Node's own socket, whose ways with memory are known. A subclass may have others. */
export function isPlainSocket(transport: Duplex): transport is Socket {
  return transport.constructor === Socket;
}

/**
 * Tells which chunks of a transport nobody else can hold, so that they may be freed. Those are the ones that a plain
 * socket has just read from the system, while its one reader was ours.
 */
export class ChunkOrigin {
  /** The transport, for as long as it is a plain socket that has had no other reader. */
  #socket: Socket | undefined;
  #bytesRead = 0;

  /** Starts to watch a transport that already has our `data` listener. */
  constructor(transport: Duplex) {
    if (!isPlainSocket(transport) || transport.listenerCount('data') + transport.listenerCount('readable') > 1) return;
    this.#socket = transport;
    this.#bytesRead = transport.bytesRead;
    transport.on('newListener', (event) => {
      if (READING_EVENTS.includes(event)) this.#socket = undefined;
    });
  }

  /** Must be asked about every chunk, as it comes. One that a caller has pushed or put back is not in `bytesRead`. */
  isOursAlone(chunk: Uint8Array): boolean {
    const socket = this.#socket;
    if (socket === undefined) return false;
    const arrived = socket.bytesRead - this.#bytesRead;
    this.#bytesRead += arrived;
    return arrived === chunk.length && socket.readableLength === 0 && socket.readableFlowing === true;
  }
}
