import type { Duplex, DuplexOptions } from 'node:stream';
import { isBytes } from '@anycurve/internal/arguments';
import { TlsStateError } from '../common/errors.ts';
import type { TlsEngine } from '../engine/tls-engine.ts';
import { ChunkOrigin } from './chunk-origin.ts';
import { type Callback, Link, sendsAlert } from './link.ts';
import { SocketFacade } from './socket-facade.ts';

/** How long a failed connection waits for the peer to take its alert. Closing at once could reset it away. */
const ALERT_LINGER_MS = 1000;

/** The decrypted stream over a transport: back-pressure in both directions, and an orderly end. */
export abstract class EngineStream extends SocketFacade {
  /** How many bytes of application data have been received. */
  bytesRead = 0;
  /** How many bytes of application data have been sent. */
  bytesWritten = 0;
  readonly #transport: Duplex;
  #link: Link | undefined;
  #origin: ChunkOrigin | undefined;
  #secured = false;
  #peerClosed = false;
  #readerIsFull = false;
  #sentAlert = false;
  /** A write or an end that came before the handshake was complete. */
  #deferred: (() => void) | undefined;
  /** Why the connection failed, while the application has yet to read what came before. */
  #lateError: Error | undefined;

  /** Wraps a transport. Nothing happens until `start`. */
  protected constructor(transport: Duplex, options: DuplexOptions) {
    super(transport, { emitClose: false, ...options });
    this.#transport = transport;
  }

  /** Reads as any stream does. A failure is reported only after the data before it has been read. */
  override read(size?: number): ReturnType<Duplex['read']> {
    const chunk: unknown = super.read(size);
    const isStarved = chunk === null && size !== 0;
    if (this.#lateError && (this.readableLength === 0 || isStarved))
      process.nextTick(() => this.destroy(this.#lateError));
    return chunk;
  }

  /** Part of the stream contract. */
  override _read(): void {
    this.#readerIsFull = false;
    this.#regulate();
  }

  /** Part of the stream contract. */
  override _write(chunk: Buffer, _encoding: string, callback: Callback): void {
    this.#whenSecured(() => this.#link?.write(chunk, callback));
  }

  /** Part of the stream contract. Small writes that have piled up share their records. */
  override _writev(chunks: { chunk: Buffer }[], callback: Callback): void {
    this._write(Buffer.concat(chunks.map(({ chunk }) => chunk)), 'buffer', callback);
  }

  /** Part of the stream contract: sends close_notify, and ends the transport. */
  override _final(callback: Callback): void {
    this.#whenSecured(() => this.#link?.end(callback));
  }

  /** Part of the stream contract. It sends nothing, so the peer sees a truncation. */
  override _destroy(error: Error | null, callback: Callback): void {
    const transport = this.#transport;
    this.#link?.destroy();
    this.#deferred?.();
    transport.uncork();
    if (this.#sentAlert && transport.writable) {
      const timer = setTimeout(() => transport.destroy(), ALERT_LINGER_MS).unref();
      transport.once('close', () => clearTimeout(timer));
      transport.end().resume();
    } else {
      transport.destroy();
    }
    callback(error);
    process.nextTick(() => this.emit('close', error !== null));
  }

  /** Connects an engine to the transport, and starts its handshake. */
  protected start(engine: TlsEngine, handshakeTimeout: number, onSecured: () => void): void {
    const transport = this.#transport;
    this.#link = new Link(transport, engine, handshakeTimeout, {
      secured: () => this.#secure(onSecured),
      deliver: (data) => this.#deliver(data),
      peerClosed: () => this.#endReading(),
      busyChanged: () => this.#regulate(),
      failed: (error) => this.#fail(error),
      sent: (length) => (this.bytesWritten += length),
      flushed: () => this.noteTraffic(),
      closedError: () => this.errored ?? this.#lateError ?? new TlsStateError('cannot write: the transport is closed'),
    });
    const { channel } = this.#link;
    // Our close_notify has to go out after the peer's end.
    transport.allowHalfOpen = true;
    transport.on('data', this.#receive);
    transport.on('end', () => channel.receiveEnd());
    transport.on('error', (error: Error) => this.#transportFailed(error));
    transport.on('close', () => this.#transportClosed());
    transport.once('connect', () => this.emit('connect'));
    this.#origin = new ChunkOrigin(transport);
    process.nextTick(() => {
      if (transport.destroyed || transport.readableEnded) channel.receiveEnd();
      channel.pump();
      this.#regulate();
    });
  }

  readonly #receive = (chunk: Buffer): void => {
    this.noteTraffic();
    if (!isBytes(chunk)) {
      this.destroy(new TlsStateError('the transport must give bytes, so it cannot have an encoding'));
      return;
    }
    this.#link?.receive(chunk, this.#origin?.isOursAlone(chunk) ?? false);
  };

  #secure(onSecured: () => void): void {
    this.#secured = true;
    // The application gets to look at the peer, and to give up, before anything that it wrote early is sent.
    onSecured();
    this.#deferred?.();
  }

  #whenSecured(action: () => void): void {
    if (this.#secured) return action();
    this.#deferred = () => {
      this.#deferred = undefined;
      action();
    };
  }

  #deliver(data: Buffer): void {
    this.bytesRead += data.length;
    if (this.push(data)) return;
    this.#readerIsFull = true;
    this.#regulate();
  }

  /** The transport is read until our buffer is full, which is how tickets arrive even if the application never reads. */
  #regulate(): void {
    if (this.destroyed) return;
    if (!this.#peerClosed && (this.#readerIsFull || this.#link?.channel.isBusy)) this.#transport.pause();
    else this.#transport.resume();
  }

  #endReading(): void {
    this.#peerClosed = true;
    this.push(null);
    this.read(0);
    this.#regulate();
    if (this.#transport.destroyed) this.#transportClosed();
  }

  /** A transport that was paused when it ended still holds bytes, and emits no more `data`. */
  #receiveRest(): void {
    const transport = this.#transport.off('data', this.#receive);
    while (!this.destroyed && !this.#peerClosed && transport.readableLength > 0) {
      const chunk = transport.read() as Buffer | null;
      if (chunk === null) return;
      this.#receive(chunk);
    }
  }

  #transportFailed(error: Error): void {
    this.#receiveRest();
    if (!this.#peerClosed) this.#link?.channel.receiveEnd(error);
  }

  #transportClosed(): void {
    this.#receiveRest();
    if (!this.#peerClosed) this.#link?.channel.receiveEnd();
    else if (this.readableEnded) this.destroy();
    else this.once('end', () => this.destroy());
  }

  #fail(error: Error): void {
    this.#sentAlert ||= sendsAlert(error);
    if (this.readableLength > 0) this.#lateError ??= error;
    else this.destroy(error);
  }
}
