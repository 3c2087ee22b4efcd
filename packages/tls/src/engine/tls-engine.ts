import type { Bytes } from '@anycurve/internal/bytes';
import type { TlsError } from '../common/errors.ts';
import type { TlsSession } from '../session/tls-session.ts';

/**
 * How a call went.
 * - `BUFFER_UNDERFLOW`: `source` does not hold a whole record yet. Nothing was consumed.
 * - `BUFFER_OVERFLOW`: `target` is too small for the next record. Nothing was consumed.
 * - `CLOSED`: this direction has ended. The call may still have consumed or produced its last record.
 */
export type EngineStatus = 'OK' | 'BUFFER_UNDERFLOW' | 'BUFFER_OVERFLOW' | 'CLOSED';

/** What the engine needs next. `FINISHED` comes once, in the result of the call that completes the handshake. */
export type HandshakeStatus = 'NEED_WRAP' | 'NEED_UNWRAP' | 'NEED_TASK' | 'FINISHED' | 'NOT_HANDSHAKING';

/** The result of `wrap` or `unwrap`. */
export interface EngineResult {
  /** How the call went. */
  readonly status: EngineStatus;
  /** What to do next. */
  readonly handshakeStatus: HandshakeStatus;
  /** How many bytes were taken from the start of `source`. */
  readonly bytesConsumed: number;
  /** How many bytes were written to the start of `target`. */
  readonly bytesProduced: number;
}

/**
 * One TLS connection, with no I/O: the caller moves the bytes.
 * A failure throws a {@link TlsError} once from the call that meets it; `wrap` then gives the alert for the peer.
 * The example of `TlsContext` drives a handshake.
 */
export interface TlsEngine {
  /** What the engine needs next. Never `FINISHED`. */
  readonly handshakeStatus: HandshakeStatus;
  /** What the handshake settled, once the peer is authenticated. */
  readonly session: TlsSession | undefined;
  /** The error that ended the connection. */
  readonly error: TlsError | undefined;
  /** Whether `unwrap` will deliver nothing more. */
  readonly isInboundDone: boolean;
  /** Whether `wrap` will produce nothing more. */
  readonly isOutboundDone: boolean;
  /** The `keyLog` option. Set before the peer's hello is unwrapped, it misses no line. */
  keyLog: ((line: string) => void) | undefined;

  /**
   * Writes bytes for the peer to `target`: the records that the protocol has waiting or, if there are none and the
   * handshake is complete, one record of application data from `source`. The two must not overlap.
   *
   * @throws A `TlsConfigurationError` for an argument that is not a `Uint8Array`, which leaves the connection as it is.
   * These end it: a `TlsError` with `TLS_KEY_EXHAUSTED` if an AES-GCM key of TLS 1.2 is used up, and a
   * `TlsInternalError` if a provider fails.
   */
  wrap(source: Uint8Array, target: Uint8Array): EngineResult;

  /**
   * Reads one record from `source`, and writes its application data, if any, to `target`.
   * After a failure it throws the same error again, so that a broken connection never looks closed in good order.
   *
   * @throws A `TlsConfigurationError` for an argument that is not a `Uint8Array`, which leaves the connection as it is.
   * These end it:
   * - A `TlsCertificateError` if the peer's certificate is refused or missing.
   * - A `TlsNegotiationError` if the two sides' settings have nothing in common.
   * - A `TlsProtocolError` if a record or a message is damaged, forged or out of turn.
   * - A `TlsAlertError` if the peer gives up.
   * - A `TlsInternalError` if a provider or a callback fails. A `TlsError` from a callback is passed on as it is.
   */
  unwrap(source: Uint8Array, target: Uint8Array): EngineResult;

  /**
   * As `unwrap`, but gives the application data in a new array, which saves a copy and cannot overflow.
   *
   * @throws What {@link TlsEngine.unwrap} throws.
   */
  unwrapToArray(source: Uint8Array): EngineResult & {
    /** The record's application data, which may be empty. */
    readonly data: Bytes;
  };

  /**
   * Does the work behind `NEED_TASK`, and nothing if there is no task.
   *
   * @throws It rejects if the work ends the connection, with one of the errors of {@link TlsEngine.unwrap}.
   */
  runTask(): Promise<void>;

  /**
   * Ends our direction: the next `wrap` gives close_notify. Reading goes on. During the handshake it cancels both.
   *
   * @throws A `TlsInternalError` if the provider fails to encrypt the alert.
   */
  closeOutbound(): void;

  /**
   * Says that the transport has ended.
   *
   * @throws A `TlsTruncationError`, unless the peer's close_notify was unwrapped or the connection has already ended.
   */
  closeInbound(): void;

  /**
   * Moves our direction to a new key with the next `wrap`, and with `askPeer` the peer's too. TLS 1.3 only.
   *
   * @throws A `TlsStateError` in TLS 1.2, before the handshake is complete, and after `closeOutbound` or the end. A
   * `TlsConfigurationError` for a wrong option.
   */
  updateKeys(options?: { askPeer?: boolean }): void;

  /**
   * Derives up to 8,160 bytes that both ends share (RFC 5705, RFC 8446 §7.5).
   *
   * @param label - 1 to 249 printable ASCII characters that name the purpose. Begin a private one with `EXPERIMENTAL`.
   * @param context - Up to 65,535 bytes that both ends mix in. In TLS 1.2 an empty one differs from none.
   * @throws A `TlsStateError` before the handshake is complete, after the end, and in TLS 1.2 without the extended
   * master secret. A `TlsConfigurationError` for an argument beyond its bounds.
   */
  exportKeyingMaterial(label: string, length: number, context?: Uint8Array): Bytes;

  /** Abandons the connection without an alert, and destroys its keys. A failure or a full close does so by itself. */
  destroy(): void;
}
