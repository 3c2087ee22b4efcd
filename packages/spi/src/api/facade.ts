import type { Provider } from '../registry/provider.ts';

/** Where a facade's name and provider come from. */
export interface FacadeSource {
  /** The algorithm, as the caller named it. */
  readonly algorithm: string;
  /** The provider that serves it now. */
  readonly provider: Provider;
}

/**
 * What all facades have in common. It is exported as a type only.
 *
 * @example
 * ```ts
 * import { type Facade, MessageDigest } from '@anycurve/spi';
 *
 * const describe = (facade: Facade) => `${facade.getAlgorithm()} by ${facade.getProvider().getName()}`;
 * console.log(describe(MessageDigest.getInstance('SHA-256', 'Anycurve'))); // SHA-256 by Anycurve
 * ```
 * @throws Nothing.
 */
export abstract class Facade {
  readonly #source: FacadeSource;

  /** @internal Facades are made by their `getInstance`. */
  protected constructor(source: FacadeSource) {
    this.#source = source;
  }

  /** The algorithm, as it was given to `getInstance`. */
  getAlgorithm(): string {
    return this.#source.algorithm;
  }

  /** The provider in use. Until a key or parameters have decided that, it is the one that would be asked first. */
  getProvider(): Provider {
    return this.#source.provider;
  }
}
