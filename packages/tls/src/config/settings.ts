import { isBytes } from '@anycurve/internal/arguments';
import type { Provider } from '@anycurve/spi';
import { optionalBoolean, optionalFunction, requireInteger, requireMethods, requireOneOf } from '../common/checks.ts';
import { TlsConfigurationError } from '../common/errors.ts';
import { includeTlsAlgorithms } from '../crypto/included.ts';
import { type Identity, identityOf } from '../identity/identity.ts';
import { CORE_SOURCES, type Sources } from '../identity/sources.ts';
import { Trust, type TrustOptions } from '../identity/trust.ts';
import { MAX_RECORDS_PER_KEY } from '../record/protection.ts';
import { SessionCache, type SessionStore } from '../session/session-cache.ts';
import { MAX_LIFETIME_SECONDS } from '../session/session-state.ts';
import { TicketKeys } from '../session/ticket-keys.ts';
import { type Algorithms, chooseAlgorithms } from './algorithm-choice.ts';
import type { ConnectionOptions, TlsContextOptions } from './options.ts';

const DEFAULT_LIFETIME_SECONDS = 24 * 3600;

/** The options that only a context has. */
export const CONTEXT_OPTIONS: readonly string[] = [
  'credentials',
  'roots',
  'crls',
  'allowLegacy',
  'versions',
  'cipherSuites',
  'groups',
  'signatureSchemes',
  'certificateSignatureSchemes',
  'sessionCache',
  'ticketKeys',
  'sessionLifetimeSeconds',
  'middleboxCompatibility',
  'recordsPerKey',
  'extendedMasterSecret',
  'tls12Provider',
  'clock',
] satisfies Exclude<keyof TlsContextOptions, keyof ConnectionOptions>[];

/** The options of a context, checked and with their defaults. They never change. */
export interface Settings extends Algorithms {
  readonly sources: Sources;
  readonly identities: readonly Identity[];
  readonly trust: Trust;
  readonly sessionCache: SessionStore | undefined;
  readonly ticketKeys: TicketKeys | undefined;
  readonly sessionLifetimeSeconds: number;
  readonly middleboxCompatibility: boolean;
  readonly recordsPerKey: number;
  readonly extendedMasterSecret: 'required' | 'preferred' | 'off';
  readonly tls12Provider: Provider | undefined;
  now(): number;
}

/** Checks the options of a context. */
export function resolveSettings(options: TlsContextOptions & TrustOptions, sources: Sources = CORE_SOURCES): Settings {
  includeTlsAlgorithms();
  const {
    credentials = [],
    sessionLifetimeSeconds = DEFAULT_LIFETIME_SECONDS,
    recordsPerKey = MAX_RECORDS_PER_KEY,
  } = options;
  if (!Array.isArray(credentials)) throw new TlsConfigurationError('credentials must be an array of { key, chain }');
  const algorithms = chooseAlgorithms(options);
  const clock = optionalFunction('clock', options.clock);
  return {
    ...algorithms,
    sources,
    identities: credentials.map((credential) => identityOf(credential, sources)),
    trust: new Trust(options, algorithms.certificateSchemes, sources),
    sessionCache: resolveCache(options.sessionCache),
    ticketKeys: resolveTicketKeys(options.ticketKeys),
    sessionLifetimeSeconds: requireInteger('sessionLifetimeSeconds', sessionLifetimeSeconds, 1, MAX_LIFETIME_SECONDS),
    middleboxCompatibility: optionalBoolean('middleboxCompatibility', options.middleboxCompatibility) ?? true,
    recordsPerKey: requireInteger('recordsPerKey', recordsPerKey, 1, MAX_RECORDS_PER_KEY),
    extendedMasterSecret: requireOneOf('extendedMasterSecret', options.extendedMasterSecret ?? 'preferred', [
      'required',
      'preferred',
      'off',
    ]),
    tls12Provider: options.tls12Provider,
    now: () => Math.floor(clock ? clock() : Date.now()),
  };
}

function resolveCache(given: SessionStore | false = new SessionCache()): SessionStore | undefined {
  if (given === false) return undefined;
  return requireMethods('sessionCache', given, 'false or a SessionStore', 'get', 'set', 'delete');
}

function resolveTicketKeys(given: TlsContextOptions['ticketKeys'] = new TicketKeys()): TicketKeys | undefined {
  if (given === false) return undefined;
  if (given instanceof TicketKeys) return given;
  return new TicketKeys(isBytes(given) ? [given] : given);
}
