import { XDH_NAMES } from '../keys/xec.ts';
import { portableXdh } from '../providers/portable/curves.ts';
import { XdhKeyCodec } from '../providers/shared/codecs/named.ts';
import { XdhEngine } from '../providers/shared/engines/agreements.ts';
import { NamedGenerator } from '../providers/shared/engines/generators.ts';
import { type AlgorithmFamily, defineFamily, groupFactories, groupOffers } from '../providers/shared/family.ts';

/** Keys and key agreement on X25519 and X448. */
export const xdh: AlgorithmFamily = /* @__PURE__ */ defineFamily({
  name: 'xdh',
  offers: {
    KeyFactory: () => groupFactories('XDH', XDH_NAMES, XdhKeyCodec),
    KeyPairGenerator: (native) =>
      groupOffers('XDH', XDH_NAMES, (names) => new NamedGenerator(names, (native?.curves ?? portableXdh).generateXdh)),
    KeyAgreement: (native) =>
      groupOffers('XDH', XDH_NAMES, (names) => new XdhEngine(native?.curves ?? portableXdh, names)),
  },
});
