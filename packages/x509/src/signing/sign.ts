import { der } from '@anycurve/der';
import { spellHash } from '@anycurve/internal/hashes';
import {
  AlgorithmParameters,
  ECParameterSpec,
  NamedParameterSpec,
  PrivateKey,
  type Provider,
  PSSParameterSpec,
  type PublicKey,
  Signature,
} from '@anycurve/spi';
import { invalidArgument, notAKey, writing, X509Error } from '../errors.ts';
import { is, type Rules } from '../options.ts';
import { readSignatureAlgorithm, signatureOid } from './algorithm.ts';
import type { Signed } from './signed.ts';

/** The schemes that a key's parameters name, and that leave nothing to choose. */
const NAMED_SCHEMES = ['Ed25519', 'Ed448', 'ML-DSA-44', 'ML-DSA-65', 'ML-DSA-87'] as const;

/** Who signs, and how. */
export interface SigningOptions {
  /** The signer's private key, from any provider. */
  signingKey: PrivateKey;
  /** The hash, such as `SHA-384`. By default SHA-256, or a longer one to match a larger curve. EdDSA and ML-DSA take none. */
  hash?: string;
  /** Sign with RSASSA-PSS and not PKCS#1 v1.5. `true` means MGF1 with the same hash, and a salt of its length. */
  pss?: boolean | PSSParameterSpec;
  /** Allow SHA-1. */
  allowLegacy?: boolean;
  /** The provider that signs. By default, the first that takes the key. */
  provider?: Provider | string;
}

/** The rules for `SigningOptions`. */
export const SIGNING_RULES: Rules<SigningOptions> = {
  signingKey: is.checkedLater,
  hash: is.string,
  pss: [
    'true, false or a PSSParameterSpec',
    (value) => typeof value === 'boolean' || value instanceof PSSParameterSpec,
  ],
  allowLegacy: is.boolean,
  provider: is.checkedLater,
};

/** A structure that is ready to be signed. */
export interface Draft<Result extends Signed> {
  /** What it is, for messages. */
  noun: string;
  /** The key under which the signature must verify. */
  publicKey: PublicKey;
  /** Writes the part that is signed, given the AlgorithmIdentifier. */
  encode(algorithm: Uint8Array): Uint8Array;
  parse(der: Uint8Array): Result;
}

/** Signs a draft. */
export function sign<Result extends Signed>(draft: Draft<Result>, options: SigningOptions): Result {
  const { signer, finish } = begin(draft, options);
  return finish(signer.sign());
}

/** Signs a draft with a provider that may be asynchronous. */
export async function signAsync<Result extends Signed>(draft: Draft<Result>, options: SigningOptions): Promise<Result> {
  const { signer, finish } = begin(draft, options);
  return finish(await signer.signAsync());
}

/** Refuses a signing key that is no private key of a provider. */
export function checkSigningKey({ signingKey }: SigningOptions): void {
  if (!(signingKey instanceof PrivateKey)) throw notAKey('signingKey must be a private key', 'readPrivateKey');
}

function begin<Result extends Signed>(
  draft: Draft<Result>,
  options: SigningOptions,
): { signer: Signature; finish(signature: Uint8Array): Result } {
  checkSigningKey(options);
  const identifier = chooseAlgorithm(options, draft.publicKey);
  const { name, hash, pss } = readSignatureAlgorithm(identifier);
  if (hash === 'SHA-1' && !options.allowLegacy) throw invalidArgument('signing with SHA-1 needs allowLegacy');
  const tbs = writing(draft.noun, () => draft.encode(identifier));
  const signer = Signature.getInstance(name, options.provider);
  if (pss) signer.setParameter(pss);
  signer.initSign(options.signingKey);
  signer.update(tbs);
  const finish = (signature: Uint8Array): Result => {
    const result = draft.parse(der.sequence(tbs, identifier, der.bitString(signature)));
    // A token need not tell its public key, so the signature is the one sure test. It also catches a faulty signer.
    if (result.verifySignature(draft.publicKey)) return result;
    throw new X509Error('KEY_MISMATCH', `the signing key does not belong to the signer of ${draft.noun}`);
  };
  return { signer, finish };
}

/** Writes the AlgorithmIdentifier. That of ECDSA never has parameters (RFC 5758 §3.2). */
export function chooseAlgorithm({ signingKey, hash: written, pss }: SigningOptions, publicKey: PublicKey): Uint8Array {
  const hash = written && spellHash(written);
  const family = signingKey.getAlgorithm();
  const params = signingKey.getParams();
  if (family === 'RSA' || family === 'RSASSA-PSS') {
    const isPss = pss || family === 'RSASSA-PSS' || publicKey.getAlgorithm() === 'RSASSA-PSS';
    if (!isPss) return der.sequence(der.oid(signatureOid('RSA', hash ?? 'SHA-256')), der.nullValue());
    const preset = [pss, !hash && params, !hash && publicKey.getParams()].find(
      (each) => each instanceof PSSParameterSpec,
    );
    const parameters = AlgorithmParameters.getInstance('RSASSA-PSS');
    parameters.init(preset ?? PSSParameterSpec.forDigest(hash ?? 'SHA-256'));
    return der.sequence(der.oid(signatureOid('RSASSA-PSS')), parameters.getEncoded());
  }
  if (pss) throw invalidArgument(`RSASSA-PSS needs an RSA key, not this ${signingKey}`);
  if (params instanceof ECParameterSpec) return der.sequence(der.oid(signatureOid('ECDSA', hash ?? hashFor(params))));
  const scheme = NAMED_SCHEMES.find((name) => params instanceof NamedParameterSpec && params.getName() === name);
  if (!scheme) throw invalidArgument(`this ${signingKey} cannot sign`);
  if (hash) throw invalidArgument(`${scheme} has its own hash, and takes no other`);
  return der.sequence(der.oid(signatureOid(scheme)));
}

/** RFC 5480 §4. */
function hashFor({ orderBytes }: ECParameterSpec): string {
  return orderBytes > 48 ? 'SHA-512' : orderBytes > 33 ? 'SHA-384' : 'SHA-256';
}
