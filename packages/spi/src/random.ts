import type { RandomSource } from '@anycurve/curves';
import { IllegalArgumentError } from './errors.ts';
import type { SecureRandom } from './facades/secure-random.ts';

/** The most bytes that `getRandomValues` gives at once. */
const QUOTA = 65_536;

/** A call to the platform costs as much as a fifth of an ECDSA signature, so small requests share one. */
const POOL_BYTES = 2048;
const MAX_POOLED_REQUEST = 256;

let pool: Uint8Array<ArrayBuffer> | undefined;
let unused = 0;

/** Moves bytes out of the pool, which keeps no copy of them. */
function fillFromPool(bytes: Uint8Array): void {
  if (pool === undefined || unused < bytes.length) {
    pool = crypto.getRandomValues(pool ?? new Uint8Array(POOL_BYTES));
    unused = POOL_BYTES;
  }
  for (let index = 0; index < bytes.length; index++) {
    bytes[index] = pool[--unused];
    pool[unused] = 0;
  }
}

/** Fills `bytes` from the platform's generator. */
export function fillRandom(bytes: Uint8Array): void {
  if (bytes.length <= MAX_POOLED_REQUEST) return fillFromPool(bytes);
  for (let start = 0; start < bytes.length; start += QUOTA) {
    crypto.getRandomValues(bytes.subarray(start, start + QUOTA) as Uint8Array<ArrayBuffer>);
  }
}

/** Reads an argument that gives a generator. As in Java, null stands for the platform's. */
export function optionalRandom(random: SecureRandom | null | undefined): SecureRandom | undefined {
  if (random === undefined || random === null) return undefined;
  if (typeof random.nextBytes === 'function') return random;
  throw new IllegalArgumentError('the source of randomness must be a SecureRandom');
}

/** Draws from the caller's generator, or else from the platform's. */
export function randomBytes(length: number, random?: SecureRandom): Uint8Array {
  const bytes = new Uint8Array(length);
  if (random === undefined) fillRandom(bytes);
  else random.nextBytes(bytes);
  return bytes;
}

/** The same, in the form that the curve arithmetic takes. */
export function toRandomSource(random: SecureRandom | undefined): RandomSource {
  return random === undefined ? randomBytes : (length) => randomBytes(length, random);
}
