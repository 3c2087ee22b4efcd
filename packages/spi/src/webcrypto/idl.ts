// Web IDL's conversions of arguments. The platform does them before anything else, and each failure is a TypeError.
import { quote } from '@anycurve/internal/text';

/** The members of an object that stands for an IDL dictionary. */
export type Dictionary = Readonly<Record<string, unknown>>;

/** In the order in which a key lists them. */
const USAGES = ['encrypt', 'decrypt', 'sign', 'verify', 'deriveKey', 'deriveBits', 'wrapKey', 'unwrapKey'] as const;
const FORMATS = ['raw', 'spki', 'pkcs8', 'jwk'] as const;
const MAX_UNSIGNED_LONG = 2 ** 32 - 1;

/** Whether a value is an object in the sense of Web IDL. */
export function isObject(value: unknown): value is Dictionary {
  return Object(value) === value;
}

/** Whether a value is an instance of a built-in class, of this realm or another. */
export function isInstanceOf(value: unknown, className: string): boolean {
  return Object.prototype.toString.call(value) === `[object ${className}]`;
}

/** Refuses a call that leaves out a required argument. To pass `undefined` is not to leave it out. */
export function requireArguments(method: string, given: readonly unknown[], count: number): void {
  if (given.length < count) throw new TypeError(`${method} needs ${count} arguments, but was given ${given.length}`);
}

/** Whether a value is an `ArrayBuffer` or a view of a buffer. */
function isBufferSource(value: unknown): value is ArrayBuffer | ArrayBufferView {
  return ArrayBuffer.isView(value) || isInstanceOf(value, 'ArrayBuffer');
}

/** Copies the bytes of a `BufferSource`, so that the caller may reuse its memory as soon as the call has returned. */
export function copyOfBytes(value: unknown, what: string): Uint8Array<ArrayBuffer> {
  if (!isBufferSource(value)) throw new TypeError(`${what} must be an ArrayBuffer, a typed array or a DataView`);
  const buffer = ArrayBuffer.isView(value) ? value.buffer : value;
  if (!isInstanceOf(buffer, 'ArrayBuffer')) throw new TypeError(`${what} must not be in shared memory`);
  // A detached buffer counts as empty, and cannot be viewed.
  if (buffer.byteLength === 0) return new Uint8Array(0);
  return new Uint8Array(buffer, ArrayBuffer.isView(value) ? value.byteOffset : 0, value.byteLength).slice();
}

/** Hands bytes over as an `ArrayBuffer` that holds nothing else, and wipes the original. */
export function moveToBuffer(bytes: Uint8Array): ArrayBuffer {
  const { buffer } = new Uint8Array(bytes);
  bytes.fill(0);
  return buffer;
}

/** Converts to `[EnforceRange] unsigned long`. */
export function toUnsignedLong(value: unknown, what: string): number {
  const number = Math.trunc(+(value as number));
  if (number >= 0 && number <= MAX_UNSIGNED_LONG) return number;
  throw new TypeError(`${what} must be a number from 0 to ${MAX_UNSIGNED_LONG}`);
}

/** Converts to `sequence<DOMString>`. */
export function toStrings(value: unknown, what: string): string[] {
  if (!isObject(value) || !(Symbol.iterator in value)) throw new TypeError(`${what} must be an array`);
  return Array.from(value as Iterable<unknown>, (each) => `${each}`);
}

function toMember<Member extends string>(value: unknown, members: readonly Member[], what: string): Member {
  const text = `${value}`;
  if (members.includes(text as Member)) return text as Member;
  throw new TypeError(`${what} is one of ${members.join(', ')}, not ${quote(text)}`);
}

/** Converts to `KeyFormat`. */
export function toFormat(value: unknown): KeyFormat {
  return toMember(value, FORMATS, 'the format of a key');
}

/** Converts to `sequence<KeyUsage>`, with each usage once and in the standard's order. */
export function toUsages(value: unknown): KeyUsage[] {
  const given = toStrings(value, 'the usages').map((usage) => toMember(usage, USAGES, 'a usage'));
  return USAGES.filter((usage) => given.includes(usage));
}
