import { portableHashes } from '../providers/portable/hashes.ts';
import { HkdfEngine } from '../providers/shared/engines/hkdf.ts';
import { type AlgorithmFamily, defineFamily } from '../providers/shared/family.ts';
import { DIGESTS } from '../registry/names.ts';

/** `HKDF-SHA256` and the like, on each hash function that is included, other than MD5. */
export const hkdf: AlgorithmFamily = /* @__PURE__ */ defineFamily({
  name: 'hkdf',
  offers: {
    KDF: (native) =>
      DIGESTS.filter(({ name }) => name !== 'MD5').map((digest) => [
        `HKDF-${digest.infix}`,
        () => new HkdfEngine(native?.hashes ?? portableHashes, digest),
        digest.name,
      ]),
  },
});
