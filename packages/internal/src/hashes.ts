/**
 * The names and OIDs of hash functions.
 * @module
 */

const NIST = '2.16.840.1.101.3.4.2';

/** From RFC 8017 §B.1 and RFC 9688 §2, by the names of the provider API. */
export const HASH_OIDS = {
  MD5: '1.2.840.113549.2.5',
  'SHA-1': '1.3.14.3.2.26',
  'SHA-224': `${NIST}.4`,
  'SHA-256': `${NIST}.1`,
  'SHA-384': `${NIST}.2`,
  'SHA-512': `${NIST}.3`,
  'SHA-512/224': `${NIST}.5`,
  'SHA-512/256': `${NIST}.6`,
  'SHA3-224': `${NIST}.7`,
  'SHA3-256': `${NIST}.8`,
  'SHA3-384': `${NIST}.9`,
  'SHA3-512': `${NIST}.10`,
} as const;

/** The standard name of a hash function. */
export type HashName = keyof typeof HASH_OIDS;

/** The OIDs of those hash functions that a format allows, by name. */
export function hashOids(...names: HashName[]): Readonly<Record<string, string>> {
  return Object.fromEntries(names.map((name) => [name, HASH_OIDS[name]]));
}

/** Spells a name that a caller wrote, such as `sha256`, in the standard way. It need not be a known one. */
export function spellHash(written: string): string {
  return written.toUpperCase().replace(/^SHA(?=1$|\d{3}$)/, 'SHA-');
}
