import type { PrivateKey } from '@anycurve/spi';
import type { Certificate, Crl } from '@anycurve/x509';
import type { TlsVersion } from '../algorithms/versions.ts';
import { refuseUnknownOptions, unsupportedOption } from '../common/checks.ts';
import type { ConnectionOptions, TlsContextOptions } from '../config/options.ts';
import { CONTEXT_OPTIONS } from '../config/settings.ts';

/** The contents of a file, in any format that `@anycurve/x509` reads. */
export type FileContents = string | Uint8Array;

/** One value, or several. */
export type OneOrMore<Value> = Value | readonly Value[];

/** The options of `node:tls` that make a context, and those of `TlsContext` that it has no name for. */
export interface SecureContextOptions extends Omit<TlsContextOptions, keyof ConnectionOptions> {
  /** Private keys. Each is paired with the chain in `cert` that certifies it. */
  key?: OneOrMore<FileContents | PrivateKey | { pem: FileContents; passphrase?: string }>;
  /** One chain for each key, its own certificate first. An array of `Certificate` objects is one chain. */
  cert?: OneOrMore<FileContents | Certificate>;
  /** Key stores in PKCS#12, in place of `key` and `cert`. */
  pfx?: OneOrMore<FileContents | { buf: FileContents; passphrase?: string }>;
  /** The password of `key` or `pfx`. */
  passphrase?: string;
  /** The trust anchors. Default: Mozilla's and `NODE_EXTRA_CA_CERTS`. */
  ca?: OneOrMore<FileContents | Certificate>;
  /** Revocation lists. If given, every certificate of the peer below the root needs one. */
  crl?: OneOrMore<FileContents | Crl>;
  /** The oldest version. */
  minVersion?: TlsVersion;
  /** The newest version. */
  maxVersion?: TlsVersion;
  /** Names of suites with colons between them. OpenSSL's keywords, such as `HIGH`, are refused. */
  ciphers?: string;
  /** Names of groups with colons between them, or `auto`. */
  ecdhCurve?: string;
  /** Names of signature schemes with colons between them. */
  sigalgs?: string;
  /** A server always follows its own order. */
  honorCipherOrder?: true;
  /** For how many seconds a session may be resumed. */
  sessionTimeout?: number;
}

/** The options that go to the TCP connection as they are. */
export const TCP_OPTIONS = [
  'port',
  'localAddress',
  'localPort',
  'family',
  'hints',
  'lookup',
  'noDelay',
  'keepAlive',
  'keepAliveInitialDelay',
  'autoSelectFamily',
  'autoSelectFamilyAttemptTimeout',
] as const;

const NODE_CONTEXT_OPTIONS = [
  'key',
  'cert',
  'pfx',
  'passphrase',
  'ca',
  'crl',
  'minVersion',
  'maxVersion',
  'ciphers',
  'ecdhCurve',
  'sigalgs',
  'honorCipherOrder',
  'sessionTimeout',
];
/** The options of a socket, beside those of its context. */
export const EITHER_ROLE = [
  'secureContext',
  'ALPNProtocols',
  'rejectUnauthorized',
  'verifyPeer',
  'selectCredential',
  'selectStaple',
  'peerStaple',
  'handshakeTimeout',
  'allowHalfOpen',
  'highWaterMark',
];
/** Those that only a client has. */
export const CLIENT_ROLE = ['servername', 'host', 'checkServerIdentity', 'session', 'signal'];
/** Those that only a server has. */
export const SERVER_ROLE = ['requestCert', 'SNICallback'];

/** What `node:http` and undici leave in the options that they hand to a function that connects. */
const HTTP_OPTIONS = [
  'hostname',
  'protocol',
  'method',
  'headers',
  'auth',
  'agent',
  'createConnection',
  'defaultPort',
  'setHost',
  'socketPath',
  'httpSocket',
  'href',
  'origin',
  'pathname',
  'search',
  'hash',
];

const KNOWN = {
  context: [],
  // Programs give `requestCert` to a client's socket too, which always asks for a certificate.
  clientSocket: [...EITHER_ROLE, ...CLIENT_ROLE, 'isServer', 'requestCert'],
  serverSocket: [...EITHER_ROLE, ...SERVER_ROLE, 'isServer', 'signal'],
  connect: [...EITHER_ROLE, ...CLIENT_ROLE, ...TCP_OPTIONS, ...HTTP_OPTIONS, 'path', 'socket', 'timeout'],
  server: [...EITHER_ROLE, ...SERVER_ROLE, 'noDelay', 'keepAlive', 'keepAliveInitialDelay'],
} satisfies Record<string, string[]>;

/** The options of `node:tls` that we do not have, and what to do instead. */
const REFUSED: Record<string, string | undefined> = {
  ALPNCallback: 'list the protocols in ALPNProtocols',
  allowPartialTrustChain: 'any certificate in ca is a trust anchor already',
  clientCertEngine: 'give key a PrivateKey of a provider',
  privateKeyEngine: 'give key a PrivateKey of a provider',
  privateKeyIdentifier: 'give key a PrivateKey of a provider',
  dhparam: 'there is no finite-field key exchange',
  minDHSize: 'there is no finite-field key exchange',
  enableTrace: 'listen to keylog, and use a packet analyser',
  secureProtocol: 'use minVersion and maxVersion',
  secureOptions: undefined,
  sessionIdContext: 'servers share sessions exactly if they share ticketKeys or sessionCache',
  pskCallback: undefined,
  pskIdentityHint: undefined,
  requestOCSP: 'use peerStaple, and find the response in tlsSession.staple',
  onread: undefined,
};

/** Whether an option is one of those that make a context. */
export function isContextOption(name: string): boolean {
  return NODE_CONTEXT_OPTIONS.includes(name) || CONTEXT_OPTIONS.includes(name);
}

/** Refuses every option that would otherwise be ignored. */
export function checkOptions(options: object, use: keyof typeof KNOWN): void {
  // node:https passes on every option of the request, the application's own too.
  const isFromHttps = use === 'connect' && ('_agentKey' in options || '_defaultAgent' in options);
  const known: readonly string[] = KNOWN[use];
  refuseUnknownOptions(
    options,
    (name) => isFromHttps || isContextOption(name) || known.includes(name) || Object.hasOwn(REFUSED, name),
  );
  for (const [name, value] of Object.entries(options)) {
    if (Object.hasOwn(REFUSED, name) && value) throw unsupportedOption(name, REFUSED[name]);
  }
}

/** Whether an option is set. `node:tls` takes null for "not set". */
export function isSet<Value>(value: Value): value is NonNullable<Value> {
  return value !== undefined && value !== null;
}
