/**
 * Checks of what a caller passes. Plain JavaScript has no types, and most wrong ones would be read as zeros or ignored.
 *
 * No check here rests on `instanceof`. That fails for a value from another realm, such as a Node Buffer under Jest, or
 * a Date from an iframe.
 * @module
 */

/** Makes a package's own error for a bad argument. */
export type Refuse = (message: string) => Error;

/**
 * Whether a value is a `Uint8Array`, of this realm or another.
 * @throws Nothing.
 * @example
 * ```ts
 * import { isBytes } from '@anycurve/field/machine';
 *
 * console.log(isBytes(Buffer.from('key')), isBytes('key')); // true false
 * ```
 */
export function isBytes(value: unknown): value is Uint8Array {
  return ArrayBuffer.isView(value) && (value as Uint8Array)[Symbol.toStringTag] === 'Uint8Array';
}

/** Gives the same memory as a `Uint8Array` of this realm, which is what other libraries insist on. */
export function inThisRealm(bytes: Uint8Array): Uint8Array {
  if ((bytes as unknown) instanceof Uint8Array) return bytes;
  return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Makes a package's `requireBytes`, which returns a `Uint8Array` of this realm or throws. */
export function bytesRequirement(refuse: Refuse): (value: unknown, what: string) => Uint8Array {
  return (value, what) => {
    if (isBytes(value)) return inThisRealm(value);
    throw refuse(`${what} must be a Uint8Array`);
  };
}

/** Whether a value is a `Date`, of this realm or another. It may still be an invalid one. */
export function isDate(value: unknown): value is Date {
  return Object.prototype.toString.call(value) === '[object Date]';
}

/** Whether a value is an `Error`, of this realm or another. */
export function isError(value: unknown): value is Error {
  return value instanceof Error || Object.prototype.toString.call(value) === '[object Error]';
}

/** The message of whatever was thrown. */
export function messageOf(thrown: unknown): string {
  return isError(thrown) ? thrown.message : String(thrown);
}

/**
 * Whether a value can be an object of options, and is not an option's value that was passed in its place.
 * @throws Nothing.
 * @example
 * ```ts
 * import { isOptions } from '@anycurve/field/machine';
 *
 * console.log(isOptions({ backend: 'limb' }), isOptions('limb')); // true false
 * ```
 */
export function isOptions(value: unknown): boolean {
  return typeof value === 'object' && value !== null && !ArrayBuffer.isView(value);
}
