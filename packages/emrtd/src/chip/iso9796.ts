// Digital signature scheme 1 of ISO/IEC 9796-2, as Doc 9303-11 §6.1.2.2 profiles it. The representative is
// 6A ‖ M1 ‖ H(M1 ‖ challenge) ‖ trailer, where the chip's own nonce M1 fills all the room that is left.
import { bigIntToBytes, bytesToBigInt } from '@anycurve/field';
import { modPowerVartime } from '@anycurve/field/machine';
import { concat, fromHex, sameBytes } from '@anycurve/internal/bytes';
import { MessageDigest, type RSAPublicKey, type SecureRandom } from '@anycurve/spi';

/** The header for a message of which only a part can be recovered, and no padding. */
const PARTIAL_RECOVERY = 0x6a;
/** Every trailer ends in this nibble. */
const LAST_NIBBLE = 0xcn;

/** The trailer names the hash function. */
export const TRAILERS = {
  'SHA-1': 'bc',
  'SHA-224': '38cc',
  'SHA-256': '34cc',
  'SHA-384': '36cc',
  'SHA-512': '35cc',
} as const;

/** A hash function of active authentication. */
export type ActiveAuthenticationHash = keyof typeof TRAILERS;

/** The length of a signature, and of its representative. */
export function modulusBytes(key: RSAPublicKey): number {
  return Math.ceil(key.getKeysize() / 8);
}

function nonceBytes(length: number, hash: ActiveAuthenticationHash): number {
  return length - 1 - MessageDigest.getInstance(hash).getDigestLength() - TRAILERS[hash].length / 2;
}

function representative(hash: ActiveAuthenticationHash, nonce: Uint8Array, challenge: Uint8Array): Uint8Array {
  const digest = MessageDigest.getInstance(hash).digest(concat([nonce, challenge]));
  return concat([Uint8Array.of(PARTIAL_RECOVERY), nonce, digest, fromHex(TRAILERS[hash])]);
}

/** Makes what a chip raises to its private exponent. */
export function drawRepresentative(
  length: number,
  hash: ActiveAuthenticationHash,
  challenge: Uint8Array,
  random: SecureRandom,
): Uint8Array {
  return representative(hash, random.randomBytes(nonceBytes(length, hash)), challenge);
}

/** Whether a signature answers a challenge. The representative is built anew and compared, not taken apart. */
export function isIso9796SignatureVartime(key: RSAPublicKey, challenge: Uint8Array, signature: Uint8Array): boolean {
  const [modulus, length] = [key.getModulus(), modulusBytes(key)];
  if (signature.length > length) return false;
  const value = bytesToBigInt(signature);
  if (value >= modulus) return false;
  const power = modPowerVartime(value, key.getPublicExponent(), modulus);
  // A chip that follows B.4 and not B.6 sends the smaller of s and n − s. The modulus is odd, so only one form fits.
  const recovered = bigIntToBytes(power % 16n === LAST_NIBBLE ? power : modulus - power, length);
  return (Object.keys(TRAILERS) as ActiveAuthenticationHash[]).some((hash) => {
    const nonce = recovered.subarray(1, 1 + Math.max(0, nonceBytes(length, hash)));
    return sameBytes(recovered, representative(hash, nonce, challenge));
  });
}
