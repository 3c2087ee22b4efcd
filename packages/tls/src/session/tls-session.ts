import type { Certificate } from '@anycurve/x509';
import type { TlsVersion } from '../algorithms/versions.ts';
import type { TlsCertificateError } from '../common/errors.ts';

/** What a handshake settled. It holds no secret. */
export interface TlsSession {
  /** The protocol version. */
  readonly version: TlsVersion;
  /** The suite's IANA name, such as `TLS_AES_128_GCM_SHA256`. */
  readonly cipherSuite: string;
  /** The key exchange group, such as `X25519` or `P-256`. A resumed TLS 1.2 session shows its original group. */
  readonly group: string;
  /** Whether an earlier session was resumed. */
  readonly resumed: boolean;
  /** The chain that the peer sent, its own certificate first; in a resumed session, the one that it sent then. */
  readonly peerCertificates: readonly Certificate[];
  /** The chain that we sent in this handshake. */
  readonly localCertificates: readonly Certificate[];
  /** The scheme that the peer signed with, if it has a certificate. */
  readonly signatureScheme: string | undefined;
  /** The name that the client asked for. */
  readonly serverName: string | undefined;
  /** The application protocol, if one was agreed. */
  readonly alpn: string | undefined;
  /** Why the peer's chain is not trusted. Only `allowUntrustedPeer` lets a handshake finish with one. */
  readonly trustError: TlsCertificateError | undefined;
  /**
   * The OCSP response that the peer stapled in this handshake, in DER. It was found good, unless there is a
   * `trustError`, `peerStaple` is `unchecked`, or the peer's certificate is itself a root.
   */
  readonly staple?: Uint8Array<ArrayBuffer>;
}
