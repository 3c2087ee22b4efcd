import { der, primitiveTag } from '@anycurve/der';
import { ml_dsa44, ml_dsa65, ml_dsa87 } from '@noble/post-quantum/ml-dsa.js';

export const SETS = { 'ML-DSA-44': [17, ml_dsa44], 'ML-DSA-65': [18, ml_dsa65], 'ML-DSA-87': [19, ml_dsa87] } as const;
export type SetName = keyof typeof SETS;

export function pkcs8(name: SetName, choice: Uint8Array) {
  const algorithm = der.sequence(der.oid(`2.16.840.1.101.3.4.3.${SETS[name][0]}`));
  return der.sequence(der.integer(0), algorithm, der.octetString(choice));
}

/** One private key in each form of RFC 9881. */
export function mlDsaForms(
  name: SetName,
  seed: Uint8Array,
  expanded: Uint8Array = SETS[name][1].keygen(seed).secretKey,
) {
  return {
    seed: pkcs8(name, der.octetString(seed, primitiveTag(0))),
    expanded: pkcs8(name, der.octetString(expanded)),
    both: pkcs8(name, der.sequence(der.octetString(seed), der.octetString(expanded))),
  };
}
