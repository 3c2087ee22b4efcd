import { EMPTY } from '@anycurve/internal/bytes';
import { forgetOnSnapshot } from '@anycurve/internal/snapshot';
import { type AlertName, encodeAlert } from '../common/alerts.ts';
import { optionalBoolean, refuseUnknownOptions, requireBytes, requireInteger } from '../common/checks.ts';
import {
  TlsAlertError,
  TlsConfigurationError,
  TlsError,
  TlsInternalError,
  TlsStateError,
  TlsTruncationError,
} from '../common/errors.ts';
import type { Connection, Established } from '../handshake/connection.ts';
import type { Step } from '../handshake/state.ts';
import { ContentType, MAX_PLAINTEXT_BYTES, nextRecord } from '../record/framing.ts';
import type { TlsSession } from '../session/tls-session.ts';
import { Dispatcher } from './dispatcher.ts';
import type { EngineResult, EngineStatus, HandshakeStatus, TlsEngine } from './tls-engine.ts';

/** What HKDF can give with SHA-256 (RFC 5869 §2.3). */
const MAX_EXPORT_BYTES = 255 * 32;
/** RFC 5705 §4, and as long as the HkdfLabel of TLS 1.3 has room for. */
const EXPORT_LABEL = /^[ -~]{1,249}$/;

type Unwrapped = ReturnType<TlsEngine['unwrapToArray']>;

/** Moves buffers in and out of a connection, and keeps its first error. The members are described in `TlsEngine`. */
export class Engine implements TlsEngine {
  readonly #connection: Connection;
  readonly #dispatcher: Dispatcher;
  #error: TlsError | undefined;
  #runningTask: Promise<void> | undefined;
  #finishedReported = false;
  /** Set when the keys are destroyed. Records that are already sealed can still be taken. */
  #ended = false;

  constructor(connection: Connection, start: (connection: Connection) => Step) {
    this.#connection = connection;
    this.#dispatcher = new Dispatcher(
      connection,
      this.#guard(() => start(connection)),
    );
    forgetOnSnapshot(() => this.#leaveOutOfSnapshot());
  }

  get handshakeStatus(): HandshakeStatus {
    const { writer, connected, outboundClosed } = this.#connection;
    if (this.#ended) return writer.isEmpty ? 'NOT_HANDSHAKING' : 'NEED_WRAP';
    // A task comes before what is already queued, so that a flight goes out whole.
    if (this.#dispatcher.task) return 'NEED_TASK';
    if (!writer.isEmpty) return 'NEED_WRAP';
    if (!connected) return 'NEED_UNWRAP';
    return !this.#finishedReported || (connected.wantsToWrite && !outboundClosed) ? 'NEED_WRAP' : 'NOT_HANDSHAKING';
  }

  get session(): TlsSession | undefined {
    return this.#connection.connected?.session;
  }

  get error(): TlsError | undefined {
    return this.#error;
  }

  get isInboundDone(): boolean {
    return this.#ended || this.#dispatcher.peerClosed;
  }

  get isOutboundDone(): boolean {
    return this.#connection.outboundClosed && this.#connection.writer.isEmpty;
  }

  get keyLog(): TlsEngine['keyLog'] {
    return this.#connection.keyLog;
  }

  set keyLog(keyLog: TlsEngine['keyLog']) {
    this.#connection.keyLog = keyLog;
  }

  wrap(givenSource: Uint8Array, givenTarget: Uint8Array): EngineResult {
    const source = requireBytes(givenSource, 'source');
    const target = requireBytes(givenTarget, 'target');
    if (this.handshakeStatus === 'NEED_TASK') return this.#result('OK');
    return this.#guard(() => {
      const { writer, connected, outboundClosed } = this.#connection;
      if (!outboundClosed && writer.isEmpty) connected?.prepareToWrite();
      if (!writer.isEmpty) return this.#wrapQueue(target);
      if (outboundClosed) return this.#result('CLOSED');
      return connected && source.length > 0 ? this.#wrapData(source, target) : this.#result('OK');
    });
  }

  unwrap(source: Uint8Array, target: Uint8Array): EngineResult {
    const { data, ...result } = this.#unwrap(source, requireBytes(target, 'target').length);
    target.set(data);
    return result;
  }

  unwrapToArray(source: Uint8Array): Unwrapped {
    return this.#unwrap(source, Infinity);
  }

  runTask(): Promise<void> {
    this.#runningTask ??= this.#runTasks().finally(() => (this.#runningTask = undefined));
    return this.#runningTask;
  }

