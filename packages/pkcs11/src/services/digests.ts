import { CKG, CKM } from '../cryptoki/constants.ts';

/** A hash function, in the terms of spi, of PKCS#11 and of DER. */
export interface Digest {
  /** As spi spells it: SHA-256. */
  readonly name: string;
  /** As it stands in the names of mechanisms: SHA256. */
  readonly infix: 'SHA1' | `SHA${'' | '3_'}${224 | 256 | 384 | 512}`;
  /** Its OID. */
  readonly oid: string;
}

const NIST = '2.16.840.1.101.3.4.2';

/** The hash functions with which a token signs. */
export const DIGESTS: readonly Digest[] = [
  { name: 'SHA-1', infix: 'SHA1', oid: '1.3.14.3.2.26' },
  { name: 'SHA-224', infix: 'SHA224', oid: `${NIST}.4` },
  { name: 'SHA-256', infix: 'SHA256', oid: `${NIST}.1` },
  { name: 'SHA-384', infix: 'SHA384', oid: `${NIST}.2` },
  { name: 'SHA-512', infix: 'SHA512', oid: `${NIST}.3` },
  { name: 'SHA3-224', infix: 'SHA3_224', oid: `${NIST}.7` },
  { name: 'SHA3-256', infix: 'SHA3_256', oid: `${NIST}.8` },
  { name: 'SHA3-384', infix: 'SHA3_384', oid: `${NIST}.9` },
  { name: 'SHA3-512', infix: 'SHA3_512', oid: `${NIST}.10` },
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
