// "Encrypt" and "Decrypt". The only keys of ours that are for a cipher are those for RSA-OAEP.
import { Cipher } from '../api/cipher.ts';
import { OAEPParameterSpec } from '../parameters/oaep.ts';
import type { Normalized } from './algorithms.ts';
import type { Slots } from './crypto-key.ts';
import { operation } from './errors.ts';

/** Encrypts with a public key, or decrypts with a private one. The caller has checked the key's usages. */
export function crypt(
  { label }: Normalized,
  { key, type, algorithm }: Slots,
  data: Uint8Array,
): Promise<Uint8Array<ArrayBuffer>> {
  return operation(() => {
    const cipher = Cipher.getInstance('RSA/ECB/OAEPPadding');
    const params = OAEPParameterSpec.forDigest(algorithm.hash?.name ?? '', label);
    cipher.init(type === 'public' ? Cipher.ENCRYPT_MODE : Cipher.DECRYPT_MODE, key, params);
    return cipher.doFinalAsync(data);
  });
}
