import { ML_KEM_NAMES } from '../keys/ml-kem-schemes.ts';
import { MlKemKeyCodec } from '../providers/shared/codecs/named.ts';
import { generateMlKem, NamedGenerator } from '../providers/shared/engines/generators.ts';
import { MlKemEngine } from '../providers/shared/engines/ml-kem.ts';
import { type AlgorithmFamily, defineFamily, groupFactories, groupOffers } from '../providers/shared/family.ts';

/** Keys and key encapsulation of ML-KEM. */
export const mlKem: AlgorithmFamily = /* @__PURE__ */ defineFamily({
  name: 'mlKem',
  offers: {
    KeyFactory: () => groupFactories('ML-KEM', ML_KEM_NAMES, MlKemKeyCodec),
    KeyPairGenerator: () => groupOffers('ML-KEM', ML_KEM_NAMES, (names) => new NamedGenerator(names, generateMlKem)),
    KEM: () => groupOffers('ML-KEM', ML_KEM_NAMES, (names) => new MlKemEngine(names)),
  },
});
