import { forgetOnSnapshot } from '@anycurve/internal/snapshot';
import { type Provider, Security } from '@anycurve/spi/core';
import { includeTlsAlgorithms } from './included.ts';

/** Keeps facades that hold no state between calls, for as long as the list of providers stays the same. */
export class Instances<Facade> {
  readonly #make: (name: string) => Facade;
  readonly #facades = new Map<string, Facade>();
  #providers: readonly Provider[] = [];

  constructor(make: (name: string) => Facade) {
    this.#make = make;
  }

  get(name: string): Facade {
    // Ticket keys may be made before any context is.
    if (this.#facades.size === 0) includeTlsAlgorithms();
    const providers = Security.getProviders();
    if (
      providers.length !== this.#providers.length ||
      providers.some((each, index) => each !== this.#providers[index])
    ) {
      this.#providers = providers;
      this.#facades.clear();
    }
    const known = this.#facades.get(name);
    if (known) return known;
    const facade = this.#make(name);
    this.#facades.set(name, facade);
    // It holds a choice of provider, and a source of randomness may hold a state.
    forgetOnSnapshot(() => this.#facades.clear());
    return facade;
  }
}
