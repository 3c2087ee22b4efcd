import { ecdh, ecdsaSignDigest, ecdsaVerifyDigest, SecretScalar } from '@anycurve/curves';
import { wiping } from '@anycurve/internal/bytes';
import { toRandomSource } from '../../base/random.ts';
import { SoftwareECPrivateKey } from '../../keys/ec.ts';
import { hashEd25519With, verifyingKeyOf } from '../../keys/edec.ts';
import { SoftwareXECPrivateKey, xdhOf } from '../../keys/xec.ts';
import type { EdDSAParameterSpec } from '../../parameters/specs.ts';
import { type DigestInfo, findDigest } from '../../registry/names.ts';
import { generatedHashes } from '../shared/family.ts';
import { MessageBuffer } from '../shared/message-buffer.ts';
import { startMessageHash } from '../shared/message-hash.ts';
import {
  absorbAll,
  type Absorber,
  type EcdsaScheme,
  type EcPrimitives,
  type EddsaPrimitives,
  type XdhPrimitives,
} from '../shared/primitives.ts';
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
        ecdsaSignDigest(key.scalar, message.digest(), {
          format,
          nonce,
          hash,
          random: random && toRandomSource(random),
        }),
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

/** Generating SHA-512 takes about 6 ms, and saves 4 µs on each of the one or two hashes of a signature. */
const USES_BEFORE_GENERATED_HASH = 1000;

let eddsaUses = 0;

/** Moves Ed25519 to the generated SHA-512 once that pays, if some family has brought it. */
function countEddsaUse(): void {
  if (++eddsaUses !== USES_BEFORE_GENERATED_HASH) return;
  const digest = findDigest('SHA-512') as DigestInfo;
  const generated = generatedHashes[digest.name];
  if (generated !== undefined) hashEd25519With((parts) => absorbAll(generated.hash(digest), parts));
}

/** Ed25519 and Ed448 by `@anycurve/curves`. */
export const portableEddsa: EddsaPrimitives = {
  eddsaSign(key, message, variant) {
    countEddsaUse();
    return key.signingKey.sign(message, eddsaOptions(variant));
  },

  eddsaVerify(key, message, signature, variant) {
    countEddsaUse();
    return verifyingKeyOf(key).verify(message, signature, eddsaOptions(variant));
  },
};
