/**
 * ECDH, ECDSA, XDH and EdDSA on any prime curve.
 * @module
 */

// Curves
export type { Curve, CurveOptions, GroupParameters } from './curve.ts';
export { EdwardsCurve, type EdwardsParameters } from './edwards/curve.ts';
export { MontgomeryCurve, type MontgomeryParameters } from './montgomery/curve.ts';
export { type CurveListing, includeRareCurves } from './weierstrass/catalog.ts';
export { ECParameterSpec, type EllipticCurve, type WeierstrassParameters } from './weierstrass/spec.ts';

// Points and scalars
export { ECPoint } from './point.ts';
export type { RandomSource } from './random.ts';
export type { Coordinates } from './sec1.ts';
export { SecretScalar } from './secret-scalar.ts';

// Key agreement
export { ecdh, type EcdhOptions } from './ecdh.ts';
export { x25519, x448, Xdh } from './montgomery/xdh.ts';

// Signatures
export { ecdsaSignMessage, ecdsaVerifyMessage } from './ecdsa/messages.ts';
export {
  ecdsaSign,
  ecdsaSignDigest,
  type EcdsaSignOptions,
  ecdsaVerify,
  ecdsaVerifyDigest,
  type EcdsaVerifyOptions,
} from './ecdsa/ecdsa.ts';
export {
  decodeEcdsaSignature,
  type EcdsaSignature,
  encodeEcdsaSignature,
  type SignatureFormat,
} from './ecdsa/encoding.ts';
export { ed25519, ed448, type EdDsa } from './edwards/eddsa.ts';
export type { EdDsaSigningKey, EdDsaVerifyingKey } from './edwards/keys.ts';
export type { EdDsaOptions } from './edwards/scheme.ts';

export { forbidFallbacks } from '@anycurve/field';
export {
  CurveError,
  CurveMismatchError,
  InvalidParametersError,
  InvalidPointError,
  InvalidScalarError,
  MalformedSignatureError,
} from './errors.ts';
