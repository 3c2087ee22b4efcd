import { der } from '@anycurve/der';
import { concat } from '@anycurve/internal/bytes';
import { SignatureError } from '../../../base/errors.ts';
import type { DigestInfo } from '../../../registry/names.ts';

/** 00 01, at least eight FF, and 00. */
const OVERHEAD_BYTES = 11;

const prefixes = new Map<DigestInfo, Uint8Array>();

/** The DER of a DigestInfo, up to the hash with which it ends. */
function prefixOf(digest: DigestInfo): Uint8Array {
  let prefix = prefixes.get(digest);
  if (prefix === undefined) {
    const algorithm = der.sequence(der.oid(digest.oid), der.nullValue());
    prefix = der.sequence(algorithm, der.octetString(new Uint8Array(digest.length))).slice(0, -digest.length);
    prefixes.set(digest, prefix);
  }
  return prefix;
}

/** Says whether a modulus of that size has room for the hash. */
export function fitsPkcs1(digest: DigestInfo, bits: number): boolean {
  return prefixOf(digest).length + digest.length + OVERHEAD_BYTES <= Math.ceil(bits / 8);
}

/** EMSA-PKCS1-v1_5 (RFC 8017 §9.2). Without a hash function, `hash` stands in place of the whole DigestInfo. */
export function encodePkcs1(digest: DigestInfo | undefined, hash: Uint8Array, bits: number): Uint8Array {
  const payload = digest === undefined ? hash : concat([prefixOf(digest), hash]);
  const padded = new Uint8Array(Math.ceil(bits / 8));
  if (payload.length + OVERHEAD_BYTES > padded.length) throw new SignatureError('the data is too long for this key');
  const start = padded.length - payload.length;
  padded[1] = 0x01;
  padded.fill(0xff, 2, start - 1);
  padded.set(payload, start);
  return padded;
}
