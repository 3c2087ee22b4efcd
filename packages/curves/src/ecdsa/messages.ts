// ECDSA on whole messages. It stands apart so that a program which signs only digests does not carry SHA-512.
import { type ECParameterSpec, ECPoint, requireScalar, type SecretScalar } from '../curve.ts';
import { requireBytes } from '../inputs/arguments.ts';
import {
  checkOptions,
  ecdsaSignDigest,
  type EcdsaSignOptions,
  ecdsaVerifyDigest,
  type EcdsaVerifyOptions,
} from './ecdsa.ts';
import { sha256, sha384, sha512 } from './sha2.ts';

/** Hashes a message, by default with the SHA-2 that matches the curve (RFC 5480 §4). A 256-bit field may have a 257-bit order. */
export function hashed<Options extends EcdsaVerifyOptions>(
  { orderBytes }: ECParameterSpec,
  message: Uint8Array,
  options: Options,
): [digest: Uint8Array, options: Options] {
  checkOptions(options, true);
  const { hash = orderBytes > 48 ? sha512 : orderBytes > 33 ? sha384 : sha256 } = options;
  return [hash(requireBytes(message, 'the message')), { ...options, hash, prehash: false }];
}

/**
 * Hashes a message and signs it. By default the hash is SHA-256, or on larger curves SHA-384 or SHA-512.
 * @throws An `InvalidScalarError`: `SCALAR_DESTROYED`, or on a toy curve `NO_USABLE_SCALAR`. A `CurveError` with
 * `INVALID_ARGUMENT` for a wrong type or a wrong option.
 * @example
 * ```ts
 * import { ecdsaSignMessage, ecdsaVerifyMessage, ECParameterSpec, SecretScalar } from '@anycurve/curves';
 *
 * const key = SecretScalar.random(ECParameterSpec.named('brainpoolP256r1'));
 * const message = new TextEncoder().encode('Hello');
 * const signature = ecdsaSignMessage(key, message);
 * console.log(ecdsaVerifyMessage(key.publicPoint(), message, signature)); // true
 * ```
 */
export function ecdsaSignMessage(
  key: SecretScalar,
  message: Uint8Array,
  options: EcdsaSignOptions = {},
): Uint8Array<ArrayBuffer> {
  requireScalar(key);
  return ecdsaSignDigest(key, ...hashed(key.spec, message, options));
}

/**
 * Whether a signature is that of a message, which is hashed as {@link ecdsaSignMessage} does it.
 * @throws A `MalformedSignatureError`: `SIGNATURE_ENCODING`, or `SIGNATURE_OUT_OF_RANGE` for r or s. Any other bad
 * signature gives false. An `InvalidPointError` with `POINT_AT_INFINITY` for the neutral element. A `CurveError` with
 * `INVALID_ARGUMENT` for a wrong type or a wrong option.
 */
export function ecdsaVerifyMessage(
  publicKey: ECPoint,
  message: Uint8Array,
  signature: Uint8Array,
  options: EcdsaVerifyOptions = {},
): boolean {
  ECPoint.affineOf(publicKey);
  const [digest, digestOptions] = hashed(publicKey.spec, message, options);
  return ecdsaVerifyDigest(publicKey, digest, signature, digestOptions);
}
