import { EDDSA_NAMES } from '../keys/edec.ts';
import { portableEddsa } from '../providers/portable/curves.ts';
import { EddsaKeyCodec } from '../providers/shared/codecs/named.ts';
import { EddsaEngine } from '../providers/shared/engines/eddsa.ts';
import { generateEddsa, NamedGenerator } from '../providers/shared/engines/generators.ts';
import { type AlgorithmFamily, defineFamily, groupFactories, groupOffers } from '../providers/shared/family.ts';

/** Keys and signatures on Ed25519 and Ed448. */
export const eddsa: AlgorithmFamily = /* @__PURE__ */ defineFamily({
  name: 'eddsa',
  offers: {
    KeyFactory: () => groupFactories('EdDSA', EDDSA_NAMES, EddsaKeyCodec),
    KeyPairGenerator: () => groupOffers('EdDSA', EDDSA_NAMES, (names) => new NamedGenerator(names, generateEddsa)),
    Signature: (native) =>
      groupOffers('EdDSA', EDDSA_NAMES, (names) => new EddsaEngine(native?.curves ?? portableEddsa, names)),
  },
});
