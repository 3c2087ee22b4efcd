import type { Absorber } from '../digests.ts';

/** What does the work of one hash function: generated code, or the fallback. Its arguments have been checked. */
export interface HashEngine {
  /** Starts a hash, or with a key an HMAC. */
  start(key?: Uint8Array): Absorber;
  /** The hash of a whole message, or with a key its HMAC. */
  digest(parts: readonly Uint8Array[], key?: Uint8Array): Uint8Array<ArrayBuffer>;
  /** Replaces a digest with its own hash, `count` times. */
  iterate(digest: Uint8Array, count: number): void;
  /** Replaces a tag with its own HMAC, `count` times, and adds each new one to `sum`. */
  iterateHmac(key: Uint8Array, tag: Uint8Array, sum: Uint8Array, count: number): void;
}
