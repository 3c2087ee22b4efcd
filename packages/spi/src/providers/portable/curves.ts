import { ecdh, ecdsaSignDigest, ecdsaVerifyDigest, SecretScalar } from '@anycurve/curves';
import { wipeAfter } from '../../base/bytes.ts';
import { SoftwareECPrivateKey } from '../../keys/ec.ts';
import { verifyingKeyOf } from '../../keys/edec.ts';
import { SoftwareXECPrivateKey, xdhOf } from '../../keys/xec.ts';
import { toRandomSource } from '../../base/random.ts';
import { MessageBuffer } from '../shared/message-buffer.ts';
import { startMessageHash } from '../shared/message-hash.ts';
import type { Absorber, CurvePrimitives, EcdsaScheme } from '../shared/primitives.ts';
import type { EdDSAParameterSpec } from '../../parameters/specs.ts';
import { NOBLE_HASHES, portableHashes } from './hashes.ts';

function startMessage({ digest }: EcdsaScheme): Absorber {
  return digest === undefined ? new MessageBuffer() : startMessageHash(portableHashes, digest);
}

function eddsaOptions(variant: EdDSAParameterSpec | null): { context?: Uint8Array; prehash: boolean } | undefined {
  return variant === null ? undefined : { context: variant.getContext(), prehash: variant.isPrehash() };
}

/** Curve arithmetic by `@anycurve/curves`. */
export const portableCurves: CurvePrimitives = {
  generateEc: (spec, random) => new SoftwareECPrivateKey(SecretScalar.random(spec, toRandomSource(random))),

  ecdh: (key, peer, cofactor) => ecdh(key.scalar, peer.getW(), { cofactor }),

  ecdsaSigner(key, scheme, random) {
    const { digest, format, nonce } = scheme;
    const hash = digest && nonce === 'deterministic' ? NOBLE_HASHES[digest.name] : undefined;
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

  generateXdh: (params, random) =>
    wipeAfter(
      xdhOf(params).generatePrivateKey(toRandomSource(random)),
      (scalar) => new SoftwareXECPrivateKey(params, scalar),
    ),

  xdh: (key, peer) =>
    wipeAfter(key.getScalar(), (scalar) => xdhOf(key.getParams()).sharedSecret(scalar, peer.getRawBytes())),

  eddsaSign: (key, message, variant) => key.signingKey.sign(message, eddsaOptions(variant)),

  eddsaVerify: (key, message, signature, variant) =>
    verifyingKeyOf(key).verify(message, signature, eddsaOptions(variant)),
};
