import type { DigestInfo } from '../../registry/names.ts';
import { Security } from '../../registry/security.ts';
import type { Absorber, HashPrimitives } from './primitives.ts';

/**
 * Starts the hash of a message that is to be signed or verified. As in Java it comes from the first provider that
 * offers it, so that a large file is hashed natively even where the curve arithmetic is portable.
 */
export function startMessageHash(fallback: HashPrimitives, digest: DigestInfo): Absorber {
  for (const provider of Security.getProviders()) {
    const service = provider.getService('MessageDigest', digest.name);
    if (service === null || service.isPreferred?.(undefined) === false) continue;
    const engine = service.create();
    return { update: (data) => engine.engineUpdate(data), digest: () => engine.engineDigest() };
  }
  return fallback.hash(digest);
}
