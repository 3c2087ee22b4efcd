import { CKG, CKM } from '../cryptoki/constants.ts';

/** A hash function, in the terms of spi, of PKCS#11 and of DER. */
export interface Digest {
  /** As spi spells it: SHA-256. */
  readonly name: string;
  /** As it stands in the names of mechanisms: SHA256. */
  readonly infix: 'SHA1' | `SHA${'' | '3_'}${224 | 256 | 384 | 512}`;
  /** The contents of its OID, in hex. */
  readonly oid: string;
}

const NIST = '6086480165030402';

/** The hash functions with which a token signs. */
export const DIGESTS: readonly Digest[] = [
  { name: 'SHA-1', infix: 'SHA1', oid: '2b0e03021a' },
  { name: 'SHA-224', infix: 'SHA224', oid: `${NIST}04` },
  { name: 'SHA-256', infix: 'SHA256', oid: `${NIST}01` },
  { name: 'SHA-384', infix: 'SHA384', oid: `${NIST}02` },
  { name: 'SHA-512', infix: 'SHA512', oid: `${NIST}03` },
  { name: 'SHA3-224', infix: 'SHA3_224', oid: `${NIST}07` },
  { name: 'SHA3-256', infix: 'SHA3_256', oid: `${NIST}08` },
  { name: 'SHA3-384', infix: 'SHA3_384', oid: `${NIST}09` },
  { name: 'SHA3-512', infix: 'SHA3_512', oid: `${NIST}0a` },
];

/** The mechanism of the hash function alone. */
export function hashMechanism({ infix }: Digest): number {
  return CKM[infix === 'SHA1' ? 'SHA_1' : infix];
}

/** MGF1 with the hash function. */
export function maskFunction({ infix }: Digest): number {
  return CKG[`MGF1_${infix}`];
}
