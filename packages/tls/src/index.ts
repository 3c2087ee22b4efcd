/**
 * TLS 1.3 and 1.2, client and server, as an engine that does no I/O, and over Web Streams.
 *
 * @module
 */

// The engine
export type { TlsVersion } from './algorithms/versions.ts';
export type * from './config/options.ts';
export { TlsContext } from './engine/full-context.ts';
export type * from './engine/tls-engine.ts';
export type { Credential } from './identity/identity.ts';
export { MAX_PLAINTEXT_BYTES, MAX_RECORD_BYTES } from './record/framing.ts';
export type { TlsSession } from './session/tls-session.ts';

// Web Streams
export { type ByteStreams, openTlsStream, type TlsStream, type TlsStreamOptions } from './adapters/web-streams.ts';
export { type WebSocketLike, webSocketStreams } from './adapters/web-socket.ts';

// Resumption
export { SessionCache, type SessionCacheOptions, type SessionStore } from './session/session-cache.ts';
export { TicketKeys } from './session/ticket-keys.ts';

// Platforms without WebAssembly
export { forbidFallbacks } from '@anycurve/spi';

// Errors
export type { AlertName } from './common/alerts.ts';
export {
  TlsAlertError,
  TlsCertificateError,
  TlsConfigurationError,
  TlsError,
  TlsInternalError,
  TlsNegotiationError,
  TlsProtocolError,
  TlsStateError,
  TlsTimeoutError,
  TlsTruncationError,
} from './common/errors.ts';
