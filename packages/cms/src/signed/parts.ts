// The fields of a SignedData (RFC 5652 §5.1), each still encoded, so that a message can be taken apart and rebuilt.
import { constructedTag, der, DerReader, LENIENT, Tag } from '@anycurve/der';
import { sameBytes } from '@anycurve/internal/bytes';
import { type MessageHead, writeMessage } from '../container/index.ts';
import { CmsError } from '../errors.ts';
import { checkLimit, CMS_LIMITS } from '../limits.ts';
import { CONTENT_TYPES, nameOfOid } from '../oids.ts';
import { readList } from '../syntax/lists.ts';

/** What follows the content. */
export interface Trailer {
  readonly certificates: readonly Uint8Array[];
  /** CRLs, and other formats of revocation such as OCSP responses. */
  readonly revocations: readonly Uint8Array[];
  readonly signerInfos: readonly Uint8Array[];
}

/** A whole SignedData. */
export interface Parts extends Trailer {
  readonly digestAlgorithms: readonly Uint8Array[];
  readonly contentType: string;
  /** The bytes that are signed, unless they are detached. */
  readonly content: Uint8Array | undefined;
  /** The tag around them. PKCS#7 allows another than OCTET STRING (RFC 5652 §5.2.1), as Authenticode has. */
  readonly contentTag?: number;
}

const CERTIFICATES = /* @__PURE__ */ constructedTag(0);
const REVOCATIONS = /* @__PURE__ */ constructedTag(1);

/** Refuses a ContentInfo of another type. */
export function checkIsSigned(type: string): void {
  if (type === CONTENT_TYPES.signedData) return;
  throw new CmsError('UNSUPPORTED_FORMAT', `the message is not signed: its type is ${nameOfOid(type, CONTENT_TYPES)}`);
}

/** Reads a ContentInfo that holds a SignedData. */
export function readParts(encoded: Uint8Array): Parts {
  const read = (contentInfo: DerReader): Parts => {
    checkIsSigned(contentInfo.oid());
    return contentInfo.explicit(0, (inner) => inner.sequence(readSignedData));
  };
  return DerReader.parseSequence(encoded, read, LENIENT);
}

/** Reads the fields of a SignedData. */
export function readSignedData(fields: DerReader): Parts {
  fields.skip(Tag.INTEGER);
  const digestAlgorithms = readDigestAlgorithms(fields);
  const encapsulated = fields.sequence((inner) => ({
    contentType: inner.oid(),
    content: undefined,
    ...inner.optionalExplicit(0, readContent),
  }));
  return { digestAlgorithms, ...encapsulated, ...readTrailer(fields) };
}

function readContent(reader: DerReader): Pick<Parts, 'content' | 'contentTag'> {
  if (reader.has(Tag.SEQUENCE)) return { content: reader.contents(), contentTag: Tag.SEQUENCE };
  return { content: reader.octetString() };
}

/** Reads the hash functions that a message announces before its content. */
export function readDigestAlgorithms(fields: DerReader): Uint8Array[] {
  return readElements(fields, Tag.SET, 'hash functions', CMS_LIMITS.signatures);
}

/** Reads what follows the content. */
function readTrailer(fields: DerReader): Trailer {
  const optional = (tag: number, what: string): Uint8Array[] =>
    fields.has(tag) ? readElements(fields, tag, what, CMS_LIMITS.certificates) : [];
  const certificates = optional(CERTIFICATES, 'certificates');
  const revocations = optional(REVOCATIONS, 'CRLs');
  const signerInfos = readElements(fields, Tag.SET, 'signers', CMS_LIMITS.signatures);
  const size = [...certificates, ...revocations, ...signerInfos].reduce((sum, { length }) => sum + length, 0);
  checkLimit('the size of the certificates, CRLs and signers in bytes', size, CMS_LIMITS.structureBytes);
  return { certificates, revocations, signerInfos };
}

function readElements(fields: DerReader, tag: number, what: string, limit: number): Uint8Array[] {
  return readList(fields, { tag, what, limit }, (items) => items.element());
}

/** Writes a ContentInfo that holds a SignedData. */
export function encodeParts(parts: Parts): Uint8Array<ArrayBuffer> {
  const { contentType, content, contentTag } = parts;
  if (contentTag === undefined) return writeMessage(headOf(parts), content, encodeTrailer(parts));
  const encapsulated = der.sequence(der.oid(contentType), der.explicit(0, der.element(contentTag, [content])));
  const signedData = der.sequence(...headOf(parts).fields, encapsulated, ...encodeTrailer(parts));
  return der.sequence(der.oid(CONTENT_TYPES.signedData), der.explicit(0, signedData));
}

/** Gives all that comes before the content. */
export function headOf(parts: Parts, version: number = versionOf(parts)): MessageHead {
  const fields = [der.integer(version), setOfDistinct(parts.digestAlgorithms, Tag.SET)];
  return { contentType: CONTENT_TYPES.signedData, fields, innerType: parts.contentType };
}

/** Writes the fields that follow the content. */
export function encodeTrailer({ certificates, revocations, signerInfos }: Trailer): Uint8Array[] {
  const optional = (items: readonly Uint8Array[], tag: number): Uint8Array[] =>
    items.length > 0 ? [setOfDistinct(items, tag)] : [];
  return [...optional(certificates, CERTIFICATES), ...optional(revocations, REVOCATIONS), der.setOf(signerInfos)];
}

/** Writes a SET OF with each item once. DER's order puts copies side by side, so no item is compared with all others. */
function setOfDistinct(items: readonly Uint8Array[], tag: number): Uint8Array {
  const sorted = new DerReader(der.setOf(items), LENIENT).sequenceOf((each) => each.element(), Tag.SET);
  const distinct = sorted.filter((item, index) => !sameBytes(item, sorted[index - 1]));
  return der.element(tag, distinct);
}

/** RFC 5652 §5.1. Certificates under the tags 1 and 2 are attribute certificates, and under 3 of another format. */
export function versionOf({ contentType, certificates, revocations, signerInfos }: Parts): number {
  const hasCertificate = (n: number): boolean => certificates.some(([tag]) => tag === constructedTag(n));
  if (hasCertificate(3) || revocations.some(([tag]) => tag !== Tag.SEQUENCE)) return 5;
  if (hasCertificate(2)) return 4;
  const hasKeyIdentifier = signerInfos.some((each) => new DerReader(each, LENIENT).enter().integer() === 3n);
  return hasCertificate(1) || hasKeyIdentifier || contentType !== CONTENT_TYPES.data ? 3 : 1;
}
