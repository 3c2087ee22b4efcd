import { DsaEngine } from '../providers/portable/dsa.ts';
import { DsaKeyCodec } from '../providers/shared/codecs/dsa.ts';
import { KeyFactoryEngine } from '../providers/shared/codecs/engine.ts';
import { type AlgorithmFamily, defineFamily, type Offer } from '../providers/shared/family.ts';
import { type DigestInfo, DIGESTS } from '../registry/names.ts';

function signatureOn(digest: DigestInfo): Offer<'Signature'> {
  return [`${digest.infix}withDSA`, () => new DsaEngine(digest), digest.name];
}

/** DSA public keys, and the verification of old signatures. Once it is included, certificates use it too. */
export const dsa: AlgorithmFamily = /* @__PURE__ */ defineFamily({
  name: 'dsa',
  offers: {
    KeyFactory: () => [['DSA', () => new KeyFactoryEngine(new DsaKeyCodec())]],
    // DSA is defined on the same hash functions as ECDSA.
    Signature: (native) => (native ? [] : DIGESTS.filter(({ ecdsaOid }) => ecdsaOid !== undefined).map(signatureOn)),
  },
});
