// The derivations of keys from passwords in RFC 8018. Their loops run inside the module, a slice at a time.
import { requireBytes, requireInteger } from '../arguments.ts';
import { engineOf, type HashFunction } from './functions.ts';

/** The public inputs of a derivation from a password. */
export interface Stretching {
  /** Random bytes that are stored beside the result. */
  salt: Uint8Array;
  /** How often the hash or the HMAC is repeated: at least 1. */
  iterations: number;
  /** How many bytes to derive. */
  length: number;
}

/** A slice takes a few milliseconds. */
const SLICE_ITERATIONS = 4096;

/** How long an asynchronous derivation works before it lets other tasks run. */
const TURN_MS = 20;

/** Far above any real use, and within what every engine can allocate and count. */
const MOST = 2 ** 31 - 1;

/** Work that pauses after each slice. */
type Derivation = Generator<void, Uint8Array<ArrayBuffer>>;

function* inSlices(count: number, work: (count: number) => void): Generator<void, void> {
  for (let left = count; left > 0; left -= SLICE_ITERATIONS) yield work(Math.min(left, SLICE_ITERATIONS));
}

function checked(stretching: Stretching, mostLength: number): Stretching {
  return {
    salt: new Uint8Array(requireBytes(stretching?.salt, 'the salt')),
    iterations: requireInteger(stretching.iterations, 'the number of iterations', 1, MOST),
    length: requireInteger(stretching.length, 'the length', 1, mostLength),
  };
}

/** §5.1. */
function* derivePbkdf1(hash: HashFunction, password: Uint8Array, stretching: Stretching): Derivation {
  const engine = engineOf(hash);
  const { salt, iterations, length } = checked(stretching, hash.outputLength);
  const digest = engine.digest([requireBytes(password, 'the password'), salt]);
  yield* inSlices(iterations - 1, (count) => engine.iterate(digest, count));
  const key = digest.slice(0, length);
  digest.fill(0);
  return key;
}

/** §5.2. The password is copied, since its owner may reuse it during a pause. */
function* derivePbkdf2(hash: HashFunction, given: Uint8Array, stretching: Stretching): Derivation {
  const engine = engineOf(hash);
  const { salt, iterations, length } = checked(stretching, MOST);
  const key = new Uint8Array(length);
  const password = new Uint8Array(requireBytes(given, 'the password'));
  for (let offset = 0, block = 1; offset < length; offset += hash.outputLength, block++) {
    const tag = engine.digest([salt, Uint8Array.of(block >> 24, block >> 16, block >> 8, block)], password);
    const sum = tag.slice();
    yield* inSlices(iterations - 1, (count) => engine.iterateHmac(password, tag, sum, count));
    key.set(sum.subarray(0, length - offset), offset);
    tag.fill(0);
    sum.fill(0);
  }
  password.fill(0);
  return key;
}

function atOnce(derivation: Derivation): Uint8Array<ArrayBuffer> {
  let step = derivation.next();
  while (!step.done) step = derivation.next();
  return step.value;
}

async function inTurns(derivation: Derivation): Promise<Uint8Array<ArrayBuffer>> {
  for (;;) {
    // The first step copies the password, and so must run before the caller gets to wipe it.
    const end = Date.now() + TURN_MS;
    do {
      const step = derivation.next();
      if (step.done) return step.value;
    } while (Date.now() < end);
    await new Promise((resolve) => setTimeout(resolve));
  }
}

/**
 * PBKDF2 (RFC 8018 §5.2), with the HMAC of a hash function.
 * @throws A `SymmetricError`: `INVALID_ARGUMENT` for a hash of another package, anything but bytes, or a count or a
 * length that is not from 1 to 2³¹ − 1; or `BACKEND_UNAVAILABLE` without WebAssembly after `forbidFallbacks`.
 * @example
 * ```ts
 * import { pbkdf2, sha256 } from '@anycurve/symmetric';
 *
 * const password = new TextEncoder().encode('correct horse battery staple');
 * const salt = crypto.getRandomValues(new Uint8Array(16));
 * const key = pbkdf2(sha256, password, { salt, iterations: 600_000, length: 32 });
 * console.log(key.length); // 32
 * ```
 */
export function pbkdf2(hash: HashFunction, password: Uint8Array, stretching: Stretching): Uint8Array<ArrayBuffer> {
  return atOnce(derivePbkdf2(hash, password, stretching));
}

/**
 * As {@link pbkdf2}, but it lets other tasks run about every 20 ms.
 * @throws What {@link pbkdf2} throws, as a rejection.
 * @example
 * ```ts
 * import { pbkdf2Async, sha256 } from '@anycurve/symmetric';
 *
 * const password = new TextEncoder().encode('correct horse battery staple');
 * const salt = crypto.getRandomValues(new Uint8Array(16));
 * const key = await pbkdf2Async(sha256, password, { salt, iterations: 600_000, length: 32 });
 * console.log(key.length); // 32
 * ```
 */
export function pbkdf2Async(
  hash: HashFunction,
  password: Uint8Array,
  stretching: Stretching,
): Promise<Uint8Array<ArrayBuffer>> {
  return inTurns(derivePbkdf2(hash, password, stretching));
}

/**
 * PBKDF1 (RFC 8018 §5.1): the hash of the password and the salt, hashed again and again. It gives at most one digest.
 * It is the loop inside the derivations of PKCS#12 and of OpenSSL's encrypted PEM. New formats should use {@link pbkdf2}.
 * @throws What {@link pbkdf2} throws, with `INVALID_ARGUMENT` also for a length above the digest's.
 * @example
 * ```ts
 * import { pbkdf1, sha256 } from '@anycurve/symmetric';
 *
 * // The key that `openssl enc -aes-256-cbc` derives when it is not given -pbkdf2.
 * const salt = Buffer.from('0011223344556677', 'hex');
 * const key = pbkdf1(sha256, Buffer.from('changeit'), { salt, iterations: 1, length: 32 });
 * console.log(Buffer.from(key).toString('hex').slice(0, 16)); // 6d4ce0f519190641
 * ```
 */
export function pbkdf1(hash: HashFunction, password: Uint8Array, stretching: Stretching): Uint8Array<ArrayBuffer> {
  return atOnce(derivePbkdf1(hash, password, stretching));
}
