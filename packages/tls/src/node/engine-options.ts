// Turns the options of node:tls that belong to one connection into those of an engine.
import { isBytes } from '@anycurve/internal/arguments';
import { fromUtf8 } from '@anycurve/internal/bytes';
import { optionalFunction, unsupportedOption } from '../common/checks.ts';
import { TlsConfigurationError, type TlsError } from '../common/errors.ts';
import type { ClientOptions, ConnectionOptions, PeerChain } from '../config/options.ts';
import { TlsContext } from '../engine/context.ts';
import type { Credential } from '../identity/identity.ts';
import { rejection } from '../identity/trust.ts';
import { toLegacyChain } from './legacy-certificate.ts';
import { isSet } from './options.ts';
import { requireSecureContext, type SecureContext } from './secure-context.ts';
import type { TLSSocketOptions } from './socket-options.ts';

/** The options of a context that `SNICallback` can change. */
const PER_NAME_OPTIONS = ['key', 'cert', 'pfx', 'passphrase', 'credentials'];

/** `onIdentityError` hears of a refusal by `checkServerIdentity` that `rejectUnauthorized: false` lets pass. */
export function clientOptionsOf(
  options: TLSSocketOptions,
  onIdentityError: (error: TlsError | undefined) => void,
): ClientOptions {
  const serverName = options.servername || options.host || 'localhost';
  const check = optionalFunction('checkServerIdentity', options.checkServerIdentity ?? undefined);
  const common = { serverName, session: options.session ?? undefined, ...commonOptionsOf(options) };
  if (!check) return common;
  if (options.secureContext instanceof TlsContext)
    throw unsupportedOption('checkServerIdentity', 'it would replace the verifyPeer of a TlsContext, so check there');
  const verifyPeer = (peer: PeerChain): unknown => {
    const error = peer.trustError ? undefined : check(serverName, toLegacyChain(peer.certificates));
    if (error && !common.allowUntrustedPeer) throw rejection('server', error);
    onIdentityError(error ? rejection('server', error) : undefined);
    return options.verifyPeer?.(peer);
  };
  return { ...common, verifyHostName: false, verifyPeer };
}

/** `requestCert` requires a certificate unless `rejectUnauthorized` is off, as in `node:tls`. */
export function serverOptionsOf(options: TLSSocketOptions): ConnectionOptions {
  const { requestCert, rejectUnauthorized, selectCredential } = options;
  const SNICallback = optionalFunction('SNICallback', options.SNICallback ?? undefined);
  const whenAsking = rejectUnauthorized === false ? 'request' : 'require';
  const common: ConnectionOptions = { clientAuth: requestCert ? whenAsking : undefined, ...commonOptionsOf(options) };
  if (!SNICallback) return common;
  if (selectCredential) throw new TlsConfigurationError('SNICallback and selectCredential cannot both be given');
  const ask = (name: string): Promise<SecureContext | undefined> =>
    new Promise((resolve, reject) => SNICallback(name, (error, context) => (error ? reject(error) : resolve(context))));
  return {
    ...common,
    selectCredential: ({ serverName }) =>
      serverName === undefined
        ? undefined
        : ask(serverName).then((context) => (context ? credentialsForName(context) : undefined)),
  };
}

/** Returns the credentials of a context that was chosen by name, which must have nothing else to say. */
export function credentialsForName(context: SecureContext): readonly Credential[] {
  const { optionNames, credentials } = requireSecureContext(context);
  const ignored = optionNames.find((name) => !PER_NAME_OPTIONS.includes(name));
  if (ignored)
    throw unsupportedOption(ignored, 'a context that is chosen by name can only bring keys and certificates');
  return credentials;
}

function commonOptionsOf({
  ALPNProtocols,
  rejectUnauthorized,
  verifyPeer,
  selectCredential,
  selectStaple,
  peerStaple,
}: TLSSocketOptions): ConnectionOptions {
  return {
    alpn: isSet(ALPNProtocols) ? protocolsOf(ALPNProtocols) : undefined,
    allowUntrustedPeer: isSet(rejectUnauthorized) ? rejectUnauthorized === false : undefined,
    // The stream decides when its own side ends.
    allowHalfOpen: true,
    verifyPeer,
    selectCredential,
    selectStaple,
    peerStaple,
  };
}

/** Reads `ALPNProtocols`. */
export function protocolsOf(given: NonNullable<TLSSocketOptions['ALPNProtocols']>): string[] {
  if (Array.isArray(given)) return given.map((name) => (isBytes(name) ? fromUtf8(name) : name));
  if (!isBytes(given)) throw new TlsConfigurationError('ALPNProtocols must be an array of names, or their wire form');
  const names: string[] = [];
  for (let offset = 0; offset < given.length; offset += 1 + given[offset]) {
    if (offset + given[offset] >= given.length)
      throw new TlsConfigurationError('ALPNProtocols ends in the middle of a name');
    names.push(fromUtf8(given.subarray(offset + 1, offset + 1 + given[offset])));
  }
  return names;
}
