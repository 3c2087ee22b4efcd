import { messageOf } from '@anycurve/internal/arguments';
import { printable } from '@anycurve/internal/text';
import type { Certificate } from '../certificates/certificate.ts';
import { quote } from '../errors.ts';
import { append } from '../path/multimap.ts';
import type { Signed } from '../signing/signed.ts';
import type { FetchOptions } from './options.ts';
import type { Material, Source } from './sources.ts';
import { Transfers } from './transfers.ts';

/** Asks each source of one validation at most once, and remembers what went wrong. */
export class Gatherer {
  readonly #options: FetchOptions;
  readonly #transfers: Transfers;
  readonly #lookedUp = new Set<string>();
  readonly #asked = new Set<string>();
  readonly #fetched: { source: Source; bytes: Uint8Array; material: Material }[] = [];
  readonly #failures = new Map<Certificate, string[]>();
  #crlBytesLeft: number;

  constructor(fetch: NonNullable<FetchOptions['fetch']>, options: FetchOptions) {
    this.#options = options;
    this.#transfers = new Transfers(fetch, options);
    this.#crlBytesLeft = this.#transfers.limits.crlBytes;
  }

  /**
   * Gets one more thing for a certificate, or `undefined` once its sources are used up. What is in the cache comes
   * first, and if that did not help, the same source is still asked, unless `isCacheEnough`.
   */
  async next(
    certificate: Certificate,
    sources: readonly Source[],
    isCacheEnough = false,
  ): Promise<Material | undefined> {
    for (const source of sources.filter(({ key, skipsCache }) => !skipsCache && !this.#lookedUp.has(key))) {
      this.#lookedUp.add(source.key);
      const bytes = this.#options.cache?.get(source.key);
      if (bytes && isCacheEnough) this.#asked.add(source.key);
      if (bytes) return source.read(bytes);
    }
    for (const source of sources) {
      if (this.#asked.has(source.key)) continue;
      this.#asked.add(source.key);
      try {
        return await this.#fetch(source);
      } catch (error) {
        this.#options.signal?.throwIfAborted();
        // The global `fetch` only says that it failed, and has the reason in its cause.
        const reason = messageOf(error instanceof TypeError ? (error.cause ?? error) : error);
        append(this.#failures, certificate, `fetching ${quote(source.url.href)} failed: ${printable(reason)}`);
      }
    }
    return undefined;
  }

  /** Says what went wrong in fetching for a certificate, if anything did. */
  failuresOf(certificate: Certificate): string | undefined {
    return this.#failures.get(certificate)?.join('; ');
  }

  /** Caches what was fetched and has turned out to be authentic. A stranger cannot fill the cache. */
  keep(isAuthentic: (signed: Signed) => boolean): void {
    for (const { source, bytes, material } of this.#fetched) {
      if (source.namedBy && !isAuthentic(source.namedBy)) continue;
      if (material.witnesses.some(isAuthentic)) this.#options.cache?.set(source.key, bytes, material.nextUpdate);
    }
  }

  async #fetch(source: Source): Promise<Material> {
    const bytes = await this.#transfers.get({ ...source, maxBytes: source.maxBytes ?? this.#crlBytesLeft });
    if (source.maxBytes === undefined) this.#crlBytesLeft -= bytes.length;
    const material = source.read(bytes);
    if (!source.skipsCache) this.#fetched.push({ source, bytes, material });
    return material;
  }
}
