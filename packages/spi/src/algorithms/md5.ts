import { portableMd5 } from '../providers/portable/legacy-hashes.ts';
import { type AlgorithmFamily, defineFamily } from '../providers/shared/family.ts';

/** MD5, by itself and within the algorithms of the other families. */
export const md5: AlgorithmFamily = /* @__PURE__ */ defineFamily({
  name: 'md5',
  hashes: portableMd5,
  offers: {},
});
