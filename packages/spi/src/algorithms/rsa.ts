import { portableHashes } from '../providers/portable/hashes.ts';
import { portableRsa } from '../providers/portable/rsa.ts';
import { KeyFactoryEngine } from '../providers/shared/codecs/engine.ts';
import { RsaKeyCodec } from '../providers/shared/codecs/rsa.ts';
import { RsaGenerator } from '../providers/shared/engines/generators.ts';
import { PssParametersEngine } from '../providers/shared/engines/parameters.ts';
import { Pkcs1Engine, PssEngine } from '../providers/shared/engines/rsa-signatures.ts';
import { type AlgorithmFamily, defineFamily, type Offer } from '../providers/shared/family.ts';
import { DIGESTS } from '../registry/names.ts';

const USES = ['RSA', 'RSASSA-PSS'] as const;

/** RSA keys, and signatures with PKCS#1 v1.5 and PSS on each hash function that is included. */
export const rsa: AlgorithmFamily = /* @__PURE__ */ defineFamily({
  name: 'rsa',
  offers: {
    AlgorithmParameters: () => [['RSASSA-PSS', () => new PssParametersEngine()]],
    KeyFactory: () => USES.map((use) => [use, () => new KeyFactoryEngine(new RsaKeyCodec(use))]),
    KeyPairGenerator: (native) => USES.map((use) => [use, () => new RsaGenerator(native?.rsa ?? portableRsa, use)]),
    Signature(native) {
      const primitives = native ?? { hashes: portableHashes, rsa: portableRsa };
      const pkcs1 = [...DIGESTS, undefined].map((digest): Offer<'Signature'> => [
        `${digest?.infix ?? 'NONE'}withRSA`,
        () => new Pkcs1Engine(primitives, digest),
        digest?.name,
      ]);
      return [...pkcs1, ['RSASSA-PSS', () => new PssEngine(primitives)]];
    },
  },
});
