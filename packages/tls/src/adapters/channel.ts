import { EMPTY } from '@anycurve/internal/bytes';
import { requireInteger } from '../common/checks.ts';
import { TlsStateError, TlsTimeoutError } from '../common/errors.ts';
import type { EngineResult, TlsEngine } from '../engine/tls-engine.ts';
import { MAX_PLAINTEXT_BYTES, MAX_RECORD_BYTES } from '../record/framing.ts';
import { Inbox } from './inbox.ts';

const DEFAULT_HANDSHAKE_TIMEOUT_MS = 120_000;
/** The longest that a timer can wait. */
export const MAX_TIMER_MS = 2 ** 31 - 1;

/** How much a large write encrypts before it waits for the transport. */
export const WRITE_SLICE_BYTES = 4 * MAX_PLAINTEXT_BYTES;

/** No record of ours grows by more. The most is 29 bytes: a header, an explicit nonce and a tag. */
const RECORD_OVERHEAD_BYTES = 32;

/** What a channel needs of its adapter. */
export interface ChannelHost {
  /** Returns a buffer, which need not be zeroed. */
  allocate(length: number): Uint8Array;
  /** Sends records that the protocol made by itself. */
  send(records: Uint8Array): void;
  /** Whether the transport has more to send than it likes. */
  isCongested(): boolean;
  secured(): void;
  deliver(data: Uint8Array): void;
  /** The peer's close_notify has come. */
  peerClosed(): void;
  /** `isBusy` has changed. */
  busyChanged(): void;
  /** The connection is over. Its alert, if it has one, was sent before. */
  failed(error: Error): void;
}

/** Checks an adapter's handshake timeout. */
export function handshakeTimeoutOf(milliseconds = DEFAULT_HANDSHAKE_TIMEOUT_MS): number {
  return requireInteger('handshakeTimeout', milliseconds, 1, MAX_TIMER_MS);
}

/** The room that the records for so much data need, with a KeyUpdate among them. */
export function roomFor(dataBytes: number): number {
  return dataBytes + (Math.ceil(dataBytes / MAX_PLAINTEXT_BYTES) + 1) * RECORD_OVERHEAD_BYTES;
}

/** Most writes fit one record, and need no views. */
function after(bytes: Uint8Array, offset: number): Uint8Array {
  return offset === 0 ? bytes : bytes.subarray(offset);
}

/** Where the protocol's own records are gathered. They are copied out at once, so all channels can share it. */
let scratch: Uint8Array | undefined;

/** Drives an engine for an adapter: the loop around `wrap`, `unwrap` and `runTask`, with a handshake timeout. */
export class Channel {
  readonly #engine: TlsEngine;
  readonly #host: ChannelHost;
  readonly #inbox = new Inbox();
  readonly #timer: ReturnType<typeof setTimeout>;
  #secured = false;
  #busy = false;
  #pumping = false;
  #transportEnded = false;
  #transportError: Error | undefined;
  #over = false;

  constructor(engine: TlsEngine, host: ChannelHost, timeout: number) {
    this.#engine = engine;
    this.#host = host;
    this.#timer = setTimeout(() => this.#fail(new TlsTimeoutError(timeout)), timeout);
  }

  /** Whether a task is running. The adapter should not read from the transport meanwhile. */
  get isBusy(): boolean {
    return this.#busy;
  }

  /** Whether a chunk that `receive` was given has yet to be read. Nothing that is delivered shares its memory. */
  get holdsChunks(): boolean {
    return this.#inbox.holdsChunks;
  }

