import { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { isBytes } from '@anycurve/internal/arguments';
import { isPlainSocket } from '../chunk-origin.ts';
import { nodeError } from './arguments.ts';

/** Where an intake delivers. */
interface Receiver {
  /** `isOursAlone` says that nobody else can hold the chunk. */
  data(chunk: Uint8Array, isOursAlone: boolean): void;
  end(): void;
  error(error: Error): void;
}

/**
 * Reads a transport as node:tls does. A `net.Socket` is taken over: what it reads from now on comes here in place of
 * its buffer, so the listeners and the encoding that a program left on it before STARTTLS see no records.
 */
export class Intake {
  readonly #transport: Duplex;
  readonly #receiver: Receiver;
  #isOpen = false;
  #isFlowing = false;
  /** What came before `open`. Null is the end. */
  readonly #early: (Uint8Array | null)[] = [];

  constructor(transport: Duplex, receiver: Receiver) {
    this.#transport = transport;
    this.#receiver = receiver;
    if (transport instanceof Socket) {
      const isPlain = isPlainSocket(transport);
      let bytesRead = transport.bytesRead;
      transport.push = (chunk: Uint8Array | null): boolean => {
        // A chunk that a caller pushes is not in `bytesRead`.
        const before = bytesRead;
        bytesRead = transport.bytesRead;
        this.#take(chunk, isPlain && bytesRead - before === chunk?.length);
        return this.#isFlowing;
      };
    } else {
      transport.pause();
      transport.on('data', (chunk: Uint8Array) => this.#take(chunk, false));
    }
    // A socket emits it only for an end that it had read before.
    transport.on('end', () => this.#take(null, false));
  }

  /** Starts to deliver, first what the transport had read before. */
  open(): void {
    const transport = this.#transport;
    this.#isOpen = true;
    while (transport instanceof Socket && transport.readableLength > 0) this.#take(transport.read(), false);
    for (const chunk of this.#early.splice(0)) this.#take(chunk, false);
    if (transport.readableEnded) this.#receiver.end();
  }

  /** Lets the transport read, or stops it: a socket stops after its next chunk. */
  setFlowing(isFlowing: boolean): void {
    if (!this.#isOpen || isFlowing === this.#isFlowing) return;
    this.#isFlowing = isFlowing;
    const transport = this.#transport;
    if (transport instanceof Socket) {
      if (isFlowing && !transport.destroyed) transport._read(transport.readableHighWaterMark);
    } else if (isFlowing) transport.resume();
    else transport.pause();
  }

  #take(chunk: Uint8Array | null, isOursAlone: boolean): void {
    if (!this.#isOpen) this.#early.push(chunk);
    else if (chunk === null) this.#receiver.end();
    else if (isBytes(chunk)) this.#receiver.data(chunk, isOursAlone);
    else this.#receiver.error(nodeError('ERR_STREAM_WRAP', 'Stream has StringDecoder set or is in objectMode'));
  }
}
