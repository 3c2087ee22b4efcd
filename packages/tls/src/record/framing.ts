import { LEGACY_VERSION } from '../algorithms/versions.ts';
import { TlsProtocolError, unexpectedMessage } from '../common/errors.ts';

/** RFC 8446 §5.1. */
export const ContentType = { changeCipherSpec: 20, alert: 21, handshake: 22, applicationData: 23 } as const;

/** A type, a version and a length. */
export const HEADER_BYTES = 5;

/** The most application data in one record. A target of this size is enough for any `unwrap`. */
export const MAX_PLAINTEXT_BYTES = 16_384;

/** RFC 8446 §5.2. The AEAD suites of TLS 1.2 stay below it too. */
const MAX_EXPANSION_BYTES = 256;

/** The longest record, with its header. A target of this size is enough for any `wrap`. */
export const MAX_RECORD_BYTES = HEADER_BYTES + MAX_PLAINTEXT_BYTES + MAX_EXPANSION_BYTES;

/** What a record carries, once its protection is removed. */
export interface Plaintext {
  readonly type: number;
  readonly content: Uint8Array;
}

/**
 * Returns the record at the start of `source`, header included, or undefined if it is not all there yet.
 * A header that cannot be right is refused at once, without waiting for the body.
 */
export function nextRecord(source: Uint8Array): Uint8Array | undefined {
  if (source.length < HEADER_BYTES) return undefined;
  // The version means nothing (RFC 8446 §5.1), but its first byte, which is always 3, tells TLS from other protocols.
  if (source[0] < ContentType.changeCipherSpec || source[0] > ContentType.applicationData || source[1] !== 3) {
    throw unexpectedMessage(`the peer sent ${describeForeignBytes(source)}`);
  }
  const length = recordLength(source);
  if (length > MAX_RECORD_BYTES) throw recordOverflow();
  if (source.length < length) return undefined;
  return source.length === length ? source : source.subarray(0, length);
}

/** Returns the length of a record, header included, from its header. */
export function recordLength(header: Uint8Array): number {
  return HEADER_BYTES + ((header[3] << 8) | header[4]);
}

/** Writes a record header at the start of `target`. */
export function writeHeader(target: Uint8Array, type: number, bodyLength: number): void {
  target[0] = type;
  target[1] = LEGACY_VERSION >> 8;
  target[2] = LEGACY_VERSION & 0xff;
  target[3] = bodyLength >> 8;
  target[4] = bodyLength & 0xff;
}

/** The error for a record that is too long. */
export function recordOverflow(): TlsProtocolError {
  return new TlsProtocolError('record_overflow', 'the peer sent a record that is longer than TLS allows');
}

function describeForeignBytes(source: Uint8Array): string {
  const start = String.fromCharCode(...source.subarray(0, HEADER_BYTES));
  return /^(HTTP\/|GET |HEAD |POST |PUT )/.test(start) ? 'plain HTTP, not TLS' : 'bytes that are not a TLS record';
}
