import { constructedTag, der, DerReader, LENIENT, Tag } from '@anycurve/der';
import type { Bytes } from '@anycurve/internal/bytes';
import type { SignatureAlgorithm } from '@anycurve/x509';
import { readSignatureAlgorithm, signatureOid } from '@anycurve/x509/internal';
import { type Attribute, encodeAttributes, readAttributes, retag } from '../syntax/attributes.ts';
import { type CertificateIdentifier, readIdentifier } from '../syntax/identifier.ts';
import { isSupportedHash, readHash } from './hashes.ts';

/** One signature of a message, as it was read (RFC 5652 §5.3). Nothing in it has been checked. */
export interface SignerInfo {
  /** The whole encoding. */
  readonly der: Bytes;
  /** How it names the signer's certificate. */
  readonly identifier: CertificateIdentifier;
  /** The hash function of the content, such as `SHA-256`, or the OID of one that is not known. */
  readonly hash: string;
  /** How it is signed. Where the message names only the kind of key, this is that kind with `hash`. */
  readonly signatureAlgorithm: SignatureAlgorithm;
  /** The signature. */
  readonly signature: Bytes;
  /** The attributes that the signature covers. Without any, it covers the content itself. */
  readonly signedAttributes: readonly Attribute[] | undefined;
  /** The attributes that anyone may add or take away, such as time stamps and countersignatures. */
  readonly unsignedAttributes: readonly Attribute[];
}

/** The tag of the signed attributes. */
export const SIGNED_ATTRIBUTES: number = /* @__PURE__ */ constructedTag(0);
/** The tag of the unsigned attributes. */
export const UNSIGNED_ATTRIBUTES: number = /* @__PURE__ */ constructedTag(1);

/** The kinds of key that may stand for a signature algorithm (RFC 3370 §3.1 and §3.2; for EC it is common practice). */
const SCHEME_OF_KEY: Record<string, 'RSA' | 'ECDSA' | 'DSA' | undefined> = {
  '1.2.840.113549.1.1.1': 'RSA',
  '1.2.840.10045.2.1': 'ECDSA',
  '1.2.840.10040.4.1': 'DSA',
};

/** Reads a SignerInfo. Its version says nothing that the other fields do not. */
export function readSignerInfo(encoded: Uint8Array): SignerInfo {
  const read = (fields: DerReader): SignerInfo => {
    fields.skip(Tag.INTEGER);
    const identifier = readIdentifier(fields);
    const hash = readHash(fields);
    return {
      der: encoded,
      identifier,
      hash,
      signedAttributes: fields.has(SIGNED_ATTRIBUTES) ? readAttributes(fields, SIGNED_ATTRIBUTES) : undefined,
      signatureAlgorithm: readAlgorithmWith(fields.reframedElement(Tag.SEQUENCE), hash),
      signature: fields.octetString(),
      unsignedAttributes: fields.has(UNSIGNED_ATTRIBUTES) ? readAttributes(fields, UNSIGNED_ATTRIBUTES) : [],
    };
  };
  return DerReader.parseSequence(encoded, read, LENIENT);
}

/** Reads a signature algorithm, and completes one that names only the kind of key with the signer's hash function. */
export function readAlgorithmWith(identifier: Uint8Array, hash: string): SignatureAlgorithm {
  const algorithm = readSignatureAlgorithm(identifier);
  const scheme = SCHEME_OF_KEY[algorithm.oid];
  if (!scheme || !isSupportedHash(hash)) return algorithm;
  return readSignatureAlgorithm(der.sequence(der.oid(signatureOid(scheme, hash)), algorithm.parameters));
}

/** Gives the signed attributes as they came, under the tag with which they are signed (RFC 5652 §5.4). */
export function signedAttributesOf(signer: SignerInfo): Uint8Array {
  const [, , , attributes] = fieldsOf(signer.der);
  return retag(attributes, Tag.SET);
}

/** Gives the encoding of a SignerInfo with more unsigned attributes. All that is signed stays as it came. */
export function withUnsignedAttributes(signer: SignerInfo, added: readonly Attribute[]): Uint8Array {
  const kept = fieldsOf(signer.der).filter((field) => field[0] !== UNSIGNED_ATTRIBUTES);
  const attributes = [...signer.unsignedAttributes, ...added];
  return der.sequence(...kept, attributes.length > 0 && encodeAttributes(attributes, UNSIGNED_ATTRIBUTES));
}

function fieldsOf(signerInfo: Uint8Array): Uint8Array[] {
  return new DerReader(signerInfo, LENIENT).sequenceOf((fields) => fields.element());
}
