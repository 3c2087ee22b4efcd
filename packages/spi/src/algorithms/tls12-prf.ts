import { portableHashes } from '../providers/portable/hashes.ts';
import { Tls12PrfEngine } from '../providers/shared/engines/tls12-prf.ts';
import { type AlgorithmFamily, defineFamily } from '../providers/shared/family.ts';
import { DIGESTS } from '../registry/names.ts';

/** `TLS12-PRF-SHA256`, `TLS12-PRF-SHA384` and `TLS12-PRF-SHA512`. */
export const tls12Prf: AlgorithmFamily = /* @__PURE__ */ defineFamily({
  name: 'tls12Prf',
  offers: {
    KDF: (native) =>
      DIGESTS.filter(({ name }) => ['SHA-256', 'SHA-384', 'SHA-512'].includes(name)).map((digest) => [
        `TLS12-PRF-${digest.infix}`,
        () => new Tls12PrfEngine(native?.hashes ?? portableHashes, digest),
        digest.name,
      ]),
  },
});
