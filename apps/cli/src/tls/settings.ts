import type { Pkcs11Provider } from '@anycurve/pkcs11';
import { ECParameterSpec, type PrivateKey } from '@anycurve/spi';
import type { SecureContextOptions, TLSSocketOptions } from '@anycurve/tls/node';
import { loadCrls } from '../load/items.ts';
import { loadCredential } from '../load/keys.ts';
import { UsageError } from '../shell/errors.ts';
import type { Shell } from '../shell/shell.ts';
import { loadStaple } from './staple.ts';

/** The options that `tls connect` and `tls serve` share. */
export interface ProtocolOptions {
  cert?: string;
  key?: string;
  tls?: '1.2' | '1.3';
  groups?: string[];
  cipherSuites?: string[];
  signatureSchemes?: string[];
  alpn?: string[];
  crl?: string[];
  staple?: string;
  peerStaple?: 'request' | 'require';
  allowLegacy?: boolean;
  timeout: number;
  tls12InToken?: boolean;
  extendedMasterSecret: 'required' | 'preferred' | 'off';
}

type Settings = SecureContextOptions &
  Pick<TLSSocketOptions, 'ALPNProtocols' | 'handshakeTimeout' | 'allowHalfOpen' | 'selectStaple' | 'peerStaple'>;

/** Reads the files that the options name, and gives the settings of either end. */
export async function loadSettings(shell: Shell, options: ProtocolOptions): Promise<Settings> {
  const { cert, key, staple, groups, cipherSuites, signatureSchemes, allowLegacy } = options;
  if (key !== undefined && cert === undefined) throw new UsageError('--key needs --cert');
  if (staple !== undefined && cert === undefined) throw new UsageError('--staple needs --cert');
  if (options.timeout === 0) throw new UsageError('--timeout must be more than 0');
  const credential = cert === undefined ? undefined : await loadCredential(shell, cert, key, '--key');
  const curve = credential?.key.getParams();
  if (curve instanceof ECParameterSpec && curve.name === undefined) {
    throw new UsageError(`--cert: TLS has no code point for ${curve}: use a key on a named curve`);
  }
  return {
    credentials: credential && [credential],
    versions: options.tls && [`TLSv${options.tls}`],
    groups,
    cipherSuites,
    signatureSchemes,
    crls: options.crl && (await loadCrls(shell, options.crl)),
    selectStaple: credential && staple !== undefined ? await loadStaple(shell, staple, credential.chain[0]) : undefined,
    peerStaple: options.peerStaple,
    allowLegacy,
    tls12Provider: options.tls12InToken ? tokenForSecrets(credential?.key, options) : undefined,
    extendedMasterSecret: options.extendedMasterSecret,
    ALPNProtocols: options.alpn,
    handshakeTimeout: Math.ceil(options.timeout * 1000),
    allowHalfOpen: true,
  };
}

/** Refuses at the start a token with which every handshake would fail. */
function tokenForSecrets(key: PrivateKey | undefined, { extendedMasterSecret }: ProtocolOptions): Pkcs11Provider {
  const provider = key?.getProvider() as Pkcs11Provider | undefined;
  if (!provider?.token) throw new UsageError('--tls12-in-token needs a pkcs11: URI as --key');
  const token = `--tls12-in-token: the token "${provider.token.label}"`;
  if (!provider.getService('KDF', 'TLS12-PRF-SHA256')) {
    throw new UsageError(
      `${token} lacks the TLS 1.2 mechanisms (CKR_MECHANISM_INVALID): use its key without this option`,
    );
  }
  if (provider.hasExtendedMasterSecret || extendedMasterSecret === 'off') return provider;
  throw new UsageError(
    `${token} cannot derive the extended master secret (CKR_MECHANISM_INVALID): add --extended-master-secret off to do without`,
  );
}
