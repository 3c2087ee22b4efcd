import { RSA_NAMES } from '../keys/rsa.ts';
import { portableHashes } from '../providers/portable/hashes.ts';
import { portableRsa } from '../providers/portable/rsa.ts';
import { KeyFactoryEngine } from '../providers/shared/codecs/engine.ts';
import { RsaPublicKeyCodec } from '../providers/shared/codecs/rsa.ts';
import { PssParametersEngine } from '../providers/shared/engines/parameters.ts';
import { Pkcs1Engine, PssEngine } from '../providers/shared/engines/rsa-signatures.ts';
import { type AlgorithmFamily, defineFamily, type Offer } from '../providers/shared/family.ts';
import { DIGESTS } from '../registry/names.ts';

let Codec = RsaPublicKeyCodec;

/** Has the key factories read private keys too. The engines below can sign with any that exists. */
export function readKeysWith(codec: typeof RsaPublicKeyCodec): void {
  Codec = codec;
}

/** The part of `rsa` that reads public keys and verifies signatures, which is all that certificates need. */
export const rsaVerification: AlgorithmFamily = /* @__PURE__ */ defineFamily({
  name: 'rsaVerification',
  offers: {
    AlgorithmParameters: () => [['RSASSA-PSS', () => new PssParametersEngine()]],
    KeyFactory: () => RSA_NAMES.map((use) => [use, () => new KeyFactoryEngine(new Codec(use))]),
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
