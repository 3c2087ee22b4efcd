import { generatedSha2 } from '../providers/portable/generated-sha2.ts';
import { portableHashes } from '../providers/portable/hashes.ts';
import { Pbkdf1Engine } from '../providers/shared/engines/password-kdf.ts';
import { type AlgorithmFamily, defineFamily } from '../providers/shared/family.ts';
import { DIGESTS } from '../registry/names.ts';

/** `PBKDF1WithSHA256` and the like, on each hash function that is included. */
export const pbkdf1: AlgorithmFamily = /* @__PURE__ */ defineFamily({
  name: 'pbkdf1',
  generatedHashes: generatedSha2,
  offers: {
    KDF: (native) =>
      DIGESTS.map((digest) => [
        `PBKDF1With${digest.infix}`,
        () => new Pbkdf1Engine(native?.hashes ?? portableHashes, digest),
        digest.name,
      ]),
  },
});
