import { messageOf } from '@anycurve/internal/arguments';
import { ALERT_MEANINGS, type AlertName, alertName } from './alerts.ts';

/**
 * The base of every error of this package. The subclass says who is at fault. This class itself has three codes:
 * - `TLS_KEY_EXHAUSTED`: an AES-GCM key of TLS 1.2 has encrypted all that it safely can.
 * - `TLS_TRANSPORT`: a WebSocket failed.
 * - `TLS_CANNOT_REGISTER`: `@anycurve/tls/register` cannot replace the TLS of this runtime.
 */
export class TlsError extends Error {
  /** The name of the class. */
  override readonly name: string = 'TlsError';
  /** A stable identifier of the cause. */
  readonly code: string;
  /** The alert that we send for this error or, in a {@link TlsAlertError}, the one that we received. */
  readonly alert: AlertName | undefined;

  /** Makes an error. One that a callback throws ends the handshake with its `alert`. */
  constructor(code: string, message: string, options: { alert?: AlertName; cause?: unknown } = {}) {
    super(message, options);
    this.code = code;
    this.alert = options.alert;
  }
}

/**
 * An option or an argument is wrong. The codes are:
 * - `TLS_INVALID_OPTION`: its value is wrong, or does not go with another.
 * - `TLS_UNSUPPORTED_OPTION`: there is no such option, or it would have no effect.
 * - `TLS_INVALID_SESSION`: `session` was not saved by this library.
 */
export class TlsConfigurationError extends TlsError {
  /** The name of the class. */
  override readonly name = 'TlsConfigurationError';

  /** Makes an error whose message names the option. */
  constructor(message: string, { code = 'TLS_INVALID_OPTION', cause }: { code?: string; cause?: unknown } = {}) {
    super(code, message, cause === undefined ? {} : { cause });
  }
}

/** The call does not fit the state of the connection. Code: `TLS_INVALID_STATE`. */
export class TlsStateError extends TlsError {
  /** The name of the class. */
  override readonly name = 'TlsStateError';

  /** Makes an error whose message says what cannot be done. */
  constructor(message: string) {
    super('TLS_INVALID_STATE', message);
  }
}

/** The peer, or someone on the way, broke the protocol. Code: `TLS_PROTOCOL_VIOLATION`. */
export class TlsProtocolError extends TlsError {
  /** The name of the class. */
  override readonly name = 'TlsProtocolError';

  /** Makes an error that is answered with `alert`. */
  constructor(alert: AlertName, message: string, options?: ErrorOptions) {
    super('TLS_PROTOCOL_VIOLATION', message, { ...options, alert });
  }
}

/** Both sides follow the protocol, but their settings have nothing in common. Code: `TLS_NO_AGREEMENT`. */
export class TlsNegotiationError extends TlsError {
  /** The name of the class. */
  override readonly name = 'TlsNegotiationError';

  /** Makes an error whose message names the setting. */
  constructor(message: string, alert: AlertName = 'handshake_failure') {
    super('TLS_NO_AGREEMENT', message, { alert });
  }
}

/**
 * We do not accept the peer's certificate. The codes are:
 * - `TLS_CERTIFICATE_REJECTED`: path validation or `verifyPeer` refused it. Their error, if any, is the `cause`.
 * - `TLS_CERTIFICATE_REQUIRED`: a client sent none, and `clientAuth` is `require`.
 */
export class TlsCertificateError extends TlsError {
  /** The name of the class. */
  override readonly name = 'TlsCertificateError';
}

/** The peer ended the connection with an alert. Code: `TLS_ALERT_RECEIVED`. */
export class TlsAlertError extends TlsError {
  /** The name of the class. */
  override readonly name = 'TlsAlertError';

  /** Makes the error for an alert's number. */
  constructor(description: number) {
    const alert = alertName(description);
    const meaning = alert && ALERT_MEANINGS[alert];
    const message = `the peer sent the alert ${alert ?? description}${meaning ? `: ${meaning}` : ''}`;
    super('TLS_ALERT_RECEIVED', message, { alert });
  }
}

/** The transport ended without the peer's close_notify, so data may be missing. Code: `TLS_TRUNCATED`. */
export class TlsTruncationError extends TlsError {
  /** The name of the class. */
  override readonly name = 'TlsTruncationError';

  /** Makes the error for a connection that was, or was not yet, established. */
  constructor(established: boolean) {
    const when = established ? "without the peer's close_notify, so the data may be truncated" : 'during the handshake';
    super('TLS_TRUNCATED', `the transport ended ${when}`);
  }
}

/** The handshake took too long. Code: `TLS_HANDSHAKE_TIMEOUT`. */
export class TlsTimeoutError extends TlsError {
  /** The name of the class. */
  override readonly name = 'TlsTimeoutError';

  /** Makes the error for a limit in milliseconds. */
  constructor(milliseconds: number) {
    super('TLS_HANDSHAKE_TIMEOUT', `the handshake did not finish within ${milliseconds} ms`);
  }
}

/** A provider or a callback on our side failed; `cause` is its error. Code: `TLS_INTERNAL`. */
export class TlsInternalError extends TlsError {
  /** The name of the class. */
  override readonly name = 'TlsInternalError';

  /** Wraps what was thrown. */
  constructor(cause: unknown) {
    super('TLS_INTERNAL', `the connection failed on our side: ${messageOf(cause)}`, { alert: 'internal_error', cause });
  }
}

/** The error for a message that parses but holds a value it must not (RFC 8446 §6). */
export function illegalParameter(message: string, options?: ErrorOptions): TlsProtocolError {
  return new TlsProtocolError('illegal_parameter', message, options);
}

/** The error for a message or record that comes at the wrong time. */
export function unexpectedMessage(message: string): TlsProtocolError {
  return new TlsProtocolError('unexpected_message', message);
}
