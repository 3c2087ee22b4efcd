/**
 * Joining, comparing, wiping and spelling bytes.
 * @module
 */
import { bytesToHex } from '@noble/hashes/utils.js';
import { inThisRealm } from './arguments.ts';

export { hexToBytes as fromHex, utf8ToBytes as utf8 } from '@noble/hashes/utils.js';

/**
 * Bytes that pass both ways between Anycurve and its users, such as the result of a method that they may implement.
 * They can be given as any `Uint8Array`, and used as a `Uint8Array<ArrayBuffer>`, which is what ours are.
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Bytes = Uint8Array<any>;

/** No bytes. It cannot be written to, so it is safe to share. */
export const EMPTY: Uint8Array<ArrayBuffer> = /* @__PURE__ */ new Uint8Array(0);

/** Joins byte strings into a new array. They come as a list, since it can be longer than a call's arguments may be. */
export function concat(parts: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const joined = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    joined.set(part, offset);
    offset += part.length;
  }
  return joined;
}

/** Returns 0 if two byte strings are the same, and else a number up to 255. Timing depends on their lengths alone. */
export function differenceOf(left: Uint8Array, right: Uint8Array): number {
  if (left.length !== right.length) return 1;
  let difference = 0;
  for (let index = 0; index < left.length; index++) difference |= left[index] ^ right[index];
  return difference;
}

/** Whether two byte strings are the same, or both absent. Timing shows their lengths and the answer, and nothing else. */
export function sameBytes(left: Uint8Array | undefined, right: Uint8Array | undefined): boolean {
  return left === undefined || right === undefined ? left === right : differenceOf(left, right) === 0;
}

/** Lends secret bytes to a job, and overwrites them afterwards, also if it throws. */
export function wiping<Secret extends Uint8Array, Result>(secret: Secret, job: (secret: Secret) => Result): Result {
  try {
    return job(secret);
  } finally {
    secret.fill(0);
  }
}

/** Writes public bytes in lower-case hex. */
export function toHex(bytes: Uint8Array): string {
  return bytesToHex(inThisRealm(bytes));
}

const decoder = /* @__PURE__ */ new TextDecoder('utf-8', { ignoreBOM: true });

/** Decodes UTF-8, with U+FFFD for what is not. A byte-order mark stays in the text. */
export function fromUtf8(bytes: Uint8Array): string {
  return decoder.decode(bytes);
}
