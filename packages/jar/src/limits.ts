import { grouped } from '@anycurve/internal/text';
import { JarError } from './errors.ts';

/** The most that a JAR may hold. The first two are defaults, which options of the same names change. */
export const JAR_LIMITS = /* @__PURE__ */ Object.freeze({
  /** Entries, folders included. */
  maxEntries: 500_000,
  /** The sum of the entries' expanded sizes. They are hashed in pieces, so this bounds time and not memory. */
  maxExpandedBytes: 2 ** 32,
  /** The expanded size of the manifest, and likewise of all signature files together. */
  manifestBytes: 2 ** 27,
  /** The lines in the manifest, and in each signature file. */
  manifestLines: 2 ** 22,
  /** The expanded size of a signature block, less any copy of its signature file. */
  blockBytes: 2 ** 20,
  /** Signature blocks. */
  signatures: 16,
});

/** The limits that a caller can change. */
export interface JarLimitOptions {
  /** The most entries to accept. By default 500,000. */
  maxEntries?: number;
  /** The most bytes to which the entries may expand, in all. By default 4 GiB. */
  maxExpandedBytes?: number;
}

/** Makes the error for an amount that is over its limit. */
export function overLimit(what: string, limit: number, option?: keyof JarLimitOptions): JarError {
  const remedy = option === undefined ? '' : `: raise it with ${option}`;
  return new JarError('LIMIT_EXCEEDED', `${what} is over the limit of ${grouped(limit)}${remedy}`);
}
