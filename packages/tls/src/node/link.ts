import type { Duplex } from 'node:stream';
import { free } from '@anycurve/internal/memory';
import { BufferPool } from '../adapters/buffer-pool.ts';
import { Channel, type ChannelHost, roomFor, WRITE_SLICE_BYTES } from '../adapters/channel.ts';
import { TlsAlertError, TlsError, TlsTimeoutError, TlsTruncationError } from '../common/errors.ts';
import type { TlsEngine } from '../engine/tls-engine.ts';
import { MAX_PLAINTEXT_BYTES } from '../record/framing.ts';
import { isPlainSocket } from './chunk-origin.ts';

const writeBuffers = new BufferPool(roomFor(WRITE_SLICE_BYTES));

/** The callback of a stream's write. */
export type Callback = (error?: Error | null) => void;

/** What a link needs of its socket. */
export interface LinkHost extends Pick<ChannelHost, 'secured' | 'peerClosed' | 'busyChanged' | 'failed'> {
  deliver(data: Buffer): void;
  /** So many bytes of application data have gone to the transport. */
  sent(length: number): void;
  /** The transport is done with them. */
  flushed(): void;
  /** The error for a write that comes too late. */
  closedError(): Error;
}

/** Whether the engine has told the peer of this failure. */
export function sendsAlert(error: Error): boolean {
  const isSilent = [TlsAlertError, TlsTruncationError, TlsTimeoutError].some((kind) => error instanceof kind);
  return error instanceof TlsError && !isSilent;
}

/** Carries an engine's records over a stream of Node. What an end or a failure means is left to the socket. */
export class Link {
  readonly channel: Channel;
  /** How much of a write is encrypted at a time, and so the most that one record can hold. */
  sliceBytes = WRITE_SLICE_BYTES;
  readonly #transport: Duplex;
  readonly #engine: TlsEngine;
  readonly #host: LinkHost;
  #destroyed = false;

  constructor(transport: Duplex, engine: TlsEngine, handshakeTimeout: number, host: LinkHost) {
    this.#transport = transport;
    this.#engine = engine;
    this.#host = host;
    this.channel = new Channel(
      engine,
      {
        allocate: (length) => Buffer.allocUnsafe(length),
        send: (records) => transport.writable && transport.write(records),
        isCongested: () => transport.writableNeedDrain,
        deliver: (data) => host.deliver(Buffer.from(data.buffer, data.byteOffset, data.length)),
        secured: host.secured,
        peerClosed: host.peerClosed,
        busyChanged: host.busyChanged,
        failed: host.failed,
      },
      handshakeTimeout,
    );
    this.channel.unref();
    transport.on('drain', () => this.channel.pump());
  }

  /** Takes a chunk of the transport, and frees it afterwards if nobody else can hold it. */
  receive(chunk: Uint8Array, isOursAlone: boolean): void {
    // The end of the handshake and the application's first write then share a packet.
    const isHandshaking = this.#engine.session === undefined;
    if (isHandshaking) this.#transport.cork();
    try {
      this.channel.receive(chunk);
    } finally {
      if (isHandshaking) this.#transport.uncork();
    }
    if (isOursAlone && !this.channel.holdsChunks) free(chunk);
  }

  /** Encrypts and sends application data, a slice at a time. The handshake must be complete. */
  write(data: Buffer, callback: Callback): void {
    const slice = data.length > this.sliceBytes ? data.subarray(0, this.sliceBytes) : data;
    // A socket is done with a buffer when it calls back. Any other stream may keep it.
    const isPooled = slice.length >= MAX_PLAINTEXT_BYTES && isPlainSocket(this.#transport);
    const buffer = isPooled ? writeBuffers.take() : undefined;
    let records: Uint8Array;
    try {
      if (this.#destroyed || !this.#transport.writable) throw this.#host.closedError();
      records = this.channel.encrypt(slice, buffer);
    } catch (error) {
      return callback(error as Error);
    }
    this.#host.sent(slice.length);
    this.#transport.write(records, (error) => {
      if (buffer && !error) writeBuffers.give(buffer);
      this.#host.flushed();
      if (error || slice.length === data.length) callback(error);
      else this.write(data.subarray(slice.length), callback);
    });
  }

  /** Sends close_notify, and ends the transport. A failure of the transport is reported by its own event. */
  end(callback: Callback): void {
    if (!this.#transport.writable) return callback();
    this.channel.close();
    this.#transport.end(() => callback());
  }

  /** Stops the engine, and leaves the transport as it is. */
  destroy(): void {
    this.#destroyed = true;
    this.channel.destroy();
  }
}
