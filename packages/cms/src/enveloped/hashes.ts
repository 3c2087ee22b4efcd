import { HASH_OIDS } from '@anycurve/internal/hashes';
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
  oid: HASH_OIDS['SHA-1'],
  hmac: '1.2.840.113549.2.7',
  standardDh: '1.3.133.16.840.63.0.2',
  cofactorDh: '1.3.133.16.840.63.0.3',
};

/** In the arcs of what is built on them, the four functions are numbered by size, as `index` is. */
function sha2(name: RecipientHash, index: number): Hash {
  return {
    name,
    oid: HASH_OIDS[name],
    hmac: `1.2.840.113549.2.${8 + index}`,
    standardDh: `1.3.132.1.11.${index}`,
    cofactorDh: `1.3.132.1.14.${index}`,
    hkdfDh: index > 0 ? `1.2.840.113549.1.9.16.3.${18 + index}` : undefined,
  };
}

const HASHES = [
  SHA1,
  /* @__PURE__ */ sha2('SHA-224', 0),
  /* @__PURE__ */ sha2('SHA-256', 1),
  /* @__PURE__ */ sha2('SHA-384', 2),
  /* @__PURE__ */ sha2('SHA-512', 3),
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
