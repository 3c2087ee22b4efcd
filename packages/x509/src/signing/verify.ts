import { Tag } from '@anycurve/der';
import { sameBytes } from '@anycurve/internal/bytes';
import {
  ECPublicKey,
  InvalidAlgorithmParameterError,
  InvalidKeyError,
  NoSuchAlgorithmError,
  type Provider,
  type PublicKey,
  Signature,
  SignatureError,
} from '@anycurve/spi/core';
import { includeCertificateAlgorithms } from '../algorithms.ts';
import { X509Error } from '../errors.ts';
import { statesOneOf } from '../keys/curve-parameters.ts';
import { assertSupported, type SignatureAlgorithm } from './algorithm.ts';

interface SignedParts {
  tbs: Uint8Array;
  signatureAlgorithm: SignatureAlgorithm;
  signature: Uint8Array;
}

/** Says why a signature is not one by this key, or gives `undefined` if it is. */
export function signatureFault(signed: SignedParts, key: PublicKey, provider?: Provider | string): string | undefined {
  const algorithm = signed.signatureAlgorithm;
  assertSupported(algorithm);
  if (!areParametersAllowed(algorithm, key))
    return `${algorithm.name} carries parameters that are not the signing key's`;
  includeCertificateAlgorithms();
  try {
    const verifier = Signature.getInstance(algorithm.name, provider);
    if (algorithm.pss) verifier.setParameter(algorithm.pss);
    verifier.initVerify(key);
    verifier.update(signed.tbs);
    return verifier.verify(signed.signature) ? undefined : 'the signature does not match';
  } catch (error) {
    // A small bundle may lack the hash. That must cost a search this one path, as any unsupported algorithm does.
    if (error instanceof NoSuchAlgorithmError && provider === undefined) {
      throw new X509Error('UNSUPPORTED_ALGORITHM', error.message, { cause: error });
    }
    const refusals = [InvalidKeyError, InvalidAlgorithmParameterError, SignatureError];
    if (refusals.some((kind) => error instanceof kind)) return (error as Error).message;
    throw error;
  }
}

/**
 * ECDSA should have none (RFC 5758 §3.2), but some CAs write NULL or repeat their curve. The curve in use is always
 * the key's, so any other is refused. PKCS#1 v1.5 has NULL or none (RFC 4055 §5), as DSA has in practice, and EdDSA and
 * ML-DSA have none (RFC 8410 §3, RFC 9881 §2).
 */
function areParametersAllowed({ scheme, parameters }: SignatureAlgorithm, key: PublicKey): boolean {
  if (!parameters || scheme === 'RSASSA-PSS') return true;
  if (sameBytes(parameters, Uint8Array.of(Tag.NULL, 0))) return ['RSA', 'ECDSA', 'DSA'].includes(scheme ?? '');
  return scheme === 'ECDSA' && key instanceof ECPublicKey && statesOneOf(parameters, [key.getParams()]);
}
