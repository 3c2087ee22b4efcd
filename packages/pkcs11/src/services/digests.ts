import type { HashName } from '@anycurve/internal/hashes';
import { CKG, CKM } from '../cryptoki/constants.ts';

/** A hash function, in the terms of spi and of PKCS#11. */
export interface Digest {
  /** As spi spells it: SHA-256. */
  readonly name: HashName;
  /** As it stands in the names of mechanisms: SHA256. */
  readonly infix: 'SHA1' | `SHA${'' | '3_'}${224 | 256 | 384 | 512}`;
}

/** The hash functions with which a token signs. */
export const DIGESTS: readonly Digest[] = [
  { name: 'SHA-1', infix: 'SHA1' },
  { name: 'SHA-224', infix: 'SHA224' },
  { name: 'SHA-256', infix: 'SHA256' },
  { name: 'SHA-384', infix: 'SHA384' },
  { name: 'SHA-512', infix: 'SHA512' },
  { name: 'SHA3-224', infix: 'SHA3_224' },
  { name: 'SHA3-256', infix: 'SHA3_256' },
  { name: 'SHA3-384', infix: 'SHA3_384' },
  { name: 'SHA3-512', infix: 'SHA3_512' },
];

/** Finds the hash function that the parameters of PSS, OAEP or MGF1 name. */
export function digestOf(params: { getDigestAlgorithm(): string }): Digest | undefined {
  return DIGESTS.find(({ name }) => name === params.getDigestAlgorithm());
}

/** The mechanism of the hash function alone. */
export function hashMechanism({ infix }: Digest): number {
  return CKM[infix === 'SHA1' ? 'SHA_1' : infix];
}

/** MGF1 with the hash function. */
export function maskFunction({ infix }: Digest): number {
  return CKG[`MGF1_${infix}`];
}
