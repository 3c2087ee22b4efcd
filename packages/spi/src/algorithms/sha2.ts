import { portableHashes } from '../providers/portable/hashes.ts';
import { portableSha2 } from '../providers/portable/sha2.ts';
import { DigestEngine } from '../providers/shared/engines/digests.ts';
import { PlatformRandom } from '../providers/shared/engines/platform-random.ts';
import { type AlgorithmFamily, defineFamily } from '../providers/shared/family.ts';
import { DIGESTS } from '../registry/names.ts';

/** SHA-2 in all its sizes, and `NativePRNG`. This family comes with every other. */
export const sha2: AlgorithmFamily = /* @__PURE__ */ defineFamily({
  name: 'sha2',
  hashes: portableSha2,
  offers: {
    // These stand for all hash functions. One whose family is left out is not offered.
    MessageDigest: (native) =>
      DIGESTS.map((digest) => [
        digest.name,
        () => new DigestEngine(native?.hashes ?? portableHashes, digest),
        digest.name,
      ]),
    SecureRandom: () => [['NativePRNG', () => new PlatformRandom()]],
  },
});
