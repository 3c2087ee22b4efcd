import { bytesRequirement } from '@anycurve/internal/arguments';
import { SymmetricError } from './errors.ts';

export function invalidArgument(message: string): SymmetricError {
  return new SymmetricError('INVALID_ARGUMENT', message);
}

export const requireBytes = /* @__PURE__ */ bytesRequirement(invalidArgument);

export function wrongLength(what: string, expected: string, length: number): SymmetricError {
  return new SymmetricError('WRONG_LENGTH', `${what} must have ${expected} bytes, not ${length}`);
}

/** Returns `value` if it is a byte string of one of the given lengths. */
export function requireLength(value: unknown, what: string, lengths: readonly number[]): Uint8Array {
  const bytes = requireBytes(value, what);
  if (lengths.includes(bytes.length)) return bytes;
  throw wrongLength(what, lengths.join(' or '), bytes.length);
}

/** Returns `value` if it is a whole number from `least` to `most`. */
export function requireInteger(value: number, what: string, least: number, most: number): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw invalidArgument(`${what} must be a whole number from ${least} to ${most}`);
}

/** Returns `output` if `length` bytes fit in it from `offset` on. */
export function requireRoom(output: unknown, offset: number, length: number): Uint8Array {
  const bytes = requireBytes(output, 'the output');
  requireInteger(offset, 'the offset', 0, bytes.length);
  if (offset + length <= bytes.length) return bytes;
  throw wrongLength('the output', `at least ${offset + length}`, bytes.length);
}

/** Returns what an object holds until it is destroyed. */
export function requireLive<Held>(held: Held | undefined, what: string): Held {
  if (held !== undefined) return held;
  throw new SymmetricError('DESTROYED', `${what} has been destroyed`);
}