  closeOutbound(): void {
    const { connected, outboundClosed } = this.#connection;
    if (outboundClosed) return;
    this.#guard(() => {
      if (!connected) this.#connection.writer.queueAlert(encodeAlert('user_canceled'));
      this.#queueLastAlert('close_notify');
      if (!connected || this.#dispatcher.peerClosed) this.#end();
    });
  }

  closeInbound(): void {
    if (!this.isInboundDone) throw this.#fail(new TlsTruncationError(this.session !== undefined));
  }

  updateKeys(options: { askPeer?: boolean } = {}): void {
    refuseUnknownOptions(options, (name) => name === 'askPeer');
    const connected = this.#requireConnected('update keys');
    if (this.#connection.outboundClosed) throw new TlsStateError('cannot update keys after closeOutbound');
    connected.updateKeys(optionalBoolean('askPeer', options.askPeer) ?? false);
  }

  exportKeyingMaterial(label: string, length: number, context?: Uint8Array): Uint8Array {
    if (typeof label !== 'string' || !EXPORT_LABEL.test(label))
      throw new TlsConfigurationError('label must be 1 to 249 printable ASCII characters');
    requireInteger('length', length, 1, MAX_EXPORT_BYTES);
    if (context !== undefined)
      requireInteger("the context's length", requireBytes(context, 'context').length, 0, 0xffff);
    return this.#requireConnected('export keying material').exportKeyingMaterial(label, length, context);
  }

  destroy(): void {
    this.#connection.writer.discard();
    this.#end();
  }

  #wrapQueue(target: Uint8Array): EngineResult {
    const produced = this.#connection.writer.drain(target);
    if (produced === 0) return this.#result('BUFFER_OVERFLOW');
    return this.#result(this.isOutboundDone ? 'CLOSED' : 'OK', 0, produced);
  }

  #wrapData(source: Uint8Array, target: Uint8Array): EngineResult {
    const { protection } = this.#connection.writer;
    const content = source.length > MAX_PLAINTEXT_BYTES ? source.subarray(0, MAX_PLAINTEXT_BYTES) : source;
    if (target.length < content.length + protection.overhead) return this.#result('BUFFER_OVERFLOW');
    this.#dispatcher.progress.dataSent();
    return this.#result('OK', content.length, protection.seal(ContentType.applicationData, content, target));
  }

  #unwrap(givenSource: Uint8Array, room: number): Unwrapped {
    const source = requireBytes(givenSource, 'source');
    if (this.#error) throw this.#error;
    if (this.isInboundDone) return this.#unwrapped('CLOSED');
    if (this.#dispatcher.task) return this.#unwrapped('OK');
    return this.#guard(() => {
      const record = nextRecord(source);
      return record ? this.#unwrapRecord(record, room) : this.#unwrapped('BUFFER_UNDERFLOW');
    });
  }

  #unwrapRecord(record: Uint8Array, room: number): Unwrapped {
    const { reader, connected } = this.#connection;
    const plaintext = reader.open(record, !connected);
    if (!plaintext) return this.#unwrapped('OK', record.length);
    if (connected && plaintext.type === ContentType.applicationData && plaintext.content.length > room) {
      reader.unread();
      return this.#unwrapped('BUFFER_OVERFLOW');
    }
    if (this.#dispatcher.dispatch(plaintext)) return this.#unwrapped('OK', record.length, plaintext.content);
    if (!this.#dispatcher.peerClosed) return this.#unwrapped('OK', record.length);
    this.#answerClose();
    return this.#unwrapped('CLOSED', record.length);
  }

  #unwrapped(status: EngineStatus, bytesConsumed = 0, data: Uint8Array = EMPTY): Unwrapped {
    return { status, handshakeStatus: this.#reportStatus(), bytesConsumed, bytesProduced: data.length, data };
  }

  /** TLS 1.2 has no half-close: close_notify is answered at once (RFC 5246 §7.2.1). */
  #answerClose(): void {
    const { version, options, outboundClosed } = this.#connection;
    if (outboundClosed) this.#end();
    else if (version === 'TLSv1.2' && !options.allowHalfOpen) this.closeOutbound();
  }

  async #runTasks(): Promise<void> {
    try {
      for (let task = this.#dispatcher.task; task && !this.#ended; task = this.#dispatcher.task) {
        const resume = await task.wait();
        if (!this.#ended) this.#dispatcher.advance(resume());
      }
    } catch (error) {
      if (!this.#ended) throw this.#fail(error);
    }
  }

  #result(status: EngineStatus, bytesConsumed = 0, bytesProduced = 0): EngineResult {
    return { status, handshakeStatus: this.#reportStatus(), bytesConsumed, bytesProduced };
  }

  /** The handshake is finished once its last record has been taken. */
  #reportStatus(): HandshakeStatus {
    const { connected, writer } = this.#connection;
    if (this.#finishedReported || !connected || !writer.isEmpty || this.#error) return this.handshakeStatus;
    this.#finishedReported = true;
    return 'FINISHED';
  }

  #requireConnected(action: string): Established {
    const { connected } = this.#connection;
    if (connected && !this.#ended) return connected;
    throw new TlsStateError(
      `cannot ${action} ${this.#ended ? 'after the connection has ended' : 'before the handshake is complete'}`,
    );
  }

  #guard<Result>(work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      throw this.#fail(error);
    }
  }

  /** Ends the connection for good, and leaves the alert for `wrap`. */
  #fail(thrown: unknown): TlsError {
    if (this.#error) return this.#error;
    const { settings, cachedAs, writer, outboundClosed } = this.#connection;
    const error = thrown instanceof TlsError ? thrown : new TlsInternalError(thrown);
    const peerIsGone = error instanceof TlsAlertError || error instanceof TlsTruncationError;
    this.#error = error;
    try {
      if (peerIsGone) writer.discard();
      else if (!outboundClosed) this.#queueLastAlert(error.alert ?? 'internal_error');
      if (cachedAs && error.alert) settings.sessionCache?.delete(cachedAs);
    } catch {
      // The key that should protect the alert is what failed. The first error is the one to report.
      writer.discard();
    }
    this.#end();
    return error;
  }

  /** Every process would go on with the same key shares, keys and nonces. A server that has heard nothing has none. */
  #leaveOutOfSnapshot(): void {
    const { side, version } = this.#connection;
    if (side === 'server' && version === undefined) return;
    if (!this.#ended) this.#error = new TlsStateError('a connection cannot be carried across a startup snapshot');
    this.destroy();
  }

  #queueLastAlert(alert: AlertName): void {
    this.#connection.outboundClosed = true;
    this.#connection.writer.queueAlert(encodeAlert(alert));
  }

  #end(): void {
    if (this.#ended) return;
    this.#ended = true;
    this.#connection.outboundClosed = true;
    this.#connection.destroyKeys();
  }
}
