import type { SecretKey } from '../keys/key.ts';

/** The most bytes that one derivation gives. */
export const MAX_DERIVED_BYTES = 2 ** 20;

/**
 * The input of a key derivation. A provider can define its own, as in the example of {@link KDFSpi}.
 *
 * @throws Nothing.
 */
export abstract class KDFParameterSpec {
  /** The key that decides which provider does the work, if there is one. */
  abstract getKey(): SecretKey | undefined;
}
