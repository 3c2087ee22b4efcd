import { BoundedCache } from '@anycurve/internal/cache';
import { checkOptions, NOT_NEGATIVE } from '../options.ts';

const DEFAULT_MAX_BYTES = 64 * 2 ** 20;

/** About what an entry takes besides its bytes and its key. */
const OVERHEAD_BYTES = 512;

/** A CA may publish before its `nextUpdate`, and this is how long that can go unseen. */
const MAX_LIFETIME_MS = 24 * 3600_000;

/** How large a `FetchCache` is. */
export interface FetchCacheOptions {
  /** The most bytes that it holds. By default 64 MiB. */
  maxBytes?: number;
}

/**
 * Keeps what `verifyChainAsync` has fetched and found authentic, until its `nextUpdate` and for at most a day. What was
 * used longest ago goes first. Each use verifies an entry again, so calls with different roots can share a cache.
 *
 * @example
 * ```ts
 * import { FetchCache } from '@anycurve/x509';
 *
 * // Make one for the whole program, and pass it to each verifyChainAsync as `cache`, beside `fetch`.
 * const cache = new FetchCache({ maxBytes: 16 * 2 ** 20 });
 * console.log(cache.size); // 0
 * ```
 */
export class FetchCache {
  readonly #entries: BoundedCache<string, { bytes: Uint8Array; until: number }>;
  readonly #maxBytes: number;

  /**
   * Makes an empty cache.
   *
   * @throws An `X509Error` with `INVALID_ARGUMENT` for an option that is unknown or of the wrong type.
   */
  constructor(options: FetchCacheOptions = {}) {
    checkOptions('FetchCache', options, { maxBytes: NOT_NEGATIVE });
    this.#maxBytes = options.maxBytes ?? DEFAULT_MAX_BYTES;
    this.#entries = new BoundedCache(Infinity, this.#maxBytes);
  }

  /** The number of entries. */
  get size(): number {
    return this.#entries.size;
  }

  /** Forgets everything. */
  clear(): void {
    this.#entries.clear();
  }

  /** @internal */
  get(key: string): Uint8Array | undefined {
    const entry = this.#entries.get(key);
    if (entry && Date.now() < entry.until) return entry.bytes;
    this.#entries.delete(key);
    return undefined;
  }

  /** @internal One entry that is too large does not drive out all others. */
  set(key: string, bytes: Uint8Array, nextUpdate?: Date): void {
    const weight = bytes.length + key.length + OVERHEAD_BYTES;
    const until = Math.min(nextUpdate?.getTime() ?? Infinity, Date.now() + MAX_LIFETIME_MS);
    if (weight <= this.#maxBytes) this.#entries.set(key, { bytes, until }, weight);
  }
}
