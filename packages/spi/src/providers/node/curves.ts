import { decodeEcdsaSignature, type ECParameterSpec } from '@anycurve/curves';
import { wiping } from '@anycurve/internal/bytes';
import {
  createPublicKey,
  createSign,
  createVerify,
  diffieHellman,
  type KeyObject,
  sign,
  type SignKeyObjectInput,
  verify,
} from 'node:crypto';
import { randomBytes } from '../../base/random.ts';
import { SoftwareXECPrivateKey, xdhOf } from '../../keys/xec.ts';
import { portableEc, portableEddsa, portableXdh } from '../portable/curves.ts';
import type { EcdsaScheme, NativePrimitives } from '../shared/primitives.ts';
import { hasPrimitive, opensslName } from './availability.ts';
import { jwkBytes, plain } from './buffers.ts';
import { nativePrivateKey, nativePublicKey } from './key-objects.ts';

const NIST_NAMES: Record<string, string | undefined> = {
  'P-192': 'prime192v1',
  'P-224': 'secp224r1',
  'P-256': 'prime256v1',
  'P-384': 'secp384r1',
  'P-521': 'secp521r1',
};

/** OpenSSL takes a key on the SM2 curve for a key of the SM2 algorithms, and Node has no ECDH with the cofactor. */
function isNative({ name = '', cofactor }: ECParameterSpec): boolean {
  return name !== 'SM2' && cofactor === 1n && hasPrimitive(NIST_NAMES[name] ?? name);
}

function deriveNatively(key: SoftwareXECPrivateKey): Uint8Array {
  return jwkBytes(createPublicKey(nativePrivateKey(key)).export({ format: 'jwk' }).x);
}

/** DER is the default. Node 24 throws and catches two errors to find that an object of options is not a key. */
function withFormat(key: KeyObject, { format }: EcdsaScheme): KeyObject | SignKeyObjectInput {
  return format === 'der' ? key : { key, dsaEncoding: 'ieee-p1363' };
}

/**
 * Curve arithmetic by OpenSSL. What node:crypto cannot do goes to the portable code: curves that it has no name for,
 * a caller's own randomness, a given digest, RFC 6979, the variants of EdDSA, and verifying Ed448. So does making an
 * EC key, which costs less than bringing one over from OpenSSL.
 */
export const nativeCurves: NativePrimitives['curves'] = {
  generateEc: (spec, random) => portableEc.generateEc(spec, random),

  ecdh(key, peer, cofactor) {
    // Every curve that is native has cofactor 1.
    if (!isNative(key.getParams())) return portableEc.ecdh(key, peer, cofactor);
    return plain(diffieHellman({ privateKey: nativePrivateKey(key), publicKey: nativePublicKey(peer) }));
  },

  ecdsaSigner(key, scheme, random) {
    if (scheme.digest === undefined || scheme.nonce !== 'hedged' || random || !isNative(key.getParams())) {
      return portableEc.ecdsaSigner(key, scheme, random);
    }
    const signer = createSign(opensslName(scheme.digest));
    return {
      update: (data) => signer.update(data),
      sign: () => plain(signer.sign(withFormat(nativePrivateKey(key), scheme))),
    };
  },

  ecdsaVerifier(key, scheme) {
    if (scheme.digest === undefined || !isNative(key.getParams())) return portableEc.ecdsaVerifier(key, scheme);
    const verifier = createVerify(opensslName(scheme.digest));
    return {
      update: (data) => verifier.update(data),
      verify(signature) {
        // OpenSSL does not tell a malformed signature from a wrong one.
        decodeEcdsaSignature(key.getParams(), signature, scheme.format);
        return verifier.verify(withFormat(nativePublicKey(key), scheme), signature);
      },
    };
  },

  generateXdh(params, random) {
    if (!hasPrimitive(params.getName())) return portableXdh.generateXdh(params, random);
    return wiping(
      randomBytes(xdhOf(params).keyBytes, random),
      (scalar) => new SoftwareXECPrivateKey(params, scalar, deriveNatively),
    );
  },

  xdh(key, peer) {
    if (!hasPrimitive(key.getParams().getName())) return portableXdh.xdh(key, peer);
    const keys = { privateKey: nativePrivateKey(key), publicKey: nativePublicKey(peer) };
    try {
      return plain(diffieHellman(keys));
    } catch {
      // OpenSSL does not say why. The portable code does: the point has small order.
      return portableXdh.xdh(key, peer);
    }
  },

  eddsaSign(key, message, variant) {
    const isThere = variant === null && hasPrimitive(key.getParams().getName());
    return isThere ? plain(sign(null, message, nativePrivateKey(key))) : portableEddsa.eddsaSign(key, message, variant);
  },

  eddsaVerify(key, message, signature, variant) {
    // For Ed448, OpenSSL multiplies by the cofactor, and so takes signatures that the portable code does not.
    const isAlike = variant === null && key.getParams().getName() === 'Ed25519' && hasPrimitive('Ed25519');
    // OpenSSL does not tell a malformed signature from a wrong one, so what it refuses goes to the portable code.
    if (isAlike && verify(null, message, nativePublicKey(key), signature)) return true;
    return portableEddsa.eddsaVerify(key, message, signature, variant);
  },
};
