import { ecdh, ecdsaSignDigest, ecdsaVerifyDigest, SecretScalar } from '@anycurve/curves';
import { wiping } from '@anycurve/internal/bytes';
import { toRandomSource } from '../../base/random.ts';
import { SoftwareECPrivateKey } from '../../keys/ec.ts';
import { verifyingKeyOf } from '../../keys/edec.ts';
import { SoftwareXECPrivateKey, xdhOf } from '../../keys/xec.ts';
import type { EdDSAParameterSpec } from '../../parameters/specs.ts';
import { MessageBuffer } from '../shared/message-buffer.ts';
import { startMessageHash } from '../shared/message-hash.ts';
import type { Absorber, EcdsaScheme, EcPrimitives, EddsaPrimitives, XdhPrimitives } from '../shared/primitives.ts';
import { nobleHash, portableHashes } from './hashes.ts';

function startMessage({ digest }: EcdsaScheme): Absorber {
  return digest === undefined ? new MessageBuffer() : startMessageHash(portableHashes, digest);
}

function eddsaOptions(variant: EdDSAParameterSpec | null): { context?: Uint8Array; prehash: boolean } | undefined {
  return variant === null ? undefined : { context: variant.getContext(), prehash: variant.isPrehash() };
}

/** Short Weierstrass curves by `@anycurve/curves`. */
export const portableEc: EcPrimitives = {
  generateEc: (spec, random) => new SoftwareECPrivateKey(SecretScalar.random(spec, toRandomSource(random))),

  ecdh: (key, peer, cofactor) => ecdh(key.scalar, peer.getW(), { cofactor }),

  ecdsaSigner(key, scheme, random) {
    const { digest, format, nonce } = scheme;
    const hash = digest && nonce === 'deterministic' ? nobleHash(digest) : undefined;
    const message = startMessage(scheme);
    return {
      update: (data) => message.update(data),
      sign: () =>
        ecdsaSignDigest(key.scalar, message.digest(), { format, nonce, hash, random: toRandomSource(random) }),
    };
  },

  ecdsaVerifier(key, scheme) {
    const message = startMessage(scheme);
    return {
      update: (data) => message.update(data),
      verify: (signature) => ecdsaVerifyDigest(key.getW(), message.digest(), signature, { format: scheme.format }),
    };
  },
};

/** X25519 and X448 by `@anycurve/curves`. */
export const portableXdh: XdhPrimitives = {
  generateXdh: (params, random) =>
    wiping(
      xdhOf(params).generatePrivateKey(toRandomSource(random)),
      (scalar) => new SoftwareXECPrivateKey(params, scalar),
    ),

  xdh: (key, peer) =>
    wiping(key.getScalar(), (scalar) => xdhOf(key.getParams()).sharedSecret(scalar, peer.getRawBytes())),
};

/** Ed25519 and Ed448 by `@anycurve/curves`. */
export const portableEddsa: EddsaPrimitives = {
  eddsaSign: (key, message, variant) => key.signingKey.sign(message, eddsaOptions(variant)),

  eddsaVerify: (key, message, signature, variant) =>
    verifyingKeyOf(key).verify(message, signature, eddsaOptions(variant)),
};
