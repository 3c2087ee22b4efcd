import { TlsError } from '../errors.ts';
import type { ByteStreams } from './web-streams.ts';

/** A WebSocket cannot be paused, so a peer that sends faster than we read has to be stopped at some point. */
const MAX_UNREAD_BYTES = 16 * 2 ** 20;

/** A WebSocket does not say when its buffer has drained, so a writer looks again and again while it is above this. */
const MAX_UNSENT_BYTES = 256 * 1024;
const POLL_MS = 5;

/**
 * Presents a WebSocket, open or still connecting, as streams of bytes for `openTlsStream`.
 * Closing `writable` closes it. It fails with `TLS_TRANSPORT` on a text message, or with 16 MiB unread.
 */
export function webSocketStreams(socket: WebSocket): ByteStreams {
  socket.binaryType = 'arraybuffer';
  return { readable: messagesOf(socket), writable: senderTo(socket) };
}

function messagesOf(socket: WebSocket): ReadableStream<Uint8Array> {
  let isOpen = true;
  const start = (controller: ReadableStreamDefaultController<Uint8Array>): void => {
    const end = (failure?: string): void => {
      if (isOpen && failure) controller.error(transportError(failure));
      else if (isOpen) controller.close();
      isOpen = false;
      socket.close();
    };
    socket.addEventListener('message', ({ data }: MessageEvent<ArrayBuffer | string>) => {
      if (typeof data === 'string') end('got a text message');
      else if ((controller.desiredSize ?? 0) < 0) end(`has more than ${MAX_UNREAD_BYTES} bytes that nobody reads`);
      else if (isOpen) controller.enqueue(new Uint8Array(data));
    });
    socket.addEventListener('error', () => end('failed'));
    socket.addEventListener('close', () => end());
    if (socket.readyState === socket.CLOSED) end();
  };
  const cancel = (): void => void (isOpen = false);
  return new ReadableStream({ start, cancel }, { highWaterMark: MAX_UNREAD_BYTES, size: (chunk) => chunk.length });
}

function senderTo(socket: WebSocket): WritableStream<Uint8Array> {
  const mustWait = (): boolean =>
    socket.readyState === socket.CONNECTING ||
    (socket.readyState === socket.OPEN && socket.bufferedAmount > MAX_UNSENT_BYTES);
  return new WritableStream({
    async write(chunk, { signal }) {
      while (mustWait() && !signal.aborted) await new Promise((resolve) => setTimeout(resolve, POLL_MS));
      if (socket.readyState !== socket.OPEN || signal.aborted) throw transportError('is closed');
      socket.send(chunk as Uint8Array<ArrayBuffer>);
    },
    close: () => socket.close(),
    abort: () => socket.close(),
  });
}

function transportError(what: string): TlsError {
  return new TlsError('TLS_TRANSPORT', `the WebSocket ${what}`);
}
