import { HASH_OIDS } from '@anycurve/internal/hashes';
import { IllegalArgumentError } from '../base/errors.ts';

/** A hash function, with the OIDs of the algorithms that are built on it. */
export interface DigestInfo {
  name: DigestName;
  /** The name as it stands inside others: SHA256 in SHA256withRSA. */
  infix: string;
  length: number;
  /** The bytes that it takes at a time, to which HMAC pads its key. */
  blockLength: number;
  oid: string;
  hmacOid: string;
  rsaOid: string;
  ecdsaOid?: string;
}

const NIST = '2.16.840.1.101.3.4';
const RSADSI = '1.2.840.113549';
const X962 = '1.2.840.10045';

// Name, bytes of a digest and of a block, and the OIDs of its HMAC and of its PKCS#1 v1.5 and ECDSA signatures.
const DIGEST_ROWS = [
  ['MD5', 16, 64, '1.3.6.1.5.5.8.1.1', `${RSADSI}.1.1.4`, undefined],
  ['SHA-1', 20, 64, `${RSADSI}.2.7`, `${RSADSI}.1.1.5`, `${X962}.4.1`],
  ['SHA-224', 28, 64, `${RSADSI}.2.8`, `${RSADSI}.1.1.14`, `${X962}.4.3.1`],
  ['SHA-256', 32, 64, `${RSADSI}.2.9`, `${RSADSI}.1.1.11`, `${X962}.4.3.2`],
  ['SHA-384', 48, 128, `${RSADSI}.2.10`, `${RSADSI}.1.1.12`, `${X962}.4.3.3`],
  ['SHA-512', 64, 128, `${RSADSI}.2.11`, `${RSADSI}.1.1.13`, `${X962}.4.3.4`],
  ['SHA-512/224', 28, 128, `${RSADSI}.2.12`, `${RSADSI}.1.1.15`, undefined],
  ['SHA-512/256', 32, 128, `${RSADSI}.2.13`, `${RSADSI}.1.1.16`, undefined],
  ['SHA3-224', 28, 144, `${NIST}.2.13`, `${NIST}.3.13`, `${NIST}.3.9`],
  ['SHA3-256', 32, 136, `${NIST}.2.14`, `${NIST}.3.14`, `${NIST}.3.10`],
  ['SHA3-384', 48, 104, `${NIST}.2.15`, `${NIST}.3.15`, `${NIST}.3.11`],
  ['SHA3-512', 64, 72, `${NIST}.2.16`, `${NIST}.3.16`, `${NIST}.3.12`],
] as const;

/** The standard name of a built-in hash function. */
export type DigestName = (typeof DIGEST_ROWS)[number][0];

/** The built-in hash functions. */
export const DIGESTS: readonly DigestInfo[] = /* @__PURE__ */ DIGEST_ROWS.map(
  ([name, length, blockLength, hmacOid, rsaOid, ecdsaOid]) => {
    const oid = HASH_OIDS[name];
    return { name, infix: name.replace('SHA-', 'SHA'), length, blockLength, oid, hmacOid, rsaOid, ecdsaOid };
  },
);

/** The OID by which SubjectPublicKeyInfo and PKCS#8 name each kind of key. */
export const KEY_OIDS = {
  EC: `${X962}.2.1`,
  RSA: `${RSADSI}.1.1.1`,
  'RSASSA-PSS': `${RSADSI}.1.1.10`,
  DSA: '1.2.840.10040.4.1',
  X25519: '1.3.101.110',
  X448: '1.3.101.111',
  Ed25519: '1.3.101.112',
  Ed448: '1.3.101.113',
  'ML-DSA-44': `${NIST}.3.17`,
  'ML-DSA-65': `${NIST}.3.18`,
  'ML-DSA-87': `${NIST}.3.19`,
  'ML-KEM-512': `${NIST}.4.1`,
  'ML-KEM-768': `${NIST}.4.2`,
  'ML-KEM-1024': `${NIST}.4.3`,
} as const;

/** A standard name, followed by its aliases and OIDs. */
type Synonyms = (string | undefined)[];

