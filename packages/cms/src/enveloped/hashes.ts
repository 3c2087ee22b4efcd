import { KDF, type KDFParameterSpec } from '@anycurve/spi';
import { call, type Steps } from './steps.ts';

/** The hash functions that key transport and key agreement can be written with. */
export type RecipientHash = 'SHA-1' | 'SHA-224' | 'SHA-256' | 'SHA-384' | 'SHA-512';

/** A hash function, with the OIDs of what is built on it. */
export interface Hash {
  readonly name: RecipientHash;
  readonly oid: string;
  /** RFC 8018 §B.1 */
  readonly hmac: string;
  /** dhSinglePass-stdDH and dhSinglePass-cofactorDH, with the KDF of X9.63 (RFC 5753 §7.1.4). */
  readonly standardDh: string;
  readonly cofactorDh: string;
  /** dhSinglePass-stdDH with HKDF (RFC 8418 §7). */
  readonly hkdfDh?: string;
}

/** The default of RSA-OAEP and of PBKDF2. None of its uses here rests on the hardness of collisions. */
export const SHA1: Hash = {
  name: 'SHA-1',
  oid: '1.3.14.3.2.26',
  hmac: '1.2.840.113549.2.7',
  standardDh: '1.3.133.16.840.63.0.2',
  cofactorDh: '1.3.133.16.840.63.0.3',
};

/** `nistNumber` ends the hash's own OID. In all other arcs, the four functions are numbered by size, as `index` is. */
function sha2(name: RecipientHash, nistNumber: number, index: number): Hash {
  return {
    name,
    oid: `2.16.840.1.101.3.4.2.${nistNumber}`,
    hmac: `1.2.840.113549.2.${8 + index}`,
    standardDh: `1.3.132.1.11.${index}`,
    cofactorDh: `1.3.132.1.14.${index}`,
    hkdfDh: index > 0 ? `1.2.840.113549.1.9.16.3.${18 + index}` : undefined,
  };
}

const HASHES = [
  SHA1,
  /* @__PURE__ */ sha2('SHA-224', 4, 0),
  /* @__PURE__ */ sha2('SHA-256', 1, 1),
  /* @__PURE__ */ sha2('SHA-384', 2, 2),
  /* @__PURE__ */ sha2('SHA-512', 3, 3),
];

/** Finds a hash function by its name or by one of its OIDs. */
export function findHash(column: keyof Hash, value: string): Hash | undefined {
  return HASHES.find((hash) => hash[column] === value);
}

/** Runs a key derivation, whose name ends with that of its hash function. */
export function derive(prefix: string, { name }: Hash, spec: KDFParameterSpec): Steps<Uint8Array> {
  const kdf = KDF.getInstance(prefix + name.replace('-', ''));
  return call(
    () => kdf.deriveData(spec),
    () => kdf.deriveDataAsync(spec),
  );
}
