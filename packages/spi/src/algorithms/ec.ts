import { portableEc } from '../providers/portable/curves.ts';
import { EcKeyCodec } from '../providers/shared/codecs/ec.ts';
import { KeyFactoryEngine } from '../providers/shared/codecs/engine.ts';
import { EcdhEngine } from '../providers/shared/engines/agreements.ts';
import { EcdsaEngine } from '../providers/shared/engines/ecdsa.ts';
import { EcGenerator } from '../providers/shared/engines/generators.ts';
import { EcParametersEngine } from '../providers/shared/engines/parameters.ts';
import { type AlgorithmFamily, defineFamily, type Offer } from '../providers/shared/family.ts';
import type { EcdsaScheme, EcPrimitives } from '../providers/shared/primitives.ts';
import { type DigestInfo, DIGESTS } from '../registry/names.ts';

/** The signatures on one hash function, or on none. */
function signaturesOn(curves: EcPrimitives, digest: DigestInfo | undefined): Offer<'Signature'>[] {
  const offer = (name: string, format: EcdsaScheme['format'], nonce: EcdsaScheme['nonce']): Offer<'Signature'> => [
    `${digest?.infix ?? 'NONE'}with${name}`,
    () => new EcdsaEngine(curves, { digest, format, nonce }),
    digest?.name,
  ];
  const hedged = [offer('ECDSA', 'der', 'hedged'), offer('ECDSAinP1363Format', 'p1363', 'hedged')];
  return digest === undefined ? hedged : [...hedged, offer('ECDDSA', 'der', 'deterministic')];
}

/** Keys and parameters on short Weierstrass curves, ECDH, and ECDSA on each hash function that is included. */
export const ec: AlgorithmFamily = /* @__PURE__ */ defineFamily({
  name: 'ec',
  offers: {
    AlgorithmParameters: () => [['EC', () => new EcParametersEngine()]],
    KeyFactory: () => [['EC', () => new KeyFactoryEngine(new EcKeyCodec())]],
    KeyPairGenerator: (native) => [['EC', () => new EcGenerator(native?.curves ?? portableEc)]],
    KeyAgreement: (native) => [
      ['ECDH', () => new EcdhEngine(native?.curves ?? portableEc, false)],
      ['ECDHC', () => new EcdhEngine(native?.curves ?? portableEc, true)],
    ],
    Signature: (native) =>
      [...DIGESTS.filter(({ ecdsaOid }) => ecdsaOid !== undefined), undefined].flatMap((digest) =>
        signaturesOn(native?.curves ?? portableEc, digest),
      ),
  },
});
