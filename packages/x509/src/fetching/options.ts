import { invalidArgument } from '../errors.ts';
import { checkOptions, instanceOf, is, type Rule, type Rules } from '../options.ts';
import { CHAIN_RULES, type VerifyChainOptions } from '../path/verify-chain.ts';
import { FetchCache } from './cache.ts';

/** What one call of `verifyChainAsync` may spend on fetching. */
export interface FetchLimits {
  /** The milliseconds for one address, with its redirects and its whole body. By default 10,000. */
  timeoutMs?: number;
  /** The milliseconds for all addresses together. By default 30,000. */
  totalTimeoutMs?: number;
  /** The calls of `fetch`, redirects included. By default 20. */
  requests?: number;
  /** The redirects that are followed from one address. By default 3. */
  redirects?: number;
  /** The bytes of all fetched CRLs together. By default 64 MiB. */
  crlBytes?: number;
}

/** What `verifyChainAsync` may fetch, and how. */
export interface FetchOptions {
  /** The function that makes each request, such as the global `fetch`. Without it nothing is fetched. */
  fetch?: (url: string, init: RequestInit) => Promise<Response>;
  /** Fetch OCSP responses and CRLs for the certificates of a valid path. By default true. */
  fetchStatus?: boolean;
  /** Fetch missing issuers. Whoever made the certificate chooses those addresses, so by default false. */
  fetchIssuers?: boolean;
  /** Let a missing issuer's address, or a redirect to another host, lead to this machine or a private network. */
  allowLocalAddresses?: boolean;
  /** Send a nonce, and accept only responses that repeat it. Most public responders do not, so by default false. */
  ocspNonce?: boolean;
  /** Where to keep what is fetched, for later calls. By default nowhere. */
  cache?: FetchCache;
  /** Other limits than the default ones. */
  fetchLimits?: FetchLimits;
  /** Ends the call, which then rejects with the signal's reason. */
  signal?: AbortSignal;
}

/** The options of `verifyChain`, and those for fetching. */
export interface VerifyChainAsyncOptions extends VerifyChainOptions, FetchOptions {}

/** Timers take no more than this. */
const MAX_LIMIT = 2 ** 31 - 1;

const WHOLE: Rule = [
  'a whole number from 0 to 2^31 - 1',
  (value) => Number.isInteger(value) && Number(value) >= 0 && Number(value) <= MAX_LIMIT,
];

/** Checks the options, and parts them into those of `verifyChain` and the others. */
export function splitOptions(options: VerifyChainAsyncOptions): [VerifyChainOptions, FetchOptions] {
  const rules: Rules<FetchOptions> = {
    fetch: is.function,
    fetchStatus: is.boolean,
    fetchIssuers: is.boolean,
    allowLocalAddresses: is.boolean,
    ocspNonce: is.boolean,
    cache: instanceOf(FetchCache, 'a FetchCache'),
    fetchLimits: is.object,
    signal: ['an AbortSignal', (value) => typeof (value as AbortSignal | null)?.throwIfAborted === 'function'],
  };
  checkOptions('verifyChainAsync', options, { ...CHAIN_RULES, ...rules });
  const entries = Object.entries(options).filter(([, value]) => value !== undefined);
  const fetching = entries.filter(([name]) => Object.hasOwn(rules, name));
  // Whoever asks for a cache or for issuers expects a check that would not be made.
  const idle = options.fetch ? undefined : fetching.find(([name, value]) => name !== 'signal' && value !== false);
  if (idle) throw invalidArgument(`verifyChainAsync: ${idle[0]} needs fetch`);
  const others = entries.filter((entry) => !fetching.includes(entry));
  return [Object.fromEntries(others) as unknown as VerifyChainOptions, Object.fromEntries(fetching)];
}

/** Checks the limits, and fills in their defaults. */
export function resolveLimits(limits: FetchLimits = {}): Required<FetchLimits> {
  const rules = { timeoutMs: WHOLE, totalTimeoutMs: WHOLE, requests: WHOLE, redirects: WHOLE, crlBytes: WHOLE };
  checkOptions('fetchLimits', limits, rules);
  const { timeoutMs = 10_000, totalTimeoutMs = 30_000, requests = 20, redirects = 3, crlBytes = 64 * 2 ** 20 } = limits;
  return { timeoutMs, totalTimeoutMs, requests, redirects, crlBytes };
}
