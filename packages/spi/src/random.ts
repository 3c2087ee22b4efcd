import type { RandomSource } from '@anycurve/curves';
import type { SecureRandom } from './facades/secure-random.ts';

/** The most bytes that `getRandomValues` gives at once. */
const QUOTA = 65_536;

/** Fills `bytes` from the platform's generator. */
export function fillRandom(bytes: Uint8Array): Uint8Array {
  for (let start = 0; start < bytes.length; start += QUOTA) {
    crypto.getRandomValues(bytes.subarray(start, start + QUOTA) as Uint8Array<ArrayBuffer>);
  }
  return bytes;
}

/** Draws from the caller's generator, or else from the platform's. */
export function randomBytes(length: number, random?: SecureRandom): Uint8Array {
  const bytes = new Uint8Array(length);
  if (random === undefined) fillRandom(bytes);
  else random.nextBytes(bytes);
  return bytes;
}

/** The caller's generator in the form that the curve arithmetic takes, which has a default of its own. */
export function toRandomSource(random: SecureRandom | undefined): RandomSource | undefined {
  return random && ((length) => randomBytes(length, random));
}
