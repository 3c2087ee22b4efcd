// "Sign" and "Verify", for every algorithm.
import { Signature } from '../api/signature.ts';
import { SignatureError } from '../base/errors.ts';
import type { PrivateKey, PublicKey } from '../keys/key.ts';
import { MLDSAParameterSpec } from '../parameters/ml-dsa.ts';
import { MGF1ParameterSpec, PSSParameterSpec } from '../parameters/pss.ts';
import { EdDSAParameterSpec } from '../parameters/specs.ts';
import type { Normalized } from './algorithms.ts';
import { requireUse, type Slots } from './crypto-key.ts';
import { operation } from './errors.ts';

/** ECDSA takes its hash function from the call, and RSA from the key. */
function facadeFor({ name, saltLength, context, ...call }: Normalized, { algorithm }: Slots): Signature {
  const hash = call.hash ?? algorithm.hash?.name ?? '';
  const infix = hash.replace('-', '');
  if (name === 'ECDSA') return Signature.getInstance(`${infix}withECDSAinP1363Format`);
  if (name === 'RSASSA-PKCS1-v1_5') return Signature.getInstance(`${infix}withRSA`);
  const facade = Signature.getInstance(name === 'RSA-PSS' ? 'RSASSA-PSS' : name);
  if (saltLength !== undefined)
    facade.setParameter(new PSSParameterSpec(hash, 'MGF1', new MGF1ParameterSpec(hash), saltLength));
  if (context?.length)
    facade.setParameter(name === 'Ed448' ? new EdDSAParameterSpec(false, context) : new MLDSAParameterSpec(context));
  return facade;
}

/** Signs a message. An ECDSA signature is r and then s, each as wide as the order. */
export function sign(algorithm: Normalized, slots: Slots, message: Uint8Array): Promise<Uint8Array> {
  requireUse(slots, algorithm.name, 'sign');
  return operation(() => {
    const signer = facadeFor(algorithm, slots);
    signer.initSign(slots.key as PrivateKey);
    signer.update(message);
    return signer.signAsync();
  });
}

/** Says whether a signature is good. A malformed one is not, and is no error. */
export function verify(
  algorithm: Normalized,
  slots: Slots,
  signature: Uint8Array,
  message: Uint8Array,
): Promise<boolean> {
  requireUse(slots, algorithm.name, 'verify');
  return operation(() => {
    const verifier = facadeFor(algorithm, slots);
    verifier.initVerify(slots.key as PublicKey);
    verifier.update(message);
    return verifier.verifyAsync(signature).catch((error: unknown) => {
      if (error instanceof SignatureError) return false;
      throw error;
    });
  });
}
