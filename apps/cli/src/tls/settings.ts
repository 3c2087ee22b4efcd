import { ECParameterSpec } from '@anycurve/spi';
import type { SecureContextOptions, TLSSocketOptions } from '@anycurve/tls/node';
import { loadEach } from '../load/items.ts';
import { loadCredential } from '../load/keys.ts';
import { UsageError } from '../shell/errors.ts';
import type { Shell } from '../shell/shell.ts';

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
  allowLegacy?: boolean;
  timeout: number;
  tls12InToken?: boolean;
}

type Settings = SecureContextOptions & Pick<TLSSocketOptions, 'ALPNProtocols' | 'handshakeTimeout' | 'allowHalfOpen'>;

/** Reads the files that the options name, and gives the settings of either end. */
export async function loadSettings(shell: Shell, options: ProtocolOptions): Promise<Settings> {
  const { cert, key, groups, cipherSuites, signatureSchemes, allowLegacy } = options;
  if (key !== undefined && cert === undefined) throw new UsageError('--key needs --cert');
  if (options.timeout === 0) throw new UsageError('--timeout must be more than 0');
  const credential = cert === undefined ? undefined : await loadCredential(shell, cert, key, '--key');
  const curve = credential?.key.getParams();
  if (curve instanceof ECParameterSpec && curve.name === undefined) {
    throw new UsageError(`--cert: TLS has no code point for ${curve}: use a key on a named curve`);
  }
  const tls12Provider = options.tls12InToken ? credential?.key.getProvider() : undefined;
  if (options.tls12InToken && !tls12Provider) throw new UsageError('--tls12-in-token needs a pkcs11: URI as --key');
  const crls = options.crl && (await loadEach(shell, options.crl, 'crl'));
  return {
    credentials: credential && [credential],
    versions: options.tls && [`TLSv${options.tls}`],
    groups,
    cipherSuites,
    signatureSchemes,
    crls: crls?.map(({ crl }) => crl),
    allowLegacy,
    tls12Provider,
    ALPNProtocols: options.alpn,
    handshakeTimeout: Math.ceil(options.timeout * 1000),
    allowHalfOpen: true,
  };
}

/** Writes an address as HOST:PORT. */
export function formatAddress(host: string | undefined, port: number | undefined): string {
  return `${host?.includes(':') ? `[${host}]` : (host ?? 'unknown')}:${port ?? 0}`;
}
