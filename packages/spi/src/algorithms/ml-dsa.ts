import { ML_DSA_NAMES } from '../keys/ml-dsa-sets.ts';
import { MlDsaKeyCodec } from '../providers/shared/codecs/named.ts';
import { generateMlDsa, NamedGenerator } from '../providers/shared/engines/generators.ts';
import { MlDsaEngine } from '../providers/shared/engines/ml-dsa.ts';
import { type AlgorithmFamily, defineFamily, groupFactories, groupOffers } from '../providers/shared/family.ts';

/** Keys and signatures of ML-DSA. Once it is included, certificates and TLS use it too. */
export const mlDsa: AlgorithmFamily = /* @__PURE__ */ defineFamily({
  name: 'mlDsa',
  offers: {
    KeyFactory: () => groupFactories('ML-DSA', ML_DSA_NAMES, MlDsaKeyCodec),
    KeyPairGenerator: () => groupOffers('ML-DSA', ML_DSA_NAMES, (names) => new NamedGenerator(names, generateMlDsa)),
    Signature: () => groupOffers('ML-DSA', ML_DSA_NAMES, (names) => new MlDsaEngine(names)),
  },
});
