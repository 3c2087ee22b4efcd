import { type OnReadOpts, Socket, type SocketConstructorOpts } from 'node:net';
import type { Duplex } from 'node:stream';
import { TlsAlertError, TlsStateError } from '../../common/errors.ts';
import type { TlsEngine } from '../../engine/tls-engine.ts';
import { type Callback, Link, sendsAlert } from '../link.ts';
import { type NodeError, nodeError } from './arguments.ts';
import { isForeign, systemError } from './errors.ts';
import { Intake } from './intake.ts';
import { NativeHandle } from './native-handle.ts';
import { NetFacade } from './net-facade.ts';

/** The decrypted stream over a transport. It reads, writes, ends and closes as the sockets of node:tls do. */
export abstract class SecureStream extends NetFacade {
  /**
   * Whether the peer has ended its data with close_notify. If it is false at `end`, anyone on the way may have cut the
   * data short, which matters if the application's protocol does not mark its own end.
   */
  closeNotifyReceived = false;
  readonly #transport: Duplex;
  readonly #intake: Intake;
  readonly #onread: ((data: Buffer) => boolean) | undefined;
  #link: Link | undefined;
  #handle: NativeHandle | undefined;
  #isOpen = false;
  #diedConnecting = false;
  #wantsData = true;
  #transportEnded = false;
  #readingEnded = false;
  /** Whether the transport is gone, and the socket is to close only when it has been read to its end. */
  #endsByItself = false;
  /** A write that waits for the handshake. */
  #deferred: (() => void) | undefined;
  #bytesRead = 0;
  #bytesSent = 0;
  /** The bytes of the write under way that have yet to be encrypted. */
  #bytesUnsent = 0;

