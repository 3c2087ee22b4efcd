import { randomBytes } from 'node:crypto';
import { concat, utf8 } from '@anycurve/internal/bytes';
import type { Certificate, Crl } from '@anycurve/x509';
import { TlsConfigurationError } from '../../common/errors.ts';
import type { TlsContextOptions } from '../../config/options.ts';
import { resolveSettings, type Settings } from '../../config/settings.ts';
import { FULL_SOURCES } from '../../engine/full-context.ts';
import { MAX_LIFETIME_SECONDS } from '../../session/session-state.ts';
import { TicketKeys } from '../../session/ticket-keys.ts';
import type { KeyAndChain } from '../key-files.ts';
import { isSet } from '../options.ts';
import { algorithmsOf, hasFlag } from './algorithms.ts';
import {
  fileContents,
  invalidValue,
  nodeError,
  requireObject,
  requireType,
  requireWhole,
  viewBytes,
} from './arguments.ts';
import { Authorities, defaultAuthorities } from './authorities.ts';
import { readAuthorities, readPairs, readPfx, readRevocations } from './key-material.ts';
import { OWN_OPTIONS, type SecureContextOptions } from './options.ts';
import { refuseEngines, refuseProtections } from './refusals.ts';

/** The length of `ticketKeys` in node:tls. */
export const TICKET_KEYS_BYTES = 48;
const MAX_INT32 = 2 ** 31 - 1;
const LEGACY_SERVER_FLAGS = ['LEGACY_SERVER_CONNECT', 'ALLOW_UNSAFE_LEGACY_RENEGOTIATION'];

/** What a `SecureContext` holds. It has those methods of Node's native object that programs are known to call. */
export class ContextState {
  /** @internal Whether a server follows its own order of suites. */
  readonly honorsCipherOrder: boolean;
  /** @internal Whether a client takes a server without secure renegotiation. */
  readonly allowsLegacyServer: boolean;
  /** @internal Whether the options leave any version at all. */
  readonly hasVersions: boolean;
  /** @internal Sessions are shared only between contexts that have the same. */
  readonly sessionIdContext: Uint8Array;
  readonly #options: TlsContextOptions & { crls: Crl[] | undefined };
  readonly #pairs: KeyAndChain[];
  readonly #allowsPartialChain: boolean;
  readonly #ticketKeys = new TicketKeys();
  #ticketSecret: Buffer | undefined;
  #authorities: Authorities;
  #settings: Settings;

  /** @internal */
  constructor(options: SecureContextOptions) {
    checkPlainOptions(options);
    const { versions, ...algorithms } = algorithmsOf(options);
    const { ca, sessionTimeout, sessionIdContext, ticketKeys } = options;
    this.hasVersions = versions.length > 0;
    this.honorsCipherOrder = Boolean(options.honorCipherOrder) || hasFlag(options, 'CIPHER_SERVER_PREFERENCE');
    this.allowsLegacyServer = LEGACY_SERVER_FLAGS.some((flag) => hasFlag(options, flag));
    this.sessionIdContext = utf8(sessionIdContext ?? '');
    this.#allowsPartialChain = Boolean(options.allowPartialTrustChain);
    this.#authorities = ca ? new Authorities(readAuthorities(ca), this.#allowsPartialChain) : defaultAuthorities();
    const pairs = readPairs(options);
    const store = readPfx(options);
    this.#pairs = [...pairs, ...store.pairs];
    this.#trustToo(store.trusted);
    this.#options = {
      ...algorithms,
      versions: this.hasVersions && !options.tls12Provider ? versions : undefined,
      crls: readRevocations(options.crl),
      sessionCache: false,
      ticketKeys: hasFlag(options, 'NO_TICKET') ? false : this.#ticketKeys,
      sessionLifetimeSeconds: sessionTimeout ? Math.min(sessionTimeout, MAX_LIFETIME_SECONDS) : undefined,
      ...Object.fromEntries(OWN_OPTIONS.filter((name) => isSet(options[name])).map((name) => [name, options[name]])),
    };
    if (options.tls12Provider && !versions.includes('TLSv1.2')) this.hasVersions = false;
    if (ticketKeys) this.setTicketKeys(ticketKeys);
    else if (sessionIdContext) this.setTicketKeys(randomBytes(TICKET_KEYS_BYTES));
    this.#settings = this.#resolve();
  }

  /** @internal */
  get settings(): Settings {
    return this.#settings;
  }

  /** @internal */
  get authorities(): Authorities {
    return this.#authorities;
  }

  /**
   * Trusts the certificates of one more file.
   *
   * @throws Node's own `TypeError`: `ERR_INVALID_ARG_TYPE` unless it is given text or bytes.
   */
  addCACert(certificates: string | Uint8Array): void {
    this.#trustToo(readAuthorities(certificates));
    this.#settings = this.#resolve();
  }

  /** Returns the secret that seals tickets. Keys then stop rotating by themselves. */
  getTicketKeys(): Buffer {
    return Buffer.from(this.#ticketSecret ?? this.#ticketKeys.share());
  }

  /**
   * Replaces the secret, which ends all earlier tickets.
   *
   * @throws Node's own `TypeError`: `ERR_INVALID_ARG_TYPE` unless it is given bytes. A `TlsConfigurationError` if they
   * and the `sessionIdContext` are fewer than 32.
   */
  setTicketKeys(secret: Uint8Array): void {
    this.#ticketSecret = Buffer.from(viewBytes('keys', secret));
    this.#ticketKeys.replace([concat([this.#ticketSecret, this.sessionIdContext])]);
  }

  #trustToo(certificates: readonly Certificate[]): void {
    if (certificates.length === 0 && !this.#allowsPartialChain) return;
    this.#authorities = new Authorities([...this.#authorities.all, ...certificates], this.#allowsPartialChain);
  }

  #resolve(): Settings {
    const { roots, intermediates } = this.#authorities;
    // As in OpenSSL, a certificate that comes alone is sent with its issuers from `ca`.
    const credentials = this.#pairs.map(({ key, chain }) => ({
      key,
      chain: chain.length === 1 ? this.#authorities.follow(chain) : chain,
    }));
    try {
      return resolveSettings({ ...this.#options, credentials, roots, intermediates }, FULL_SOURCES);
    } catch (error) {
      if (!(error instanceof TlsConfigurationError)) throw error;
      throw nodeError('ERR_INVALID_ARG_VALUE', error.message, error, TypeError);
    }
  }
}

function checkPlainOptions(options: SecureContextOptions): void {
  requireObject('options', options);
  refuseProtections(options);
  refuseEngines(options);
  const { secureOptions, sessionIdContext, sessionTimeout, ticketKeys, dhparam } = options;
  if (secureOptions) requireWhole('secureOptions', secureOptions, Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER);
  if (isSet(dhparam)) fileContents('options.dhparam', dhparam);
  if (isSet(sessionIdContext)) requireType('options.sessionIdContext', sessionIdContext, 'string');
  if (isSet(sessionTimeout)) requireWhole('options.sessionTimeout', sessionTimeout, 0, MAX_INT32);
  if (isSet(ticketKeys) && viewBytes('options.ticketKeys', ticketKeys).length !== TICKET_KEYS_BYTES)
    throw invalidValue('options.ticketKeys', ticketKeys.byteLength, `must be exactly ${TICKET_KEYS_BYTES} bytes`);
}