  /** Lets a Node process end although the handshake's time is running. The transport alone then keeps it alive. */
  unref(): void {
    (this.#timer as { unref?(): void }).unref?.();
  }

  /** Takes bytes from the transport. */
  receive(chunk: Uint8Array): void {
    if (this.#engine.isInboundDone) return;
    this.#inbox.add(chunk);
    this.pump();
  }

  /** Notes the end of the transport, or its failure. It counts only once every byte before it has been handled. */
  receiveEnd(error?: Error): void {
    this.#transportEnded = true;
    this.#transportError ??= error;
    if (error && this.#inbox.length === 0) this.#fail(error);
    this.pump();
  }

  /** Does whatever can be done now. The host's callbacks may call back into the channel. */
  pump(): void {
    if (this.#pumping) return;
    this.#pumping = true;
    try {
      while (!this.#over && !this.#busy && this.#step());
    } finally {
      this.#pumping = false;
    }
  }

  /** Returns the records for application data, in `buffer` if they fit. A failure goes to the host, and is thrown. */
  encrypt(data: Uint8Array, buffer = this.#host.allocate(roomFor(data.length))): Uint8Array {
    let target = buffer;
    let produced = 0;
    for (let consumed = 0; consumed < data.length;) {
      const result = this.#wrapAfter(target, produced, after(data, consumed));
      if (!result || result.status === 'CLOSED')
        throw this.#engine.error ?? new TlsStateError('cannot write after the connection is closed');
      if (result.status === 'BUFFER_OVERFLOW') target = this.#copy(target, target.length + MAX_RECORD_BYTES);
      consumed += result.bytesConsumed;
      produced += result.bytesProduced;
    }
    return target.subarray(0, produced);
  }

  /** Sends close_notify. */
  close(): void {
    this.#attempt(() => this.#engine.closeOutbound());
    this.#flush();
  }

  /** Stops without a word to the peer or the host. */
  destroy(): void {
    this.#over = true;
    clearTimeout(this.#timer);
    this.#engine.destroy();
  }

  /** Does one thing, and returns whether there may be more to do. */
  #step(): boolean {
    const engine = this.#engine;
    const status = engine.handshakeStatus;
    if (status === 'NEED_TASK') return this.#startTask();
    // A peer that asks for key updates and never reads must not fill our memory with the answers. They can wait.
    if (status === 'NEED_WRAP' && !(this.#secured && this.#host.isCongested())) return this.#flush();
    if (!this.#secured && engine.session) {
      this.#secured = true;
      clearTimeout(this.#timer);
      this.#host.secured();
      return true;
    }
    if (engine.isInboundDone) return false;
    if (this.#inbox.length > 0 && this.#unwrap()) return true;
    if (this.#transportError) this.#fail(this.#transportError);
    else if (this.#transportEnded) this.#attempt(() => engine.closeInbound());
    return false;
  }

  /** Wraps behind the records that `target` already has. If that fails they are sent, as the alert's number follows theirs. */
  #wrapAfter(target: Uint8Array, produced: number, data: Uint8Array): EngineResult | undefined {
    try {
      return this.#engine.wrap(data, after(target, produced));
    } catch (error) {
      if (produced > 0) this.#host.send(target.subarray(0, produced));
      this.#fail(error as Error);
      return undefined;
    }
  }

  /** Unwraps one record, and returns false if it is not all there. */
  #unwrap(): boolean {
    const result = this.#attempt(() => this.#engine.unwrapToArray(this.#inbox.peek()));
    if (!result || result.bytesConsumed === 0) return false;
    this.#inbox.consume(result.bytesConsumed);
    if (result.bytesProduced > 0) this.#host.deliver(result.data);
    if (result.status === 'CLOSED') {
      this.#flush();
      this.#host.peerClosed();
    }
    return true;
  }

  #flush(): true {
    while (this.#engine.handshakeStatus === 'NEED_WRAP') {
      const target = (scratch ??= new Uint8Array(2 * MAX_RECORD_BYTES));
      const result = this.#attempt(() => this.#engine.wrap(EMPTY, target));
      if (result?.bytesProduced) this.#host.send(this.#copy(target.subarray(0, result.bytesProduced)));
    }
    return true;
  }

  #startTask(): false {
    const finish = (): void => {
      this.#busy = false;
      this.pump();
      if (!this.#over) this.#host.busyChanged();
    };
    this.#busy = true;
    this.#host.busyChanged();
    this.#engine.runTask().then(finish, (error: Error) => this.#fail(error));
    return false;
  }

  #copy(bytes: Uint8Array, length = bytes.length): Uint8Array {
    const copy = this.#host.allocate(length);
    copy.set(bytes);
    return copy;
  }

  /** Runs a call of the engine. What the host's callbacks throw is the application's, and is not caught anywhere. */
  #attempt<Result>(call: () => Result): Result | undefined {
    try {
      return call();
    } catch (error) {
      this.#fail(error as Error);
      return undefined;
    }
  }

  #fail(error: Error): void {
    if (this.#over) return;
    this.#over = true;
    if (this.#engine.error) this.#flush();
    this.destroy();
    this.#host.failed(error);
  }
}
