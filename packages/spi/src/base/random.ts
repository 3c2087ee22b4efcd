import type { RandomSource } from '@anycurve/curves';
import { IllegalArgumentError } from './errors.ts';

/** What the layers below the facades need of a `SecureRandom`. */
export interface RandomGenerator {
  nextBytes(bytes: Uint8Array): void;
}

/** The most bytes that `getRandomValues` gives at once. */
const QUOTA = 65_536;

/**
 * Fills `bytes` from the platform's generator. None are drawn ahead of need, though that would be faster: a copy of the
 * process, such as a startup snapshot, would repeat them in every key and nonce.
 */
export function fillRandom(bytes: Uint8Array): void {
  if (bytes.length <= QUOTA) return void crypto.getRandomValues(bytes as Uint8Array<ArrayBuffer>);
  for (let start = 0; start < bytes.length; start += QUOTA) {
    crypto.getRandomValues(bytes.subarray(start, start + QUOTA) as Uint8Array<ArrayBuffer>);
  }
}

/** Reads an argument that gives a generator. As in Java, null stands for the platform's. */
export function optionalRandom<Random extends RandomGenerator>(random: Random | null | undefined): Random | undefined {
  if (random === undefined || random === null) return undefined;
  if (typeof random.nextBytes === 'function') return random;
  throw new IllegalArgumentError('the source of randomness must be a SecureRandom');
}

/** Draws from the caller's generator, or else from the platform's. */
export function randomBytes(length: number, random?: RandomGenerator): Uint8Array {
  const bytes = new Uint8Array(length);
  if (random === undefined) fillRandom(bytes);
  else random.nextBytes(bytes);
  return bytes;
}

/** The same, in the form that the curve arithmetic takes. */
export function toRandomSource(random: RandomGenerator | undefined): RandomSource {
  return random === undefined ? randomBytes : (length) => randomBytes(length, random);
}
