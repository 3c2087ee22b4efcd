import { requireBytes } from '../arguments.ts';
import { CheckedMacKey, type MacKey, type Message, partsOf } from '../digests.ts';
import { engineOf, type HashFunction } from './functions.ts';

/**
 * The HMAC (RFC 2104) of one message, with a key of any length. Compare tags in constant time.
 * @example
 * ```ts
 * const tag = hmac(sha256, key, message);
 * ```
 */
export function hmac(hash: HashFunction, key: Uint8Array, message: Message): Uint8Array<ArrayBuffer> {
  return engineOf(hash).digest(partsOf(message), requireBytes(key, 'the key'));
}

/**
 * An HMAC key for many messages, or for one that comes in parts. It halves the work for a short message.
 * @example
 * ```ts
 * const mac = hmacKey(sha256, key);
 * const tags = messages.map((message) => mac.digest(message));
 * ```
 */
export function hmacKey(hash: HashFunction, key: Uint8Array): MacKey {
  const start = engineOf(hash).start(requireBytes(key, 'the key'));
  return new CheckedMacKey(hash.outputLength, start);
}
