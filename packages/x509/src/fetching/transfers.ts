import { concat } from '@anycurve/internal/bytes';
import { Budget } from '../limits.ts';
import { isLocal, parseAddress } from './addresses.ts';
import { type FetchLimits, type FetchOptions, resolveLimits } from './options.ts';

const REDIRECTS = [301, 302, 303, 307, 308];

/** One thing to fetch. */
export interface Transfer {
  url: URL;
  /** Whether a trusted CA has signed the address. */
  isVouchedFor: boolean;
  maxBytes: number;
  /** An OCSP request, which is posted (RFC 6960 §A.1). */
  body?: Uint8Array<ArrayBuffer>;
}

/** The HTTP requests of one validation, held to its limits. */
export class Transfers {
  readonly limits: Required<FetchLimits>;
  readonly #fetch: NonNullable<FetchOptions['fetch']>;
  readonly #options: FetchOptions;
  readonly #requests: Budget;
  #millisecondsLeft: number;

  constructor(fetch: NonNullable<FetchOptions['fetch']>, options: FetchOptions) {
    this.limits = resolveLimits(options.fetchLimits);
    // The browser's `fetch` must not be called as a method.
    this.#fetch = (url, init) => fetch(url, init);
    this.#options = options;
    this.#requests = new Budget('the number of requests', this.limits.requests);
    this.#millisecondsLeft = this.limits.totalTimeoutMs;
  }

  /** Gives the body, or throws the cause. It ends in time even if `fetch` ignores its signal. */
  async get(transfer: Transfer): Promise<Uint8Array> {
    const { signal } = this.#options;
    signal?.throwIfAborted();
    if (this.#millisecondsLeft <= 0) throw new Error(`the ${this.limits.totalTimeoutMs} ms for fetching are used up`);
    const [start, allowed] = [performance.now(), Math.ceil(Math.min(this.limits.timeoutMs, this.#millisecondsLeft))];
    const controller = new AbortController();
    const ended = new Promise<never>((_, reject) => {
      controller.signal.addEventListener('abort', () => reject(controller.signal.reason));
    });
    const abort = (): void => controller.abort(signal?.reason);
    const timer = setTimeout(() => controller.abort(new Error(`it took more than ${allowed} ms`)), allowed);
    signal?.addEventListener('abort', abort);
    try {
      return await Promise.race([ended, this.#follow(transfer, controller.signal)]);
    } finally {
      this.#millisecondsLeft -= controller.signal.aborted ? allowed : performance.now() - start;
      clearTimeout(timer);
      signal?.removeEventListener('abort', abort);
    }
  }

  /** Nobody signs a redirect. So it is followed here and not by `fetch`, and from another host on it is a stranger's word. */
  async #follow({ url: first, isVouchedFor, maxBytes, body }: Transfer, signal: AbortSignal): Promise<Uint8Array> {
    const post = body && { method: 'POST', headers: { 'content-type': 'application/ocsp-request' }, body };
    const redirects = new Budget('the number of redirects', this.limits.redirects);
    for (let url = first; ; redirects.spend()) {
      isVouchedFor &&= url.hostname === first.hostname;
      const mayBeLocal = this.#options.allowLocalAddresses || isVouchedFor;
      if (!mayBeLocal && isLocal(url)) throw new Error(`${url.hostname} is local, which needs allowLocalAddresses`);
      signal.throwIfAborted();
      this.#requests.spend();
      const response = await this.#fetch(url.href, { ...post, redirect: 'manual', credentials: 'omit', signal });
      const reader = response.body?.getReader();
      try {
        if (response.redirected) throw new Error('fetch followed a redirect, though it was told not to');
        if (response.status === 200) return await readBody(reader, maxBytes, signal);
        url = redirectTarget(response, url);
      } finally {
        reader?.cancel().catch(() => {});
      }
    }
  }
}

function redirectTarget({ status, headers }: Response, from: URL): URL {
  const location = REDIRECTS.includes(status) ? headers.get('location') : null;
  if (location === null) throw new Error(`the HTTP status is ${status}`);
  const target = parseAddress(location, from);
  if (!target) throw new Error('it redirects to something other than a plain http or https address');
  if (from.protocol === 'https:' && target.protocol === 'http:') throw new Error('it redirects from https to http');
  return target;
}

/** Counts the bytes as they come, which is after any decompression, and so does not go by Content-Length. */
async function readBody(
  reader: ReadableStreamDefaultReader<Uint8Array> | undefined,
  maxBytes: number,
  signal: AbortSignal,
): Promise<Uint8Array> {
  const size = new Budget('its size in bytes', maxBytes);
  const pieces: Uint8Array[] = [];
  for (let next = await reader?.read(); next && !next.done; next = await reader?.read()) {
    signal.throwIfAborted();
    size.spend(next.value.length);
    pieces.push(next.value);
  }
  return concat(pieces);
}
