// The forms in which tokens and callers write the two numbers of an ECDSA signature.
import {
  decodeEcdsaSignature,
  encodeEcdsaSignature,
  MalformedSignatureError,
  type SignatureFormat,
} from '@anycurve/curves';
import { type ECParameterSpec, type PublicKey, Signature, SignatureError } from '@anycurve/spi';
import { paddedPairs } from '../keys/curves.ts';

/** Writes an ECDSA signature in another form. Gives undefined for one that is malformed or out of range. */
export function convertEcdsa(
  curve: ECParameterSpec,
  signature: Uint8Array,
  from: SignatureFormat,
  to: SignatureFormat,
): Uint8Array | undefined {
  try {
    return encodeEcdsaSignature(curve, decodeEcdsaSignature(curve, signature, from), to);
  } catch (error) {
    if (error instanceof MalformedSignatureError) return undefined;
    throw error;
  }
}

/**
 * Restores the width of r and s. The standard lets a token shorten both alike; some shorten each on its own, and some
 * answer in DER. The public key tells which reading is right. Without it, only the standard's is safe.
 * `checker` is the algorithm that verifies a reading over `input`. Gives undefined if no reading fits.
 */
export function widenEcdsa(
  answer: Uint8Array,
  curve: ECParameterSpec,
  { checker, input, publicKey }: { checker: string; input: Uint8Array; publicKey: PublicKey | undefined },
): Uint8Array | undefined {
  const cuts = paddedPairs(answer, curve.orderBytes);
  const verifies = (pair: Uint8Array): boolean => {
    const verifier = Signature.getInstance(checker);
    verifier.initVerify(publicKey as PublicKey);
    verifier.update(input);
    try {
      return verifier.verify(pair);
    } catch (error) {
      if (error instanceof SignatureError) return false;
      throw error;
    }
  };
  // If r and s were shortened alike, the right cut is the one in the middle.
  return convertEcdsa(curve, answer, 'der', 'p1363') ?? (publicKey ? cuts.find(verifies) : cuts[(cuts.length - 1) / 2]);
}
