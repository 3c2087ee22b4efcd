import { requireBytes } from '../arguments.ts';
import { CheckedMacKey, type MacKey, type Message, partsOf } from '../digests.ts';
import { engineOf, type HashFunction } from './functions.ts';

/**
 * The HMAC (RFC 2104) of one message, with a key of any length. Compare tags in constant time.
 * @throws A `SymmetricError`: `INVALID_ARGUMENT` for a hash of another package or anything but bytes, or
 * `BACKEND_UNAVAILABLE` without WebAssembly after `forbidFallbacks`.
 * @example
 * ```ts
 * import { declassify, equalBytes } from '@anycurve/field';
 * import { hmac, sha256 } from '@anycurve/symmetric';
 *
 * const key = crypto.getRandomValues(new Uint8Array(32));
 * const message = new TextEncoder().encode('Hello');
 * const tag = hmac(sha256, key, message);
 * console.log(declassify(equalBytes(tag, hmac(sha256, key, message)))); // true
 * ```
 */
export function hmac(hash: HashFunction, key: Uint8Array, message: Message): Uint8Array<ArrayBuffer> {
  return engineOf(hash).digest(partsOf(message), requireBytes(key, 'the key'));
}

/**
 * An HMAC key for many messages, or for one that comes in parts. It halves the work for a short message.
 * @throws What {@link hmac} throws.
 * @example
 * ```ts
 * import { hmacKey, sha256 } from '@anycurve/symmetric';
 *
 * const mac = hmacKey(sha256, crypto.getRandomValues(new Uint8Array(32)));
 * const tags = ['one', 'two'].map((text) => mac.digest(new TextEncoder().encode(text)));
 * console.log(tags.map((tag) => tag.length)); // [ 32, 32 ]
 * mac.destroy();
 * ```
 */
export function hmacKey(hash: HashFunction, key: Uint8Array): MacKey {
  const start = engineOf(hash).start(requireBytes(key, 'the key'));
  return new CheckedMacKey(hash.outputLength, start);
}
