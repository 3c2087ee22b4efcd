import { utf8 } from '@anycurve/internal/bytes';
import { optionalBoolean, optionalFunction, requireBytes, requireInteger, requireOneOf } from '../common/checks.ts';
import { TlsConfigurationError } from '../common/errors.ts';
import { HOST_NAME } from '../messages/extensions.ts';
import type { ClientOptions, ConnectionOptions } from './options.ts';

const MAX_PROTOCOLS = 32;
const STAPLE_POLICIES = ['none', 'request', 'require', 'unchecked'] as const;

const EITHER_SIDE = [
  'alpn',
  'selectCredential',
  'verifyPeer',
  'selectStaple',
  'peerStaple',
  'allowUntrustedPeer',
  'allowHalfOpen',
  'keyLog',
] as const;

/** The options that an engine may override. */
export const CONNECTION_OPTIONS: readonly string[] = [
  ...EITHER_SIDE,
  'clientAuth',
] satisfies (keyof ConnectionOptions)[];

/** The options of a client engine. */
export const CLIENT_OPTIONS: readonly string[] = [
  ...EITHER_SIDE,
  'serverName',
  'verifyHostName',
  'session',
  'sessionKey',
  'onSession',
] satisfies (keyof ClientOptions)[];

/** The options of one connection, checked. A client's `serverName` is in lower-case ASCII. */
export interface ConnectionSettings extends Readonly<ConnectionOptions>, Readonly<ClientOptions> {
  readonly clientAuth: 'none' | 'request' | 'require';
  readonly alpn: readonly string[];
}

/** Checks the options of a connection, and takes from `defaults` those that are not set. */
export function resolveConnection(options: ConnectionOptions, defaults: ConnectionOptions = {}): ConnectionSettings {
  return {
    clientAuth: requireOneOf('clientAuth', options.clientAuth ?? defaults.clientAuth ?? 'none', [
      'none',
      'request',
      'require',
    ]),
    alpn: options.alpn === undefined ? (defaults.alpn ?? []) : checkProtocols(options.alpn),
    selectCredential: optionalFunction('selectCredential', options.selectCredential ?? defaults.selectCredential),
    verifyPeer: optionalFunction('verifyPeer', options.verifyPeer ?? defaults.verifyPeer),
    selectStaple: optionalFunction('selectStaple', options.selectStaple ?? defaults.selectStaple),
    peerStaple: requireOneOf('peerStaple', options.peerStaple ?? defaults.peerStaple ?? 'none', STAPLE_POLICIES),
    allowUntrustedPeer: optionalBoolean(
      'allowUntrustedPeer',
      options.allowUntrustedPeer ?? defaults.allowUntrustedPeer,
    ),
    allowHalfOpen: optionalBoolean('allowHalfOpen', options.allowHalfOpen ?? defaults.allowHalfOpen),
    keyLog: optionalFunction('keyLog', options.keyLog ?? defaults.keyLog),
  };
}

/** Checks the options of a client's connection. */
export function resolveClient(options: ClientOptions, defaults: ConnectionOptions): ConnectionSettings {
  const settings = resolveConnection(options, defaults);
  const verifyHostName = optionalBoolean('verifyHostName', options.verifyHostName) ?? true;
  if (options.serverName === undefined && verifyHostName) {
    throw new TlsConfigurationError(
      "a client needs a serverName to check the server's certificate against, or else verifyHostName: false",
    );
  }
  if (options.sessionKey !== undefined && typeof options.sessionKey !== 'string')
    throw new TlsConfigurationError('sessionKey must be a string');
  return {
    serverName: options.serverName === undefined ? undefined : normalizeHost(options.serverName),
    verifyHostName,
    session: options.session === undefined ? undefined : requireBytes(options.session, 'session'),
    sessionKey: options.sessionKey,
    onSession: optionalFunction('onSession', options.onSession),
    ...settings,
  };
}

/** Whether we ask the peer for a stapled OCSP response. */
export function asksForStaple({ peerStaple = 'none' }: ConnectionSettings): boolean {
  return peerStaple !== 'none';
}

/** Whether a host is an IP address, which is never sent as a server name (RFC 6066 §3). */
export function isIpAddress(host: string): boolean {
  return host.includes(':') || /^\d+(\.\d+){3}$/.test(host);
}

function normalizeHost(given: string): string {
  const host = typeof given === 'string' ? given.replace(/^\[(.*)\]$/, '$1').replace(/\.$/, '') : '';
  if (/^[\da-f:.]{2,45}$/i.test(host) || HOST_NAME.test(host)) {
    if (!host.includes(':') || URL.canParse(`http://[${host}]`)) return host.toLowerCase();
  } else if (/^([\w.-]|\P{ASCII})+$/u.test(host) && URL.canParse(`http://${host}`)) {
    const ascii = new URL(`http://${host}`).hostname;
    if (HOST_NAME.test(ascii)) return ascii;
  }
  throw new TlsConfigurationError(
    `serverName must be a host name or an IP address, without a port, not ${JSON.stringify(given)}`,
  );
}

function checkProtocols(names: readonly string[]): readonly string[] {
  if (!Array.isArray(names) || names.some((name) => typeof name !== 'string'))
    throw new TlsConfigurationError('alpn must be an array of strings');
  requireInteger('the number of protocols in alpn', names.length, 0, MAX_PROTOCOLS);
  for (const name of names) requireInteger('the length of a protocol in alpn', utf8(name).length, 1, 255);
  return [...names];
}
