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

/** Hashes a message and signs it. By default the hash is SHA-256, or on larger curves SHA-384 or SHA-512. */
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
 * Throws a `MalformedSignatureError` for a bad encoding, and for r or s out of range.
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
