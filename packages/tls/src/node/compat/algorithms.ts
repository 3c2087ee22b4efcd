// The options of node:tls that choose versions and algorithms. Each selects the part that we support.
import { constants } from 'node:crypto';
import { GROUPS } from '../../algorithms/groups.ts';
import { type TlsVersion, VERSIONS } from '../../algorithms/versions.ts';
import { TlsConfigurationError } from '../../common/errors.ts';
import type { TlsContextOptions } from '../../config/options.ts';
import { availableSchemes } from '../../crypto/signatures.ts';
import { schemesOf } from '../algorithm-names.ts';
import { isSet } from '../options.ts';
import { argumentError, invalidValue, requireType } from './arguments.ts';
import { chooseCiphers } from './cipher-string.ts';
import { sslError } from './errors.ts';
import { defaults } from './native.ts';
import type { SecureContextOptions } from './options.ts';

/** Every version that node:tls has a name for, oldest first. */
const VERSION_NAMES = ['TLSv1', 'TLSv1.1', 'TLSv1.2', 'TLSv1.3'];

/** The oldest and newest version of each `secureProtocol`. What is left out has its default. */
const METHODS: Partial<Record<string, [oldest?: string, newest?: string]>> = {
  TLS: ['TLSv1', 'TLSv1.3'],
  SSLv23: [undefined, 'TLSv1.2'],
  TLSv1: ['TLSv1', 'TLSv1'],
  TLSv1_1: ['TLSv1.1', 'TLSv1.1'],
  TLSv1_2: ['TLSv1.2', 'TLSv1.2'],
};

/** Whether `secureOptions` has one of the `SSL_OP_` flags of node:crypto. */
export function hasFlag({ secureOptions }: SecureContextOptions, flag: string): boolean {
  return ((secureOptions ?? 0) & (constants[`SSL_OP_${flag}` as keyof typeof constants] as number)) !== 0;
}

/** Translates the options. `versions` is empty where they contradict each other, which in Node fails each handshake. */
export function algorithmsOf(options: SecureContextOptions): TlsContextOptions & { versions: TlsVersion[] } {
  const versions = versionsOf(options);
  const { ecdhCurve = defaults.DEFAULT_ECDH_CURVE || 'auto', sigalgs } = options;
  if (isSet(options.ciphers)) requireType('options.ciphers', options.ciphers, 'string');
  const ciphers = options.ciphers || defaults.DEFAULT_CIPHERS;
  if (/^:*$/.test(ciphers)) throw invalidValue('options.ciphers', ciphers.split(':'));
  const { suites, allowLegacy } = chooseCiphers(ciphers);
  const usable = suites.filter(({ version }) => versions.includes(version));
  if (usable.length === 0 && versions.length > 0) {
    const cause = new TlsConfigurationError(`ciphers has no suite for ${versions.join(' or ')} with ECDHE and an AEAD`);
    throw sslError('no cipher match', cause);
  }
  return {
    versions,
    allowLegacy,
    cipherSuites: usable.length > 0 ? usable.map(({ name }) => name) : undefined,
    groups: groupsOf(ecdhCurve),
    signatureSchemes: isSet(sigalgs) ? signatureSchemesOf(sigalgs) : undefined,
  };
}

function versionsOf(options: SecureContextOptions): TlsVersion[] {
  const { secureProtocol, minVersion, maxVersion } = options;
  const conflicting = minVersion ?? maxVersion;
  if (secureProtocol && isSet(conflicting)) {
    const message = `TLS protocol version ${JSON.stringify(conflicting)} conflicts with secureProtocol ${JSON.stringify(secureProtocol)}`;
    throw argumentError('ERR_TLS_PROTOCOL_VERSION_CONFLICT', message);
  }
  const range = secureProtocol ? rangeOf(secureProtocol) : [minVersion, maxVersion];
  const oldest = rankOf(range[0] ?? defaults.DEFAULT_MIN_VERSION, 'minimum');
  const newest = rankOf(range[1] ?? defaults.DEFAULT_MAX_VERSION, 'maximum');
  if (newest < VERSION_NAMES.indexOf('TLSv1.2')) {
    const code = secureProtocol ? 'ERR_TLS_INVALID_PROTOCOL_METHOD' : 'ERR_TLS_INVALID_PROTOCOL_VERSION';
    throw argumentError(code, `${VERSION_NAMES[newest]} is not supported: allow TLSv1.2 or TLSv1.3`);
  }
  const allowed = VERSION_NAMES.slice(oldest, newest + 1);
  return VERSIONS.filter(
    (version) => allowed.includes(version) && !hasFlag(options, `NO_${version.replace('.', '_')}`),
  );
}

function rangeOf(method: string): [oldest?: string, newest?: string] {
  const family = /^(\w+?)(?:_client|_server)?_method$/.exec(method)?.[1] ?? '';
  const range = Object.hasOwn(METHODS, family) && METHODS[family];
  if (range) return range;
  const message = /^SSLv[23]$/.test(family) ? `${family} methods disabled` : `Unknown method: ${method}`;
  throw argumentError('ERR_TLS_INVALID_PROTOCOL_METHOD', message);
}

function rankOf(version: string, bound: string): number {
  if (VERSION_NAMES.includes(version)) return VERSION_NAMES.indexOf(version);
  const message = `${JSON.stringify(version)} is not a valid ${bound} TLS protocol version`;
  throw argumentError('ERR_TLS_INVALID_PROTOCOL_VERSION', message);
}

/** OpenSSL 3.5 adds `/` between names, `*` and `?` before one, `-` to take one out, and `DEFAULT`. */
function groupsOf(ecdhCurve: string): string[] | undefined {
  requireType('options.ecdhCurve', ecdhCurve, 'string');
  if (ecdhCurve === 'auto') return undefined;
  const chosen = new Set<string>();
  for (const word of ecdhCurve.toLowerCase().split(/[:/]/)) {
    const wanted = word.replace(/^[*?-]+/, '');
    for (const { name, aliases } of GROUPS) {
      if (!['default', name, ...aliases].some((each) => each.toLowerCase() === wanted)) continue;
      if (word.startsWith('-')) chosen.delete(name);
      else chosen.add(name);
    }
  }
  if (chosen.size > 0) return [...chosen];
  throw argumentError('ERR_CRYPTO_OPERATION_FAILED', 'Failed to set ECDH curve', Error);
}

function signatureSchemesOf(sigalgs: string): string[] {
  requireType('options.sigalgs', sigalgs, 'string');
  if (sigalgs === '') throw invalidValue('options.sigalgs', sigalgs);
  const listed = sigalgs.split(':').flatMap((name) => schemesOf(name.replace(/^\?/, '').toLowerCase()));
  const usable = listed.filter((name) =>
    availableSchemes().some((scheme) => scheme.name.toLowerCase() === name.toLowerCase()),
  );
  if (usable.length > 0) return usable;
  throw sslError('no shared signature algorithms', new TlsConfigurationError('sigalgs has no scheme that we support'));
}
