import { RSA_NAMES } from '../keys/rsa.ts';
import { portableRsaGeneration } from '../providers/portable/rsa.ts';
import { RsaKeyCodec } from '../providers/shared/codecs/rsa.ts';
import { RsaGenerator } from '../providers/shared/engines/generators.ts';
import { type AlgorithmFamily, defineFamily } from '../providers/shared/family.ts';
import { readKeysWith, rsaVerification } from './rsa-verification.ts';

/** RSA keys, and signatures with PKCS#1 v1.5 and PSS on each hash function that is included. */
export const rsa: AlgorithmFamily = /* @__PURE__ */ defineFamily({
  name: 'rsa',
  requires: [rsaVerification],
  prepare: () => readKeysWith(RsaKeyCodec),
  offers: {
    KeyPairGenerator: (native) =>
      RSA_NAMES.map((use) => [use, () => new RsaGenerator(native?.rsa ?? portableRsaGeneration, use)]),
  },
});
