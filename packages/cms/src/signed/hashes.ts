import { der, DerReader, LENIENT, Tag } from '@anycurve/der';
import { HASH_OIDS, spellHash } from '@anycurve/internal/hashes';
import { quote } from '@anycurve/internal/text';
import { MessageDigest } from '@anycurve/spi';
import { readSignatureAlgorithm } from '@anycurve/x509/internal';
import { CmsError } from '../errors.ts';

/** SHAKE256 with 512 bits of output, which is what Ed448 needs (RFC 8419 §3.1). */
export const SHAKE256 = 'SHAKE256-512';
/** id-shake256-len, whose parameter is the number of bits (RFC 8419 §2.3). */
const SHAKE256_WITH_LENGTH = '2.16.840.1.101.3.4.2.18';
const SHAKE256_BITS = 512;

/** The hash functions of RFC 3370 §2.1, RFC 5754 §2, RFC 8017 §B.1, RFC 9688 §2 and RFC 8702 §3.1. */
const HASHES: ReadonlyMap<string, string> = /* @__PURE__ */ new Map([
  ...Object.entries(HASH_OIDS).filter(([name]) => name !== 'MD5'),
  [SHAKE256, '2.16.840.1.101.3.4.2.12'],
]);

/** Hash functions that are known only so that an error can name them. */
const UNSUPPORTED: Record<string, string | undefined> = {
  '1.2.840.113549.2.2': 'MD2',
  [HASH_OIDS.MD5]: 'MD5',
  '1.3.36.3.2.1': 'RIPEMD-160',
  '1.2.156.10197.1.401': 'SM3',
};

/** Gives the name of the hash function in an AlgorithmIdentifier, or else its OID. It need not be a supported one. */
export function readHash(reader: DerReader): string {
  const identifier = reader.reframedElement(Tag.SEQUENCE);
  const read = (fields: DerReader): string => {
    const oid = fields.oid();
    if (oid === SHAKE256_WITH_LENGTH) return `SHAKE256-${fields.smallInteger()}`;
    if (fields.has(Tag.NULL)) fields.null();
    for (const [name, known] of HASHES) if (known === oid) return name;
    if (!fields.done) fields.skip();
    // Some writers put the signature's algorithm where its hash belongs.
    return UNSUPPORTED[oid] ?? readSignatureAlgorithm(identifier).hash ?? oid;
  };
  return DerReader.parseSequence(identifier, read, LENIENT);
}

/** Writes the AlgorithmIdentifier of a hash function, without NULL (RFC 5754 §2). */
export function encodeHash(hash: string): Uint8Array<ArrayBuffer> {
  return der.sequence(der.oid(oidOfHash(hash)));
}

/** Does the same for a signer with signed attributes, whose SHAKE256 must state its length (RFC 8419 §3.1). */
export function encodeHashOfAttributes(hash: string): Uint8Array<ArrayBuffer> {
  return hash === SHAKE256 ? der.sequence(der.oid(SHAKE256_WITH_LENGTH), der.integer(SHAKE256_BITS)) : encodeHash(hash);
}

/** Tells whether a hash function that a message names can be computed. */
export function isSupportedHash(hash: string): boolean {
  return HASHES.has(hash);
}

/** Gives the standard spelling of a name that a caller wrote, such as `sha256`, or refuses the name. */
export function standardHash(written: string): string {
  const hash = spellHash(written);
  oidOfHash(hash);
  return hash;
}

/** Starts a hash, or refuses one that is not supported. */
export function startHash(hash: string): MessageDigest {
  oidOfHash(hash);
  return MessageDigest.getInstance(hash);
}

/** Refuses SHA-1, unless it is allowed. `what` begins the sentence. */
export function checkHashStrength(what: string, hash: string, allowLegacy: boolean | undefined): void {
  if (hash === 'SHA-1' && !allowLegacy) {
    throw new CmsError('LEGACY_ALGORITHM', `${what} is hashed with SHA-1, which needs allowLegacy`);
  }
}

function oidOfHash(hash: string): string {
  const oid = HASHES.get(hash);
  if (oid === undefined) throw new CmsError('UNSUPPORTED_ALGORITHM', `unsupported hash function ${quote(hash)}`);
  return oid;
}