  static {
    // The constructor of `net.Socket` asks for these before our fields exist.
    const getter = (read: (stream: SecureStream) => unknown): PropertyDescriptor => ({
      get(this: SecureStream) {
        return #transport in this ? read(this) : undefined;
      },
      set: () => undefined,
      configurable: true,
    });
    Object.defineProperties(this.prototype, {
      bytesRead: getter((stream) => stream.#bytesRead),
      bytesWritten: getter((stream) => stream.#countWritten()),
      _handle: getter((stream) => stream.#lendHandle()),
    });
  }

  /** Wraps a transport. Nothing is read from it until `attach`. */
  protected constructor(transport: Duplex, options: SocketConstructorOpts, onread: OnReadOpts | undefined) {
    super(transport, options);
    this.#transport = transport;
    this.#onread = typeof onread?.callback === 'function' ? bufferFiller(onread, this) : undefined;
    this.#intake = new Intake(transport, {
      data: (chunk, isOursAlone) => {
        this.noteTraffic();
        if (!this.#readingEnded) this.#link?.receive(chunk, isOursAlone);
      },
      end: () => {
        this.#transportEnded = true;
        process.nextTick(() => this.#regulate());
      },
      error: (error) => this.destroy(error),
    });
    transport.on('error', (error: Error) => this.#transportFailed(error));
    transport.on('close', () => this.#endsByItself || this.destroy());
  }

  /** Starts the handshake, unless it has started. */
  protected abstract begin(): void;

  /** The engine's handshake is complete. Data passes once `open` is called. */
  protected abstract secured(): void;

  /** The engine has failed. `isWriting` says that a write was waiting for the handshake. */
  protected abstract failed(error: Error, isWriting: boolean): void;

  /** Lets a read go on that the `onread` callback stopped. */
  override resume(): this {
    if (#onread in this && this.#onread) this.#setReading(true);
    return super.resume();
  }

  /** Part of the stream contract. */
  override _read(): void {
    this.#setReading(true);
  }

  /** Part of the stream contract. */
  override _write(chunk: Buffer | string, encoding: BufferEncoding, callback: Callback): void {
    const data = bytesOf({ chunk, encoding });
    this.#bytesUnsent = data.length;
    this.noteTraffic();
    if (this.#isOpen) return this.#send(data, callback);
    this.#deferred = () => (this.destroyed ? callback(this.#closedError()) : this.#send(data, callback));
    this.begin();
  }

  /** Part of the stream contract. Small writes that have piled up share their records. */
  override _writev(chunks: Written[], callback: Callback): void {
    this._write(Buffer.concat(chunks.map(bytesOf)), 'binary', callback);
  }

  /** Part of the stream contract: sends close_notify, and ends the transport. */
  override _final(callback: Callback): void {
    if (this.connecting) return void this.once('connect', () => this._final(callback));
    if (this.#isOpen) return this.#link?.end(callback);
    // With nothing written Node does not wait for the handshake: the hello goes out, and then the end.
    this.#link?.channel.pump();
    this.#transport.end(() => callback());
  }

  /** Part of the stream contract. It sends nothing, not even the end of a handshake that has just been completed. */
  override _destroy(error: Error | null, callback: Callback): void {
    const transport = this.#transport;
    const emitClose = (): void => {
      this.emit('close', Boolean(error));
      this.#runDeferred();
    };
    this.#link?.destroy();
    this.#diedConnecting = this.connecting;
    Object.assign(this, { connecting: false });
    if (transport instanceof Socket && !transport.destroyed) transport.once('close', emitClose);
    else setImmediate(emitClose);
    callback(error);
    transport.destroy();
  }

  /** Connects an engine to the transport, and starts its handshake. */
  protected attach(engine: TlsEngine, handshakeTimeout: number): Link {
    const link = new Link(this.#transport, engine, handshakeTimeout, {
      secured: () => this.secured(),
      deliver: (data) => this.deliver(data),
      peerClosed: () => {
        this.closeNotifyReceived = true;
        this.endReading();
      },
      busyChanged: () => this.#regulate(),
      failed: (error) => this.#fail(error),
      sent: (length) => {
        this.#bytesSent += length;
        this.#bytesUnsent -= length;
      },
      flushed: () => this.noteTraffic(),
      closedError: () => this.#closedError(),
    });
    this.#link = link;
    process.nextTick(() => {
      if (this.#transport.destroyed) this.destroy();
      link.channel.pump();
      this.#intake.open();
      this.#regulate();
    });
    return link;
  }

  /** Lets data pass. `announce` gets to look at the peer, and to give up, before anything that was written early is sent. */
  protected open(announce: () => void): void {
    this.#isOpen = true;
    announce();
    if (!this.destroyed) this.#runDeferred();
  }

  /** Hands decrypted data to whoever reads. */
  protected deliver(data: Buffer): void {
    this.#bytesRead += data.length;
    if (this.#handle?.offer(data)) return;
    if (!(this.#onread ? this.#onread(data) : this.push(data))) this.#setReading(false);
  }

  /** Ends the readable side, after the data that it holds. */
  protected endReading(): void {
    if (this.#readingEnded || this.destroyed) return;
    this.#readingEnded = true;
    // The handshake that a write is waiting for will never be complete.
    if (this.#deferred) this.once('end', () => this.destroy());
    if (this.#handle?.offer(null)) return;
    this.push(null);
    this.read(0);
  }

  #send(data: Buffer, callback: Callback): void {
    this.#link?.write(data, (error) => callback(error instanceof TlsStateError ? this.#closedError(error) : error));
    // A write must be on its way even if the program destroys the socket in the same turn.
    if (this.#transport.writableCorked > 0) this.#transport.uncork();
  }

  #runDeferred(): void {
    const deferred = this.#deferred;
    this.#deferred = undefined;
    deferred?.();
  }

  #setReading(isReading: boolean): void {
    this.#wantsData = isReading;
    this.#regulate();
  }

  /** The end of the transport counts once no task holds back the bytes before it. */
  #regulate(): void {
    if (this.destroyed || !this.#link) return;
    const { isBusy } = this.#link.channel;
    if (this.#transportEnded && !isBusy) this.endReading();
    // A handshake is always read. Data can come before `open` too, while a listener of `newSession` takes its time.
    this.#intake.setFlowing(!isBusy && (this.#wantsData || (!this.#isOpen && this.#bytesRead === 0)));
  }

  /** Node reports a failed write only if the program made it. A ticket or a close_notify that is lost is no error. */
  #transportFailed(error: NodeJS.ErrnoException): void {
    const isOwnRecord = ['write', 'shutdown'].includes(error.syscall ?? '') && this.writableLength === 0;
    if (!isOwnRecord) return void this.destroy(error);
    this.#endsByItself = true;
    this.endReading();
  }

  #fail(error: Error): void {
    if (error instanceof TlsAlertError && error.alert === 'close_notify') return this.endReading();
    // Whoever speaks no TLS at all gets no alert.
    if (sendsAlert(error) && !isForeign(error)) this.#transport.uncork();
    this.failed(error, this.#deferred !== undefined);
  }

  #closedError(cause?: Error): Error {
    if (this.#diedConnecting)
      return nodeError('ERR_SOCKET_CLOSED_BEFORE_CONNECTION', 'Socket closed before the connection was established');
    if (!this.destroyed) return systemError('EPIPE', undefined, cause);
    const { errored } = this as { errored: NodeError | null };
    return errored?.code === 'EPROTO' ? errored : systemError('ECANCELED', 'Canceled because of SSL destruction');
  }

  #countWritten(): number {
    const queued = (this as { writableBuffer?: Written[] }).writableBuffer ?? [];
    const lengths = queued.map(({ chunk, encoding }) => Buffer.byteLength(chunk, encoding));
    return lengths.reduce((total, length) => total + length, this.#bytesSent + this.#bytesUnsent);
  }

  #lendHandle(): object | null {
    if (this.destroyed) return null;
    this.#handle ??= NativeHandle.of(this, (isReading) => this.#setReading(isReading));
    return this.#handle?.lend() ?? null;
  }
}

/** One write. A `net.Socket` leaves text as it is until it is sent. */
interface Written {
  chunk: Buffer | string;
  encoding: BufferEncoding;
}

function bytesOf({ chunk, encoding }: Written): Buffer {
  return typeof chunk === 'string' ? Buffer.from(chunk, encoding) : chunk;
}

/** Makes a function that delivers data through the buffers of the `onread` option, and returns whether more is wanted. */
function bufferFiller({ buffer, callback }: OnReadOpts, socket: Socket): (data: Buffer) => boolean {
  const nextBuffer = typeof buffer === 'function' ? buffer : () => buffer;
  let target = nextBuffer();
  return (data) => {
    let wantsMore = true;
    for (let offset = 0; offset < data.length && target.length > 0; target = nextBuffer()) {
      const length = data.copy(target, 0, offset);
      offset += length;
      if (callback.call(socket, length, target) === false) wantsMore = false;
    }
    return wantsMore;
  };
}
