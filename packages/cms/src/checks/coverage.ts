// What a signature covers: the content itself, or attributes that must be true of the content (RFC 5652 §5.4, §5.6).
import { constructedTag, der, DerError, DerReader, LENIENT, Tag } from '@anycurve/der';
import { sameBytes } from '@anycurve/internal/bytes';
import type { SignatureAlgorithm } from '@anycurve/x509';
import { CmsError } from '../errors.ts';
import { CONTENT_TYPES, nameOfOid } from '../oids.ts';
import type { Content } from '../signed/content.ts';
import { encodeHash, readHash } from '../signed/hashes.ts';
import { readAlgorithmWith, signedAttributesOf, type SignerInfo } from '../signed/signer-info.ts';
import { type Attribute, readAttributes, singleValue, valuesOf } from '../syntax/attributes.ts';

/** What a signer is said to have signed. */
export interface Subject {
  readonly content: Content;
  /** The type of the content. A countersignature has none (RFC 5652 §11.4). */
  readonly contentType: string | undefined;
}

/** One way in which a key can be asked about a signature. */
export interface Claim {
  readonly tbs: Uint8Array;
  readonly signatureAlgorithm: SignatureAlgorithm;
  readonly signature: Uint8Array;
}

/** Checks all that needs no key, and gives the claims of which one must hold under the signer's key. */
export function checkCoverage(signer: SignerInfo, subject: Subject): Claim[] {
  const { signatureAlgorithm, signature, signedAttributes } = signer;
  if (!signedAttributes) return [claimOnContent(signer, subject)];
  checkContentType(signedAttributes, subject.contentType);
  checkDigest(signedAttributes, subject.content.digest(signer.hash));
  checkAlgorithmProtection(signedAttributes, signer);
  // They keep their order. But a writer of BER may send them with other lengths than those of DER that it signed.
  const asTheyCame = signedAttributesOf(signer);
  const reframed = new DerReader(asTheyCame, LENIENT).reframedElement();
  const spellings = sameBytes(asTheyCame, reframed) ? [asTheyCame] : [reframed, asTheyCame];
  return spellings.map((tbs) => ({ tbs, signatureAlgorithm, signature }));
}

function checkContentType(attributes: readonly Attribute[], actual: string | undefined): void {
  const signed = singleValue(attributes, 'contentType', (value) => value.oid());
  if (signed === actual) return;
  if (signed === undefined) throw new CmsError('BAD_ATTRIBUTE', 'the signed attributes lack contentType');
  // Authenticode's have one, against RFC 5652 §11.4. So has any ordinary signature on the same bytes.
  if (actual === undefined) throw new CmsError('UNSUPPORTED_FORMAT', 'a countersignature must not have a contentType');
  const [was, is] = [signed, actual].map((oid) => nameOfOid(oid, CONTENT_TYPES));
  throw new CmsError('CONTENT_MISMATCH', `the content was signed as ${was}, but the message gives it as ${is}`);
}

function checkDigest(attributes: readonly Attribute[], actual: Uint8Array): void {
  const signed = singleValue(attributes, 'messageDigest', (value) => value.octetString());
  if (signed === undefined) throw new CmsError('BAD_ATTRIBUTE', 'the signed attributes lack messageDigest');
  if (!sameBytes(signed, actual)) throw new CmsError('CONTENT_MISMATCH', 'the content is not what was signed');
}

/** RFC 6211 §3.1. The algorithms are compared by their meaning, since each has several encodings. */
function checkAlgorithmProtection(attributes: readonly Attribute[], signer: SignerInfo): void {
  const signed = singleValue(attributes, 'algorithmProtection', (value) =>
    value.sequence((fields) => {
      const hash = readHash(fields);
      const identifier = der.element(Tag.SEQUENCE, [fields.contents(constructedTag(1))]);
      return describeAlgorithms(hash, readAlgorithmWith(identifier, hash));
    }),
  );
  const used = describeAlgorithms(signer.hash, signer.signatureAlgorithm);
  if (signed !== undefined && signed !== used) {
    throw new CmsError('BAD_ATTRIBUTE', `the signer used ${signed}, but the message now says ${used}`);
  }
}

function describeAlgorithms(hash: string, { name, pss }: SignatureAlgorithm): string {
  return `${hash} and ${name}${pss ? ` (${pss})` : ''}`;
}

/** Without attributes nothing protects the type of the content, so that must be plain data (RFC 5652 §5.3). */
function claimOnContent(signer: SignerInfo, { content, contentType }: Subject): Claim {
  if (contentType !== undefined && contentType !== CONTENT_TYPES.data) {
    throw new CmsError(
      'BAD_ATTRIBUTE',
      `content of type ${nameOfOid(contentType, CONTENT_TYPES)} needs signed attributes`,
    );
  }
  const { signatureAlgorithm, signature } = signer;
  if (!content.bytes) return claimOnDigest(signer, content);
  if (isSignedAttributes(content.bytes)) {
    throw new CmsError('CONTENT_MISMATCH', 'the content is the signed attributes of another message');
  }
  return { tbs: content.bytes, signatureAlgorithm, signature };
}

/** Anyone can take the attributes out of a message and offer them as its content: the signature would still match. */
export function isSignedAttributes(content: Uint8Array): boolean {
  if (content[0] !== Tag.SET) return false;
  try {
    const attributes = DerReader.parse(content, (reader) => readAttributes(reader, Tag.SET), LENIENT);
    return valuesOf(attributes, 'messageDigest').length > 0;
  } catch (error) {
    if (error instanceof DerError || error instanceof CmsError) return false;
    throw error;
  }
}

/** ECDSA and PKCS#1 v1.5 can be checked on a digest alone, the latter on its DigestInfo (RFC 8017 §9.2). */
function claimOnDigest({ signatureAlgorithm, signature, hash }: SignerInfo, content: Content): Claim {
  const { scheme, name } = signatureAlgorithm;
  if (scheme !== 'ECDSA' && scheme !== 'RSA') {
    throw new CmsError('CONTENT_REQUIRED', `${name} without signed attributes needs the whole content in memory`);
  }
  const digest = content.digest(hash);
  const identifier = der.sequence(new DerReader(encodeHash(hash)).contents(), der.nullValue());
  return {
    tbs: scheme === 'RSA' ? der.sequence(identifier, der.octetString(digest)) : digest,
    signatureAlgorithm: { ...signatureAlgorithm, name: name.replace(/^.*(?=with)/, 'NONE') },
    signature,
  };
}
