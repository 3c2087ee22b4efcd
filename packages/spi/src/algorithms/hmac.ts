import { portableHashes } from '../providers/portable/hashes.ts';
import { MacEngine } from '../providers/shared/engines/digests.ts';
import { type AlgorithmFamily, defineFamily } from '../providers/shared/family.ts';
import { DIGESTS } from '../registry/names.ts';

/** `HmacSHA256` and the like, on each hash function that is included. */
export const hmac: AlgorithmFamily = /* @__PURE__ */ defineFamily({
  name: 'hmac',
  offers: {
    Mac(native) {
      const hashes = native?.hashes ?? portableHashes;
      return DIGESTS.map((digest) => [
        `Hmac${digest.infix}`,
        () => new MacEngine(digest.length, (key) => hashes.hmac(digest, key)),
        digest.name,
      ]);
    },
  },
});
