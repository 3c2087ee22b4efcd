// Our errors under the codes that node:tls has for the same failures. Ours stays as the `cause`.
import { constants } from 'node:os';
import type { AlertName } from '../../common/alerts.ts';
import { TlsAlertError, TlsError, TlsNegotiationError } from '../../common/errors.ts';
import { type NodeError, nodeError } from './arguments.ts';

/** OpenSSL names an alert after the version that brought it. */
const SSL3_ALERTS: readonly AlertName[] = [
  'unexpected_message',
  'bad_record_mac',
  'decompression_failure',
  'handshake_failure',
  'bad_certificate',
  'unsupported_certificate',
  'certificate_revoked',
  'certificate_expired',
  'certificate_unknown',
  'illegal_parameter',
];
const TLS13_ALERTS: readonly AlertName[] = ['missing_extension', 'certificate_required'];
const EXTENSION_ALERTS: readonly AlertName[] = [
  'unsupported_extension',
  'unrecognized_name',
  'bad_certificate_status_response',
];

/** OpenSSL's reasons for a failure on our side, where the alert does not tell them apart: by words of our message. */
const REASONS_BY_WORDS: readonly [words: string, reason: string][] = [
  ['the peer signed with', 'wrong signature type'],
  ['secure renegotiation', 'unsafe legacy renegotiation disabled'],
  ['our groups for TLSv1.3', 'no suitable key share'],
  ['signatureSchemes', 'no shared signature algorithms'],
  ['suits the client in TLSv1.3', 'no suitable signature algorithm'],
  ['sent no certificate, but', 'peer did not return a certificate'],
  ['Finished does not match', 'digest check failed'],
];

const REASONS_BY_ALERT: Partial<Record<AlertName, string>> = {
  protocol_version: 'unsupported protocol',
  bad_record_mac: 'decryption failed or bad record mac',
  record_overflow: 'packet length too long',
  decode_error: 'length mismatch',
  decrypt_error: 'bad signature',
  bad_certificate: 'certificate verify failed',
  unsupported_certificate: 'certificate verify failed',
};

/** Makes an error as Node does from one of OpenSSL's reasons. */
export function sslError(reason: string, cause: Error): NodeError {
  const code = `ERR_SSL_${reason.toUpperCase().replaceAll(' ', '_')}`;
  const error = nodeError(code, `SSL routines::${reason}: ${cause.message}`, cause);
  return Object.assign(error, { library: 'SSL routines', reason });
}

/** Translates the error that ended a connection. One that is not ours stays as it is. */
export function connectionError(error: Error, isServer: boolean): NodeError {
  if (!(error instanceof TlsError)) return error;
  return sslError(error instanceof TlsAlertError ? alertReason(error.alert) : ownReason(error, isServer), error);
}

/** Whether the peer sent bytes of another protocol. */
export function isForeign({ message }: Error): boolean {
  return /not (a )?TLS/.test(message);
}

/** The error of a system call, such as `write EPROTO`. */
export function systemError(code: 'EPROTO' | 'ECANCELED' | 'EPIPE', detail?: string, cause?: unknown): NodeError {
  const error = nodeError(code, detail ? `write ${code} ${detail}` : `write ${code}`, cause);
  return Object.assign(error, { errno: -constants.errno[code], syscall: 'write' });
}

function alertReason(alert: AlertName | undefined): string {
  if (!alert) return 'unknown alert type';
  const words = alert.replaceAll('_', ' ');
  if (SSL3_ALERTS.includes(alert)) return `${ssl3Name()} alert ${words}`;
  if (EXTENSION_ALERTS.includes(alert)) return `tlsv1 ${words}`;
  if (TLS13_ALERTS.includes(alert)) return `tlsv13 alert ${words}`;
  return `tlsv1 alert ${alert === 'user_canceled' ? 'user cancelled' : words}`;
}

/** OpenSSL 3.2 changed the name, and so Node's codes changed. */
function ssl3Name(): string {
  const [major, minor] = process.versions.openssl.split('.').map(Number);
  return major > 3 || (major === 3 && minor >= 2) ? 'ssl/tls' : 'sslv3';
}

function ownReason(error: TlsError, isServer: boolean): string {
  const { alert = 'internal_error', message } = error;
  if (isForeign(error)) return isServer && message.includes('HTTP') ? 'http request' : 'wrong version number';
  const known = REASONS_BY_WORDS.find(([words]) => message.includes(words))?.[1] ?? REASONS_BY_ALERT[alert];
  if (known) return known;
  const sharesNothing = error instanceof TlsNegotiationError && alert === 'handshake_failure';
  return sharesNothing ? 'no shared cipher' : alert.replaceAll('_', ' ');
}
