import type { Certificate } from '../certificates/certificate.ts';
import type { Search } from './search-state.ts';
import { runSearch, toSearch, type VerifiedPath, type VerifyChainOptions } from './verify-chain.ts';

/** Validates the many paths that one input may ask for, within the limits of a single `verifyChain`. */
export class SharedSearches {
  #first: Search | undefined;

  /** Does what `verifyChain` does. With `statusTime`, revocation alone is judged at that moment. */
  verify(leaf: Certificate, options: VerifyChainOptions, statusTime?: Date): VerifiedPath {
    const search = toSearch(options);
    const { steps, signatures } = (this.#first ??= search);
    return runSearch(leaf, { ...search, steps, signatures, statusTime }, options.hostname);
  }
}
