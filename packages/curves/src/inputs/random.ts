import { CurveError } from '../errors.ts';
import { requireBytes } from './arguments.ts';

/** Returns `length` unpredictable bytes. */
export type RandomSource = (length: number) => Uint8Array;

/**
 * Draws bytes that the caller may overwrite, from the platform unless a source is given. None are drawn ahead of need:
 * a copy of the process, such as a startup snapshot, would repeat them.
 */
export function randomBytes(length: number, source?: RandomSource): Uint8Array<ArrayBuffer> {
  if (source === undefined) return crypto.getRandomValues(new Uint8Array(length));
  const bytes = source(length);
  requireBytes(bytes, 'what the random source returns');
  if (bytes.length === length) return new Uint8Array(bytes);
  throw new CurveError('INVALID_ARGUMENT', `the random source returned ${bytes.length} bytes, not ${length}`);
}
