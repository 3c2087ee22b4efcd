/**
 * ECDH, ECDSA, XDH and EdDSA on any prime curve.
 * @module
 */

// Curves
export { type Curve, ECParameterSpec } from './curve.ts';
export { EdwardsCurve, type EdwardsParameters } from './edwards/curve.ts';
export { MontgomeryCurve, type MontgomeryParameters } from './montgomery/curve.ts';
export type { CurveOptions, GroupParameters } from './parameters/given.ts';
export { type CurveListing, includeRareCurves } from './weierstrass/catalog.ts';
export type { EllipticCurve, WeierstrassParameters } from './weierstrass/equation.ts';

// Points and scalars
export { ECPoint, SecretScalar } from './curve.ts';
export type { RandomSource } from './inputs/random.ts';
export type { Coordinates } from './group/sec1.ts';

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
export {
  ecdsaRecoverDigest,
  ecdsaRecoverMessage,
  ecdsaSignRecoverableDigest,
  ecdsaSignRecoverableMessage,
  type RecoverableSignature,
} from './ecdsa/recovery.ts';
export { schnorrPublicKey, schnorrSign, type SchnorrSignOptions, schnorrVerify } from './schnorr.ts';
export { ed25519, ed448, type EdDsa } from './edwards/eddsa.ts';
export type { EdDsaSigningKey, EdDsaVerifyingKey } from './edwards/keys.ts';
export type { EdDsaOptions } from './edwards/scheme.ts';

// Hashing to curves
export {
  encodeToCurve,
  hashToCurve,
  hashToCurveSuite,
  type HashToCurveSuite,
  hashToScalar,
} from './hash-to-curve/hashing.ts';
export {
  expandMessageXmd,
  expandMessageXof,
  type ExpandXofOptions,
  type HashingOptions,
} from './hash-to-curve/expand-message.ts';

/** @internal This is for `@anycurve/spi`, and promises nothing. */
export { decodePointVartime } from './public-point.ts';

export { forbidFallbacks } from '@anycurve/field';
export {
  CurveError,
  CurveMismatchError,
  InvalidParametersError,
  InvalidPointError,
  InvalidScalarError,
  MalformedSignatureError,
} from './errors.ts';
