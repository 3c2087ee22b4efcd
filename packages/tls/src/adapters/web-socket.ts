import { requireMethods } from '../common/checks.ts';
import { TlsError } from '../common/errors.ts';
import type { ByteStreams } from './web-streams.ts';

/** A WebSocket that can be paused is, while this much lies unread. */
const PAUSE_BYTES = 256 * 1024;

/** A standard WebSocket cannot, so a peer that sends faster than we read has to be stopped at some point. */
const MAX_UNREAD_BYTES = 16 * 2 ** 20;

/** A WebSocket does not say when its buffer has drained, so a writer looks again and again while it is above this. */
const MAX_UNSENT_BYTES = 256 * 1024;
const POLL_MS = 5;

const [CONNECTING, OPEN, CLOSED] = [0, 1, 3];

/** What is needed of a WebSocket. A browser's has it, and so have those of Node, undici and `ws`. */
export interface WebSocketLike {
  /** Is set to `arraybuffer`. */
  binaryType: string;
  /** 0 while connecting, 1 while open, 2 while closing, 3 when closed. */
  readonly readyState: number;
  /** The bytes that wait to be sent. */
  readonly bufferedAmount: number;
  /** Sends one binary message. */
  send(data: Uint8Array<ArrayBuffer>): void;
  /** Starts to close. */
  close(): void;
  /** Stops reading from the network, as the WebSocket of `ws` can. */
  pause?(): void;
  /** Reads from the network again. */
  resume?(): void;
  /** Listens to messages. */
  addEventListener(type: 'message', listener: (event: { readonly data: unknown }) => void): void;
  /** Listens to the end. */
  addEventListener(type: 'error' | 'close', listener: () => void): void;
}

/**
 * Presents a WebSocket, open or still connecting, as streams of bytes for `openTlsStream`.
 * Closing `writable` closes it. After an error or a text message, `readable` gives what came before and then fails with
 * `TLS_TRANSPORT`. A WebSocket that has `pause` waits for a slow reader; any other fails with 16 MiB unread.
 *
 * @example
 * ```ts
 * import { once } from 'node:events';
 * import { readFileSync } from 'node:fs';
 * import type { AddressInfo } from 'node:net';
 * import { openTlsStream, TlsContext, webSocketStreams } from '@anycurve/tls';
 * import { WebSocket, WebSocketServer } from 'ws';
 *
 * const credentials = [{ key: readFileSync('server.key'), chain: readFileSync('server.pem') }];
 * const context = new TlsContext({ credentials, roots: readFileSync('ca.pem') });
 * const server = new WebSocketServer({ host: '127.0.0.1', port: 0 }).on('connection', async (socket) => {
 *   const { readable, writable } = await openTlsStream(context.createServerEngine(), webSocketStreams(socket));
 *   await readable.pipeTo(writable);
 * });
 * await once(server, 'listening');
 *
 * // In a browser, this is the global WebSocket.
 * const tunnel = webSocketStreams(new WebSocket(`ws://127.0.0.1:${(server.address() as AddressInfo).port}`));
 * const stream = await openTlsStream(context.createClientEngine({ serverName: 'localhost' }), tunnel);
 * await new Blob(['Hello']).stream().pipeTo(stream.writable);
 * console.log(await new Response(stream.readable).text()); // Hello
 * server.close();
 * ```
 * @throws A `TlsConfigurationError` if `socket` is not a WebSocket. The streams fail with a `TlsError` whose code is
 * `TLS_TRANSPORT`.
 */
export function webSocketStreams(socket: WebSocketLike): ByteStreams {
  requireMethods('socket', socket, 'a WebSocket', 'send');
  socket.binaryType = 'arraybuffer';
  return { readable: messagesOf(socket), writable: senderTo(socket) };
}

function messagesOf(socket: WebSocketLike): ReadableStream<Uint8Array> {
  const canPause = typeof socket.pause === 'function' && typeof socket.resume === 'function';
  const highWaterMark = canPause ? PAUSE_BYTES : MAX_UNREAD_BYTES;
  let queue: ReadableStreamDefaultController<Uint8Array>;
  let isOpen = true;
  let isPaused = false;
  let failure: TlsError | undefined;

  const resume = (): void => {
    if (isPaused) socket.resume?.();
    isPaused = false;
  };
  // A paused socket would never see the peer's answer to its close.
  const stop = (): void => {
    isOpen = false;
    resume();
  };
  // Erroring a stream empties its queue, so the failure waits for the reader.
  const reportFailure = (): void => {
    if (failure && queue.desiredSize === highWaterMark) queue.error(failure);
  };
  const end = (cause?: string): void => {
    if (isOpen && cause) failure = transportError(cause);
    else if (isOpen) queue.close();
    stop();
    reportFailure();
    socket.close();
  };
  const receive = (data: Uint8Array): void => {
    if (!canPause && (queue.desiredSize ?? 0) < 0) {
      // The bound is there to free this memory, so this failure does not wait.
      end(`has more than ${MAX_UNREAD_BYTES} bytes that nobody reads`);
      return queue.error(failure);
    }
    if (data.length > 0) queue.enqueue(data);
    if (!canPause || (queue.desiredSize ?? 0) > 0) return;
    isPaused = true;
    socket.pause?.();
  };

  const start = (controller: ReadableStreamDefaultController<Uint8Array>): void => {
    queue = controller;
    socket.addEventListener('message', ({ data }) => {
      if (typeof data === 'string') end('got a text message');
      else if (isOpen) receive(new Uint8Array(data as ArrayBuffer));
    });
    socket.addEventListener('error', () => end('failed'));
    socket.addEventListener('close', () => end());
    if (socket.readyState === CLOSED) end();
  };
  const pull = (): void => (failure ? reportFailure() : resume());
  return new ReadableStream({ start, pull, cancel: stop }, { highWaterMark, size: (chunk) => chunk.length });
}

function senderTo(socket: WebSocketLike): WritableStream<Uint8Array> {
  const mustWait = (): boolean =>
    socket.readyState === CONNECTING || (socket.readyState === OPEN && socket.bufferedAmount > MAX_UNSENT_BYTES);
  return new WritableStream({
    async write(chunk, { signal }) {
      while (mustWait() && !signal.aborted) await new Promise((resolve) => setTimeout(resolve, POLL_MS));
      if (socket.readyState !== OPEN || signal.aborted) throw transportError('is closed');
      socket.send(chunk as Uint8Array<ArrayBuffer>);
    },
    close: () => socket.close(),
    abort: () => socket.close(),
  });
}

function transportError(what: string): TlsError {
  return new TlsError('TLS_TRANSPORT', `the WebSocket ${what}`);
}
