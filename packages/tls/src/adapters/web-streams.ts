import type { Bytes } from '@anycurve/internal/bytes';
import { refuseUnknownOptions, requireBytes, requireMethods } from '../common/checks.ts';
import { TlsStateError } from '../common/errors.ts';
import type { TlsEngine } from '../engine/tls-engine.ts';
import type { TlsSession } from '../session/tls-session.ts';
import { Channel, type ChannelHost, handshakeTimeoutOf, WRITE_SLICE_BYTES } from './channel.ts';

/** How much decrypted data waits for the application before the transport is left unread. */
const READ_AHEAD_BYTES = 64 * 1024;

/** The two directions of a stream of bytes. */
export interface ByteStreams {
  /** The bytes from the peer. */
  readonly readable: ReadableStream<Bytes>;
  /** The bytes for the peer. */
  readonly writable: WritableStream<Uint8Array>;
}

/**
 * An established connection. Closing `writable` sends close_notify, and `readable` ends at the peer's.
 * The transport is closed once both have ended. Aborting `writable` abandons the connection.
 */
export interface TlsStream extends ByteStreams {
  /** What the handshake settled. */
  readonly session: TlsSession;
}

/** The options of {@link openTlsStream}. */
export interface TlsStreamOptions {
  /** In milliseconds. Default: two minutes. */
  handshakeTimeout?: number;
  /** Abandons the connection, during the handshake or after it. */
  signal?: AbortSignal;
}

/**
 * Runs a new engine's handshake over a pair of Web Streams, which it locks, and gives the decrypted streams.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { openTlsStream, TlsContext } from '@anycurve/tls';
 *
 * const credentials = [{ key: readFileSync('server.key'), chain: readFileSync('server.pem') }];
 * const context = new TlsContext({ credentials, roots: readFileSync('ca.pem') });
 * const [up, down] = [new TransformStream(), new TransformStream()];
 * const engine = context.createClientEngine({ serverName: 'localhost' });
 * const [client, server] = await Promise.all([
 *   openTlsStream(engine, { readable: down.readable, writable: up.writable }),
 *   openTlsStream(context.createServerEngine(), { readable: up.readable, writable: down.writable }),
 * ]);
 *
 * await client.writable.getWriter().write(new TextEncoder().encode('Hello'));
 * const { value } = await server.readable.getReader().read();
 * console.log(new TextDecoder().decode(value)); // Hello
 * ```
 * @throws It rejects with a `TlsConfigurationError` for a wrong argument, and with the platform's `TypeError` for a
 * stream that is already locked. A handshake that fails gives what {@link TlsEngine.unwrap} throws, a
 * `TlsTimeoutError`, a `TlsTruncationError` if the transport ends, the transport's own error, or the reason of
 * `signal`. After the handshake, errors come through the two streams.
 */
export function openTlsStream(
  engine: TlsEngine,
  transport: ByteStreams,
  options: TlsStreamOptions = {},
): Promise<TlsStream> {
  return new Promise((resolve, reject) => {
    refuseUnknownOptions(options, (name) => name === 'handshakeTimeout' || name === 'signal');
    requireMethods('engine', engine, 'a TlsEngine', 'wrap');
    requireMethods('transport.readable', transport?.readable, 'a ReadableStream', 'getReader');
    requireMethods('transport.writable', transport.writable, 'a WritableStream', 'getWriter');
    if (options.signal) requireMethods('signal', options.signal, 'an AbortSignal', 'throwIfAborted').throwIfAborted();
    void new StreamAdapter(engine, transport, options, { resolve, reject }).run();
  });
}

interface Opening {
  resolve(stream: TlsStream): void;
  reject(error: unknown): void;
}

class StreamAdapter implements ChannelHost {
  readonly #engine: TlsEngine;
  readonly #reader: ReadableStreamDefaultReader<Uint8Array>;
  readonly #writer: WritableStreamDefaultWriter<Uint8Array>;
  readonly #channel: Channel;
  readonly #opening: Opening;
  readonly #streams: ByteStreams;
  readonly #released = new AbortController();
  #incoming!: ReadableStreamDefaultController<Uint8Array>;
  #outgoing!: WritableStreamDefaultController;
  #lastSend: Promise<void> = Promise.resolve();
  #wake: (() => void) | undefined;
  /** Ends the wait of a write or a close that the transport holds back. */
  #interrupt: ((reason: unknown) => void) | undefined;
  #reading = true;
  #writing = true;
  /** A failure that waits until the application has read what came before it. */
  #failure: { error: unknown } | undefined;
  /** Why the transport takes nothing more. What it has received by then is still delivered. */
  #sendFailure: { error: unknown } | undefined;
  /** Stands for the read of the transport that is under way. */
  #pendingRead: Promise<unknown> | undefined;

