import { portableSha3 } from '../providers/portable/sha3.ts';
import { type AlgorithmFamily, defineFamily } from '../providers/shared/family.ts';

/** SHA-3, by itself and within the algorithms of the other families. */
export const sha3: AlgorithmFamily = /* @__PURE__ */ defineFamily({
  name: 'sha3',
  hashes: portableSha3,
  offers: {},
});
