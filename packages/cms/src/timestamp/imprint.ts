import { der, type DerReader } from '@anycurve/der';
import { CmsError } from '../errors.ts';
import type { ContentDigest } from '../signed/content.ts';
import { encodeHash, readHash } from '../signed/hashes.ts';

/** The only version of a request and of a token (RFC 3161 §2.4). */
export const VERSION = 1;

/** Refuses another version. */
export function readVersion(fields: DerReader): void {
  if (fields.smallInteger() !== VERSION) throw new CmsError('UNSUPPORTED_FORMAT', 'a time stamp must have version 1');
}

/** Reads a MessageImprint (RFC 3161 §2.4.1). */
export function readImprint(reader: DerReader): ContentDigest {
  return reader.sequence((fields) => ({ hash: readHash(fields), digest: fields.octetString() }));
}

/** Writes a MessageImprint. */
export function encodeImprint({ hash, digest }: ContentDigest): Uint8Array {
  return der.sequence(encodeHash(hash), der.octetString(digest));
}