function synonyms(type: string): Synonyms[] {
  const keys = Object.entries(KEY_OIDS);
  switch (type) {
    case 'MessageDigest':
      return [...DIGESTS.map(({ name, infix, oid }) => [name, infix, oid]), ['SHA-1', 'SHA']];
    case 'Mac':
      return [...DIGESTS.map(({ infix, hmacOid }) => [`Hmac${infix}`, hmacOid]), ['AESCMAC', 'AES-CMAC']];
    case 'Signature':
      return [
        ...DIGESTS.map(({ infix, rsaOid }) => [`${infix}withRSA`, rsaOid]),
        ...DIGESTS.map(({ infix, ecdsaOid }) => [`${infix}withECDSA`, ecdsaOid]),
        ...['224', '256', '384', '512', '3-224', '3-256', '3-384', '3-512'].map((hash, index) => [
          `SHA${hash}withDSA`,
          `${NIST}.3.${1 + index}`,
        ]),
        ...keys,
        ['SHA1withDSA', '1.2.840.10040.4.3'],
        ['SHA1withRSA', '1.3.14.3.2.29'],
        ['RSASSA-PSS', 'PSS'],
      ];
    case 'Cipher':
      return [
        ['AES/GCM/NoPadding', 'AES-GCM', `${NIST}.1.6`, `${NIST}.1.26`, `${NIST}.1.46`],
        ['AES/CBC/PKCS5Padding', 'AES/CBC/PKCS7Padding', `${NIST}.1.2`, `${NIST}.1.22`, `${NIST}.1.42`],
        ['AES/ECB/PKCS5Padding', 'AES/ECB/PKCS7Padding'],
        ['AES/KW/NoPadding', 'AESWrap', `${NIST}.1.5`, `${NIST}.1.25`, `${NIST}.1.45`],
        ['AES/KWP/NoPadding', 'AESWrapPad', `${NIST}.1.8`, `${NIST}.1.28`, `${NIST}.1.48`],
        ['RSA/ECB/OAEPPadding', 'RSA/None/OAEPPadding', `${RSADSI}.1.1.7`],
        ...DIGESTS.map(({ name, infix }) => [name, infix].map((hash) => `RSA/ECB/OAEPWith${hash}AndMGF1Padding`)),
        ['ChaCha20-Poly1305', 'ChaCha20-Poly1305/None/NoPadding', `${RSADSI}.1.9.16.3.18`],
      ];
    case 'KDF':
      return [
        ...['256', '384', '512'].map((bits, index) => [`HKDF-SHA${bits}`, `${RSADSI}.1.9.16.3.${28 + index}`]),
        ['scrypt', '1.3.6.1.4.1.11591.4.11'],
      ];
    case 'KeyAgreement':
      return [...keys, ['ECDH', '1.3.132.1.12'], ['ECDHC', 'ECCDH']];
    default:
      return [...keys, ['EC', 'EllipticCurve'], ['RSASSA-PSS', 'PSS']];
  }
}

const tables = new Map<string, Map<string, string>>();

function aliasTable(type: string): Map<string, string> {
  let table = tables.get(type);
  if (table === undefined) {
    table = new Map();
    for (const [name = '', ...aliases] of synonyms(type)) {
      for (const alias of aliases) if (alias !== undefined) table.set(alias.toUpperCase(), name.toUpperCase());
    }
    tables.set(type, table);
  }
  return table;
}

/** Returns one string for all spellings, standard aliases and OIDs of an algorithm. */
export function lookupName(type: string, algorithm: string): string {
  const table = aliasTable(type);
  const known = table.get(algorithm);
  if (known !== undefined) return known;
  if (typeof algorithm !== 'string') throw new IllegalArgumentError('the name of an algorithm must be a string');
  const upper = algorithm.toUpperCase();
  const name = upper.startsWith('OID.') ? upper.slice('OID.'.length) : upper;
  return table.get(name) ?? name;
}

/** As `lookupName`, and remembers this spelling, which is the one that callers will use, to find it faster. */
export function registerName(type: string, algorithm: string): string {
  const name = lookupName(type, algorithm);
  aliasTable(type).set(algorithm, name);
  return name;
}

/** Finds a built-in hash function by name, alias or OID. */
export function findDigest(algorithm: string): DigestInfo | undefined {
  const wanted = lookupName('MessageDigest', algorithm);
  return DIGESTS.find(({ name }) => name === wanted);
}

/** The services of a family: one under its own name for all members, and one for each member. */
export function withMembers(family: string, names: readonly string[]): [algorithm: string, names: readonly string[]][] {
  return [[family, names], ...names.map((name): [string, string[]] => [name, [name]])];
}
