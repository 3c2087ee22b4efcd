import { bytesRequirement } from '@anycurve/internal/arguments';
import { IllegalArgumentError, ShortBufferError } from './errors.ts';

/** Returns a Uint8Array of any realm as one of this realm, and refuses anything else. */
export const requireBytes = /* @__PURE__ */ bytesRequirement((message) => new IllegalArgumentError(message));

/** Returns a copy that shares no memory with `value`. The `slice` of a Node Buffer would share it. */
export function copyBytes(value: unknown, what = 'the input'): Uint8Array<ArrayBuffer> {
  return new Uint8Array(requireBytes(value, what));
}

/** Returns `value` if it is a whole number from `least` to `most`. */
export function requireInteger(value: number, what: string, least: number, most: number): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new IllegalArgumentError(`${what} must be a whole number from ${least} to ${most}`);
}

/** Reads an array that Java's methods take whole, or with an offset and a length. The result shares its memory. */
export function byteRange(value: unknown, what: string, offset?: number, length?: number): Uint8Array {
  const bytes = requireBytes(value, what);
  if (offset === undefined && length === undefined) return bytes;
  const start = requireInteger(offset ?? 0, 'the offset', 0, bytes.length);
  const room = bytes.length - start;
  return bytes.subarray(start, start + requireInteger(length ?? room, 'the length', 0, room));
}

/** Reads the arguments of Java's `update` methods: one byte, an array, or a part of an array. */
export function inputRange(data: Uint8Array | number, offset?: number, length?: number): Uint8Array {
  if (typeof data === 'number') return Uint8Array.of(requireInteger(data, 'a byte', -128, 255));
  return byteRange(data, 'the input', offset, length);
}

/** Throws unless `length` bytes fit in `output` from `offset` on. */
export function requireRoom(output: Uint8Array, offset: number, length: number): void {
  requireInteger(offset, 'the offset', 0, Number.MAX_SAFE_INTEGER);
  const room = Math.max(0, requireBytes(output, 'the output').length - offset);
  if (room < length) throw new ShortBufferError(`the output needs ${length} bytes, but there is room for ${room}`);
}

/** Copies `source` into `target` at `offset`, and leaves off what goes past the end. */
export function copyWhatFits(source: Uint8Array, target: Uint8Array, offset: number): void {
  const count = Math.min(source.length, target.length - offset);
  for (let index = 0; index < count; index++) target[offset + index] = source[index];
}
