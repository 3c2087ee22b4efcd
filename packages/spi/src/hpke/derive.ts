import { ECParameterSpec } from '@anycurve/curves';
import { IllegalArgumentError, InvalidAlgorithmParameterError } from '../base/errors.ts';
import { refuseAs } from '../base/refusals.ts';
import { requireEncoded } from '../everyday/arguments.ts';
import type { KeyPair } from '../keys/key.ts';
import { NamedParameterSpec } from '../parameters/specs.ts';
import { Dhkem } from './dhkem.ts';
import { type HpkeOptions, requireOptions } from './options.ts';

/** RFC 9180 §7.1.3 advises as many bytes as a private key has. Others use 32 for every curve, which no attack reaches. */
const MIN_IKM_BYTES = 32;

function curveOf(given: string | ECParameterSpec | NamedParameterSpec): ECParameterSpec | NamedParameterSpec {
  if (given instanceof ECParameterSpec) return given;
  const name = given instanceof NamedParameterSpec ? given.getName() : given;
  if (/^X(25519|448)$/i.test(String(name))) return new NamedParameterSpec(name.toUpperCase());
  return refuseAs(InvalidAlgorithmParameterError, () => ECParameterSpec.named(name));
}

/**
 * Derives a key pair from a secret, as every implementation of HPKE does (RFC 9180 §7.1.3).
 *
 * @param curve - `X25519`, `X448`, or a Weierstrass curve or its name.
 * @param ikm - At least 32 random bytes, and best as many as a private key has. A password will not do.
 * @example
 * ```ts
 * import { deriveKeyPair } from '@anycurve/spi/hpke';
 *
 * const seed = crypto.getRandomValues(new Uint8Array(32));
 * const { publicKey } = deriveKeyPair('X25519', seed);
 * console.log(deriveKeyPair('X25519', seed).publicKey.equals(publicKey)); // true
 * ```
 * @throws An `InvalidAlgorithmParameterError` for an unknown or weak curve, and an `InvalidKeyError` with the code
 * `NO_KEM` for one that needs the option `kemId`. An `IllegalArgumentError` if `ikm` is too short, or for a bad option.
 */
export function deriveKeyPair(
  curve: string | ECParameterSpec | NamedParameterSpec,
  ikm: Uint8Array,
  options?: Pick<HpkeOptions, 'kemId'>,
): KeyPair {
  const kem = new Dhkem(curveOf(curve), requireOptions(options) ?? {});
  const secret = requireEncoded(ikm, 'ikm');
  const least = Math.min(MIN_IKM_BYTES, kem.group.privateKeyBytes);
  if (secret.length < least) throw new IllegalArgumentError(`ikm needs at least ${least} bytes, not ${secret.length}`);
  return kem.deriveKeyPair(secret);
}