  constructor(
    engine: TlsEngine,
    transport: ByteStreams,
    { handshakeTimeout, signal }: TlsStreamOptions,
    opening: Opening,
  ) {
    const timeout = handshakeTimeoutOf(handshakeTimeout);
    this.#engine = engine;
    this.#opening = opening;
    this.#reader = transport.readable.getReader();
    this.#writer = transport.writable.getWriter();
    this.#streams = { readable: this.#makeReadable(), writable: this.#makeWritable() };
    this.#channel = new Channel(engine, this, timeout);
    signal?.addEventListener('abort', () => this.failed(signal.reason), { signal: this.#released.signal });
  }

  /** Reads ahead of the application, which is how tickets arrive even if it never reads. */
  async run(): Promise<void> {
    try {
      this.#channel.pump();
      while (!this.#engine.isInboundDone) {
        if (this.#channel.isBusy || (this.#reading && this.#queuedBytes() >= READ_AHEAD_BYTES)) {
          await new Promise<void>((resolve) => (this.#wake = resolve));
          continue;
        }
        const { done, value } = await this.#read();
        if (done) return this.#channel.receiveEnd();
        this.#channel.receive(requireBytes(value, "each of the transport's chunks"));
      }
    } catch (error) {
      this.failed(error);
    }
  }

  allocate(length: number): Uint8Array {
    return new Uint8Array(length);
  }

  send(records: Uint8Array): void {
    this.#lastSend = this.#writer.write(records);
    this.#lastSend.then(
      () => this.#channel.pump(),
      (error: unknown) => this.#engine.isInboundDone || this.#sendFailed(error),
    );
  }

  isCongested(): boolean {
    return (this.#writer.desiredSize ?? 0) < 0;
  }

  secured(): void {
    this.#opening.resolve({ ...this.#streams, session: this.#engine.session as TlsSession });
  }

  deliver(data: Uint8Array): void {
    if (this.#reading) this.#incoming.enqueue(data);
  }

  peerClosed(): void {
    if (this.#reading) this.#incoming.close();
    this.#stopReading();
  }

  busyChanged(): void {
    this.#wake?.();
  }

  failed(error: unknown): void {
    if (this.#released.signal.aborted) return;
    this.#failure = { error };
    this.#opening.reject(error);
    this.#outgoing.error(error);
    this.#interrupt?.(error);
    this.#reportFailure();
    this.#release();
  }

  #makeReadable(): ReadableStream<Uint8Array> {
    return new ReadableStream<Uint8Array>(
      {
        start: (controller) => void (this.#incoming = controller),
        pull: () => (this.#failure ? this.#reportFailure() : this.#wake?.()),
        cancel: () => this.#stopReading(),
      },
      { highWaterMark: READ_AHEAD_BYTES, size: (chunk) => chunk.length },
    );
  }

  #makeWritable(): WritableStream<Uint8Array> {
    return new WritableStream<Uint8Array>({
      start: (controller) => {
        this.#outgoing = controller;
        // `abort` below is called only once the write under way has ended. The stream must not be errored from here.
        const { signal } = controller;
        signal.addEventListener('abort', () => queueMicrotask(() => this.failed(signal.reason)));
      },
      write: (chunk) => this.#orFail(this.#write(chunk)),
      close: () => this.#orFail(this.#close()),
      abort: (reason) => this.failed(reason ?? new TlsStateError('the connection was aborted')),
    });
  }

  async #read(): ReturnType<ReadableStreamDefaultReader<Uint8Array>['read']> {
    const read = this.#reader.read();
    this.#pendingRead = read;
    this.#failOnceDrained();
    try {
      return await read;
    } finally {
      this.#pendingRead = undefined;
    }
  }

  #sendFailed(error: unknown): void {
    if (!this.#reading || !this.#engine.session) return this.failed(error);
    this.#sendFailure ??= { error };
    this.#writing = false;
    this.#outgoing.error(error);
    this.#failOnceDrained();
  }

  /** A read that is still waiting a turn of the event loop later shows that the transport holds nothing more. */
  #failOnceDrained(): void {
    const [read, failure] = [this.#pendingRead, this.#sendFailure];
    if (read && failure) setTimeout(() => read === this.#pendingRead && this.failed(failure.error));
  }

  async #write(chunk: Uint8Array): Promise<void> {
    requireBytes(chunk, 'each chunk');
    for (let offset = 0; offset < chunk.length; offset += WRITE_SLICE_BYTES) {
      this.send(this.#channel.encrypt(chunk.subarray(offset, offset + WRITE_SLICE_BYTES)));
      await this.#lastSend;
    }
  }

  async #close(): Promise<void> {
    this.#channel.close();
    // A peer that has said goodbye need not wait for our answer.
    await this.#lastSend.catch((error: unknown) => (this.#reading ? Promise.reject(error) : undefined));
    this.#writing = false;
    if (!this.#reading) this.#release();
  }

  /** Waits for a write or a close. Its failure ends the connection, and the connection's failure ends the wait. */
  async #orFail(work: Promise<void>): Promise<void> {
    try {
      await new Promise((resolve, reject) => {
        this.#interrupt = reject;
        work.then(resolve, reject);
      });
    } catch (error) {
      if (!this.#sendFailure) this.failed(error);
      throw error;
    }
  }

  #queuedBytes(): number {
    return READ_AHEAD_BYTES - (this.#incoming.desiredSize ?? READ_AHEAD_BYTES);
  }

  #reportFailure(): void {
    if (this.#reading && this.#queuedBytes() === 0) this.#incoming.error(this.#failure?.error);
  }

  #stopReading(): void {
    this.#reading = false;
    this.#wake?.();
    if (!this.#writing || this.#engine.isOutboundDone) this.#release();
  }

  /** Closes the transport, after whatever is still on its way out. */
  #release(): void {
    if (this.#released.signal.aborted) return;
    this.#released.abort();
    this.#channel.destroy();
    this.#wake?.();
    // Only an alert or a close_notify is worth waiting for.
    const isAbandoned = this.#failure !== undefined && !this.#engine.error;
    void Promise.allSettled([
      isAbandoned ? this.#writer.abort(this.#failure?.error) : this.#writer.close(),
      this.#reader.cancel(),
    ]);
  }
}
