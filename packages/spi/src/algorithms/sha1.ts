import { portableSha1 } from '../providers/portable/legacy-hashes.ts';
import { type AlgorithmFamily, defineFamily } from '../providers/shared/family.ts';

/** SHA-1, by itself and within the algorithms of the other families. */
export const sha1: AlgorithmFamily = /* @__PURE__ */ defineFamily({
  name: 'sha1',
  hashes: portableSha1,
  offers: {},
});
