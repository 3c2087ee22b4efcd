import { requireArgument, requireBytes } from './arguments.ts';

/** Returns `length` unpredictable bytes. */
export type RandomSource = (length: number) => Uint8Array;

/**
 * Draws bytes that the caller may overwrite, from the platform unless a source is given. None are drawn ahead of need:
 * a copy of the process, such as a startup snapshot, would repeat them.
 */
export function randomBytes(length: number, source?: RandomSource): Uint8Array<ArrayBuffer> {
  if (source === undefined) return crypto.getRandomValues(new Uint8Array(length));
  requireArgument(typeof source === 'function', 'the random source', 'a function');
  const bytes = requireBytes(source(length), 'what the random source returns');
  requireArgument(bytes.length === length, 'what the random source returns', `${length} bytes, not ${bytes.length}`);
  return new Uint8Array(bytes);
}
