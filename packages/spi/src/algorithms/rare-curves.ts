import { includeRareCurves } from '@anycurve/curves';
import { type AlgorithmFamily, defineFamily } from '../providers/shared/family.ts';

/** The names and OIDs of secp112r1 to secp192k1, prime192v2 to prime239v3, and the curves of WTLS, for `ec`. */
export const rareCurves: AlgorithmFamily = /* @__PURE__ */ defineFamily({
  name: 'rareCurves',
  prepare: includeRareCurves,
  offers: {},
});
