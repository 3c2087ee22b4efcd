// What only `allowLegacy` lets pass. Each function continues a sentence about the thing that it is given.
import type { PublicKey } from '@anycurve/spi';
import { rsaBits } from '../keys/decode.ts';
import type { SignatureAlgorithm } from '../signing/algorithm.ts';

const MIN_RSA_BITS = 2048;

/** Objects to a signature that rests on SHA-1 or DSA. */
export function legacySignatureFault({ scheme, hash }: SignatureAlgorithm): string | undefined {
  const legacy = scheme === 'DSA' ? scheme : hash === 'SHA-1' ? hash : undefined;
  return legacy && `is signed with ${legacy}, which needs allowLegacy`;
}

/** Objects to a DSA key or a short RSA key. */
export function legacyKeyFault(key: PublicKey): string | undefined {
  if (key.getAlgorithm() === 'DSA') return 'has a DSA key, which needs allowLegacy';
  const bits = rsaBits(key) ?? MIN_RSA_BITS;
  return bits < MIN_RSA_BITS ? `has an RSA key of ${bits} bits, which needs allowLegacy` : undefined;
}
