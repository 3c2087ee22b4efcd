import {
  AsyncOnlyError,
  ECPublicKey,
  EdECPublicKey,
  NoSuchAlgorithmError,
  type PrivateKey,
  PSSParameterSpec,
  type PublicKey,
  RSAPublicKey,
  Signature,
  SignatureError,
} from '@anycurve/spi/core';
import {
  isMlDsa,
  type KeyKind,
  type NamedAlgorithm,
  SIGNATURE_SCHEMES,
  type SignatureScheme,
} from '../algorithms/signature-schemes.ts';
import { defer, type Eventually } from '../common/pending.ts';
import type { DigitallySigned } from '../messages/authentication.ts';

/** A key, and a scheme that fits it. */
export interface SigningKey {
  readonly key: PrivateKey;
  readonly scheme: SignatureScheme;
}

/** Signs at once with a key in memory, and in a task with one that lives elsewhere. */
export function sign({ key, scheme }: SigningKey, content: Uint8Array): Eventually<DigitallySigned> {
  const signer = signatureFor(scheme, (signature) => signature.initSign(key));
  signer.update(content);
  if (key.getFormat() !== null) {
    try {
      return { scheme: scheme.code, signature: signer.sign() };
    } catch (error) {
      if (!(error instanceof AsyncOnlyError)) throw error;
    }
  }
  return defer(async () => ({ scheme: scheme.code, signature: await signer.signAsync() }));
}

/** Whether the signature is right. A malformed one is not. */
export function verifySignature(
  scheme: SignatureScheme,
  key: PublicKey,
  content: Uint8Array,
  signature: Uint8Array,
): boolean {
  const verifier = signatureFor(scheme, (instance) => instance.initVerify(key));
  verifier.update(content);
  try {
    return verifier.verify(signature);
  } catch (error) {
    if (error instanceof SignatureError) return false;
    throw error;
  }
}

/** The named schemes that this program can verify. A small bundle has ML-DSA only if it includes that family. */
export function availableSchemes(): readonly SignatureScheme[] {
  try {
    Signature.getInstance('ML-DSA');
    return SIGNATURE_SCHEMES;
  } catch (error) {
    if (!(error instanceof NoSuchAlgorithmError)) throw error;
    return SIGNATURE_SCHEMES.filter((scheme) => !isMlDsa(scheme));
  }
}

/** Describes a key, unless it is of a kind that cannot sign in TLS. */
export function kindOf(key: PublicKey): KeyKind | undefined {
  if (key instanceof ECPublicKey) return { algorithm: 'EC', spec: key.getParams() };
  if (key instanceof EdECPublicKey || key.getAlgorithm() === 'ML-DSA') {
    return { algorithm: String(key.getParams()) as NamedAlgorithm };
  }
  if (!(key instanceof RSAPublicKey)) return undefined;
  const algorithm = key.getAlgorithm() === 'RSA' ? 'RSA' : 'RSASSA-PSS';
  return { algorithm, modulusBits: key.getKeysize(), hash: key.getParams()?.getDigestAlgorithm() };
}

function signatureFor(
  { algorithm, hash = 'SHA-256' }: SignatureScheme,
  initialize: (signature: Signature) => void,
): Signature {
  const digest = hash.replace('-', '');
  const names: Partial<Record<string, string>> = {
    ECDSA: `${digest}withECDSA`,
    'RSA-PKCS1': `${digest}withRSA`,
    'RSA-PSS': 'RSASSA-PSS',
  };
  const signature = Signature.getInstance(names[algorithm] ?? algorithm);
  initialize(signature);
  if (algorithm === 'RSA-PSS') signature.setParameter(PSSParameterSpec.forDigest(hash));
  return signature;
}
