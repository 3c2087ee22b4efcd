import type { Bytes } from '@anycurve/internal/bytes';

/** What a provider implements behind `SecureRandom`. The example of {@link Provider} has one. */
export abstract class SecureRandomSpi {
  /**
   * Fills `bytes`.
   *
   * @throws A `ProviderError` if the source fails. It must never return with the bytes unfilled.
   */
  abstract engineNextBytes(bytes: Uint8Array): void;

  /** Mixes in a seed, which must never make the output weaker. By default it is ignored. */
  engineSetSeed(_seed: Uint8Array): void {}

  /** Returns bytes with which to seed another generator. */
  engineGenerateSeed(length: number): Bytes {
    const seed = new Uint8Array(length);
    this.engineNextBytes(seed);
    return seed;
  }
}
