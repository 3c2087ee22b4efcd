import { portableSha3, Shake256Engine } from '../providers/portable/sha3.ts';
import { type AlgorithmFamily, defineFamily } from '../providers/shared/family.ts';

/** SHA-3, by itself and within the algorithms of the other families, and SHAKE256 as a hash of 512 bits. */
export const sha3: AlgorithmFamily = /* @__PURE__ */ defineFamily({
  name: 'sha3',
  hashes: portableSha3,
  offers: { MessageDigest: (native) => (native ? [] : [['SHAKE256-512', () => new Shake256Engine()]]) },
});
