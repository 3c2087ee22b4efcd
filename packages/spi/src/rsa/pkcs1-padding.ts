import { der } from '@anycurve/der';
import { SignatureError } from '../errors.ts';
import type { DigestInfo } from '../registry/names.ts';

/** 00 01, at least eight FF, and 00. */
const OVERHEAD_BYTES = 11;

function digestInfo(digest: DigestInfo, hash: Uint8Array): Uint8Array {
  return der.sequence(der.sequence(der.oid(digest.oid), der.nullValue()), der.octetString(hash));
}

/** Says whether a modulus of that size has room for the hash. */
export function fitsPkcs1(digest: DigestInfo, bits: number): boolean {
  return digestInfo(digest, new Uint8Array(digest.length)).length + OVERHEAD_BYTES <= Math.ceil(bits / 8);
}

/** EMSA-PKCS1-v1_5 (RFC 8017 §9.2). Without a hash function, `hash` stands in place of the whole DigestInfo. */
export function encodePkcs1(digest: DigestInfo | undefined, hash: Uint8Array, bits: number): Uint8Array {
  const payload = digest === undefined ? hash : digestInfo(digest, hash);
  const padded = new Uint8Array(Math.ceil(bits / 8));
  if (payload.length + OVERHEAD_BYTES > padded.length) throw new SignatureError('the data is too long for this key');
  const start = padded.length - payload.length;
  padded[1] = 0x01;
  padded.fill(0xff, 2, start - 1);
  padded.set(payload, start);
  return padded;
}
