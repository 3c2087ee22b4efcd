import { portableHashes } from '../providers/portable/hashes.ts';
import { X963KdfEngine } from '../providers/shared/engines/x963-kdf.ts';
import { type AlgorithmFamily, defineFamily } from '../providers/shared/family.ts';
import { DIGESTS } from '../registry/names.ts';

/** `X963KDFWithSHA256` and the like, on each hash function that is included, other than MD5. */
export const x963Kdf: AlgorithmFamily = /* @__PURE__ */ defineFamily({
  name: 'x963Kdf',
  offers: {
    KDF: (native) =>
      DIGESTS.filter(({ name }) => name !== 'MD5').map((digest) => [
        `X963KDFWith${digest.infix}`,
        () => new X963KdfEngine(native?.hashes ?? portableHashes, digest),
        digest.name,
      ]),
  },
});
