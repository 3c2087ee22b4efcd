import { TlsError } from '../errors.ts';
import type { ByteStreams } from './web-streams.ts';

/** A WebSocket cannot be paused, so a peer that sends faster than we read has to be stopped at some point. */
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
  /** Listens to messages. */
  addEventListener(type: 'message', listener: (event: { readonly data: unknown }) => void): void;
  /** Listens to the end. */
  addEventListener(type: 'error' | 'close', listener: () => void): void;
}

/**
 * Presents a WebSocket, open or still connecting, as streams of bytes for `openTlsStream`.
 * Closing `writable` closes it. It fails with `TLS_TRANSPORT` on a text message, or with 16 MiB unread.
 */
export function webSocketStreams(socket: WebSocketLike): ByteStreams {
  socket.binaryType = 'arraybuffer';
  return { readable: messagesOf(socket), writable: senderTo(socket) };
}

function messagesOf(socket: WebSocketLike): ReadableStream<Uint8Array> {
  let isOpen = true;
  const start = (controller: ReadableStreamDefaultController<Uint8Array>): void => {
    const end = (failure?: string): void => {
      if (isOpen && failure) controller.error(transportError(failure));
      else if (isOpen) controller.close();
      isOpen = false;
      socket.close();
    };
    socket.addEventListener('message', ({ data }) => {
      if (typeof data === 'string') end('got a text message');
      else if ((controller.desiredSize ?? 0) < 0) end(`has more than ${MAX_UNREAD_BYTES} bytes that nobody reads`);
      else if (isOpen) controller.enqueue(new Uint8Array(data as ArrayBuffer));
    });
    socket.addEventListener('error', () => end('failed'));
    socket.addEventListener('close', () => end());
    if (socket.readyState === CLOSED) end();
  };
  const cancel = (): void => void (isOpen = false);
  return new ReadableStream({ start, cancel }, { highWaterMark: MAX_UNREAD_BYTES, size: (chunk) => chunk.length });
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
