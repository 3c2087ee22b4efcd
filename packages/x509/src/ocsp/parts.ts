// What OCSP's requests and responses have in common.
import { der, DerReader } from '@anycurve/der';
import { isBytes } from '@anycurve/internal/arguments';
import { Certificate } from '../certificates/certificate.ts';
import { attempt, invalidArgument, X509Error } from '../errors.ts';
import type { Extension } from '../extensions/extensions.ts';
import { checkLimit, X509_LIMITS } from '../limits.ts';
import { readEnvelope, Signed } from '../signing/signed.ts';

/** RFC 6960 §4.4.1. */
export const NONCE_OID = '1.3.6.1.5.5.7.48.1.2';

/** The signed part of a request or a response, with its signature. */
export class SignedPart extends Signed {
  readonly extensions: readonly Extension[];

  /** Takes a SEQUENCE of the signed bytes, the algorithm and the signature. */
  constructor(encoding: Uint8Array, extensions: readonly Extension[] = []) {
    super('OCSP SIGNED DATA', readEnvelope(encoding, X509_LIMITS.itemBytes));
    this.extensions = extensions;
  }
}

/** Copies an encoding that is within the limit. */
export function copyOf(bytes: Uint8Array): Uint8Array<ArrayBuffer> {
  if (!isBytes(bytes)) throw invalidArgument('fromDer takes a Uint8Array: read text with parse');
  checkLimit('the size of an OCSP message in bytes', bytes.length, X509_LIMITS.itemBytes);
  return new Uint8Array(bytes);
}

/** Reads the algorithm, the signature and the certificates that follow what is signed. */
export function readSignature(
  fields: DerReader,
  tbs: Uint8Array,
  extensions: readonly Extension[],
): { signed: Signed; certificates: Certificate[] } {
  const signed = new SignedPart(der.sequence(tbs, fields.element(), fields.element()), extensions);
  const encodings = fields.optionalExplicit(0, (inner) => inner.sequenceOf((items) => items.element())) ?? [];
  checkLimit('the number of certificates in an OCSP message', encodings.length, X509_LIMITS.pathLength);
  return { signed, certificates: encodings.map((each) => Certificate.fromDer(each)) };
}

/** Reads the version, of which there is one. */
export function readVersion(fields: DerReader): void {
  const version = fields.optionalExplicit(0, (inner) => inner.smallInteger());
  if (version) throw new X509Error('MALFORMED', `OCSP has no version ${version + 1}`);
}

/** Reads the list of questions or of answers. */
export function readEntries<Entry>(reader: DerReader, read: (fields: DerReader) => Entry): Entry[] {
  let count = 0;
  return reader.sequenceOf((items) => {
    checkLimit('the number of entries in an OCSP message', ++count, X509_LIMITS.ocspEntries);
    return items.sequence(read);
  });
}

/** Gives the nonce. It should stand in an OCTET STRING of its own, which RFC 2560 did not say and some leave out. */
export function nonceOf(extensions: readonly Extension[]): Uint8Array<ArrayBuffer> | undefined {
  const value = extensions.find(({ oid }) => oid === NONCE_OID)?.der;
  const inner = value && attempt(() => DerReader.parse(value, (reader) => reader.octetString()));
  return inner instanceof Error ? value : (inner as Uint8Array<ArrayBuffer> | undefined);
}
