import type { ECParameterSpec, Provider } from '@anycurve/spi';
import type { Certificate, Crl, OcspResponse } from '@anycurve/x509';
import type { TlsVersion } from '../algorithms/versions.ts';
import type { TlsCertificateError } from '../common/errors.ts';
import type { Credential } from '../identity/identity.ts';
import type { SessionStore } from '../session/session-cache.ts';
import type { TicketKeys } from '../session/ticket-keys.ts';

/** Any curve as a key exchange group. Both ends must give it the same code point. */
export interface CustomGroup {
  /** A code point for private use: 0xFE00 to 0xFEFF. */
  readonly codePoint: number;
  /** The curve. */
  readonly spec: ECParameterSpec;
  /** What `session.group` shows. Default: the curve's name, or the code point in hex. */
  readonly name?: string;
}

/** ECDSA on any curve, which TLS 1.3 needs for a certificate on that curve. Both ends must agree on it. */
export interface CustomSignatureScheme {
  /** A code point for private use: 0xFE00 to 0xFFFF. */
  readonly codePoint: number;
  /** The curve. */
  readonly spec: ECParameterSpec;
  /** The hash. Default: SHA-256. */
  readonly hash?: 'SHA-256' | 'SHA-384' | 'SHA-512';
  /** What `session.signatureScheme` shows. Default: the code point in hex. */
  readonly name?: string;
}

/** What the peer has said about the certificate that it wants. */
export interface CredentialRequest {
  /** The name that the client asked for. */
  readonly serverName: string | undefined;
  /** The peer's signature schemes that we have too. */
  readonly signatureSchemes: readonly string[];
  /** The DER names of the authorities that the peer trusts, if it lists any. */
  readonly authorities: readonly Uint8Array[];
}

/** What `selectCredential` gives: one credential, several to choose from, or undefined for the context's own. */
export type CredentialChoice = Credential | readonly Credential[] | undefined;

/** What `verifyPeer` is asked about. */
export interface PeerChain {
  /** The chain as it was sent, the peer's own certificate first. The others are whatever the peer chose to add. */
  readonly certificates: readonly Certificate[];
  /** The name that the client asked for. */
  readonly serverName: string | undefined;
  /** Why path validation failed. It is only ever set with `allowUntrustedPeer`. */
  readonly trustError: TlsCertificateError | undefined;
  /** The OCSP response that the peer stapled in this handshake, in DER. */
  readonly staple?: Uint8Array<ArrayBuffer>;
}

/** What `selectStaple` gives: an OCSP response, its DER, or undefined for none. */
export type StapleChoice = OcspResponse | Uint8Array | undefined;

/** Options of a context that each engine may override. */
export interface ConnectionOptions {
  /** Whether a server asks for a client certificate. One that is sent is always verified. Default: `none`. */
  clientAuth?: 'none' | 'request' | 'require';
  /** Application protocols, best first. A server refuses a client that offers only others. */
  alpn?: readonly string[];
  /**
   * Chooses the credential in each full handshake. A promise makes it a task.
   * A client resumes from its cache only the sessions that it made with the same function.
   */
  selectCredential?: (request: CredentialRequest) => CredentialChoice | PromiseLike<CredentialChoice>;
  /**
   * A further check of the peer's chain, after path validation. To refuse, throw or return `false`.
   * It is also asked before a session is resumed. A promise makes it a task.
   */
  verifyPeer?: (peer: PeerChain) => unknown;
  /**
   * Gives the OCSP response to staple to our chain, whenever the peer asks for one in a full handshake. It is sent as
   * it is. A promise makes it a task.
   */
  selectStaple?: (chain: readonly Certificate[]) => StapleChoice | PromiseLike<StapleChoice>;
  /**
   * Whether to ask the peer for a stapled OCSP response. With `request`, one that is sent must be good, and a
   * certificate that promises one (RFC 7633) must have it. With `require`, every certificate must. `unchecked` only
   * hands it over. A client can staple in TLS 1.3 alone. Default: `none`.
   */
  peerStaple?: 'none' | 'request' | 'require' | 'unchecked';
  /** Goes on when path validation fails, and shows why in `session.trustError`. Anyone can then pose as the peer. */
  allowUntrustedPeer?: boolean;
  /** Keeps writing in TLS 1.2 after the peer's close_notify, until `closeOutbound`. TLS 1.3 always does. */
  allowHalfOpen?: boolean;
  /** Receives each line of an `SSLKEYLOGFILE`, with its newline. Whoever has them can read the connection. */
  keyLog?: (line: string) => void;
}

/** The options of a `TlsContext`. */
export interface TlsContextOptions extends ConnectionOptions {
  /** Our keys and chains. A server picks by name and by what the client supports, and otherwise takes the first. */
  credentials?: readonly Credential[];
  /** The trust anchors, or the contents of a file with them. Default for a client: Mozilla's. A server has no default. */
  roots?: Iterable<Certificate> | string | Uint8Array;
  /** If given, every certificate of the peer below the root needs a current CRL among these. */
  crls?: Iterable<Crl>;
  /** Accepts SHA-1 and DSA signatures, and RSA keys under 2,048 bits in the peer's chain. */
  allowLegacy?: boolean;
  /** Default: both. */
  versions?: readonly TlsVersion[];
  /** IANA or OpenSSL names, best first. A version that is left without a suite is off. */
  cipherSuites?: readonly string[];
  /** Key exchange groups, best first. A version that is left without a group is off. */
  groups?: readonly (string | CustomGroup)[];
  /** The schemes with which either side may sign the handshake, best first. */
  signatureSchemes?: readonly (string | CustomSignatureScheme)[];
  /** The schemes with which the peer's certificates may be signed. Default: whatever path validation accepts. */
  certificateSignatureSchemes?: readonly string[];
  /** Where a client keeps sessions, and a server those of TLS 1.2 clients that take no tickets. `false` keeps none. */
  sessionCache?: SessionStore | false;
  /** A server's ticket keys, or their secrets. Default: random ones that rotate. `false` issues no tickets. */
  ticketKeys?: TicketKeys | Uint8Array | readonly Uint8Array[] | false;
  /** For how long a session may be resumed. Default: a day. At most a week. */
  sessionLifetimeSeconds?: number;
  /** Whether a client makes TLS 1.3 look like a resumed TLS 1.2 (RFC 8446 §D.4). Default: true. */
  middleboxCompatibility?: boolean;
  /** After how many records TLS 1.3 updates its key by itself. Default, and most: 2^24. */
  recordsPerKey?: number;
  /** RFC 7627, for TLS 1.2. Without it a connection can neither be resumed nor export keys. Default: `preferred`. */
  extendedMasterSecret?: 'required' | 'preferred' | 'off';
  /** The provider that makes and holds every secret of TLS 1.2, such as a token. It turns TLS 1.3 and resumption off. */
  tls12Provider?: Provider;
  /** The time in milliseconds since 1970, for certificates and sessions. Default: `Date.now`. */
  clock?: () => number;
}

/** The options of `createClientEngine`. */
export interface ClientOptions extends Omit<ConnectionOptions, 'clientAuth'> {
  /** The host name or IP address that the server's certificate must be for. A name is also sent to the server. */
  serverName?: string;
  /** Set it to `false` to accept a trusted certificate for any host. Only then may `serverName` be left out. */
  verifyHostName?: boolean;
  /** A session from `onSession` to offer, in place of the cached one. */
  session?: Uint8Array;
  /** Tells apart in the cache servers that have one name, such as by their port. */
  sessionKey?: string;
  /** Receives each new session. The bytes hold its secret. */
  onSession?: (session: Uint8Array) => void;
}
