// Makes one SignerInfo (RFC 5652 §5.3 to §5.5).
import { constructedTag, der } from '@anycurve/der';
import { Signature } from '@anycurve/spi';
import { signatureFault } from '@anycurve/x509/internal';
import { isSignedAttributes, type Subject } from '../checks/coverage.ts';
import { CmsError, invalidArgument, writing } from '../errors.ts';
import { ATTRIBUTE_TYPES, CONTENT_TYPES, nameOfOid } from '../oids.ts';
import {
  readSignerInfo,
  SIGNED_ATTRIBUTES,
  type SignerInfo,
  UNSIGNED_ATTRIBUTES,
  withUnsignedAttributes,
} from '../signed/signer-info.ts';
import { signingCertificateAttribute } from '../signed/signing-certificate.ts';
import { type Attribute, attribute, checkEncodings, encodeAttributes, retag } from '../syntax/attributes.ts';
import { encodeIdentifier } from '../syntax/identifier.ts';
import { requestTimestamp, type TimestampAuthority } from '../timestamp/client.ts';
import { createTimestampRequest } from '../timestamp/request.ts';
import type { Plan } from './signer.ts';

/** Signs, and gives the encoded SignerInfo. */
export function signWith(plan: Plan, subject: Subject): Uint8Array {
  if (plan.signer.timestamp) throw invalidArgument('a timestamp needs the call whose name ends in Async');
  const { engine, finish } = begin(plan, subject);
  return finish(engine.sign());
}

/** Signs with a provider that may be asynchronous, and has the signature stamped if the signer asks for that. */
export async function signWithAsync(plan: Plan, subject: Subject): Promise<Uint8Array> {
  const { engine, finish } = begin(plan, subject);
  const encoded = finish(await engine.signAsync());
  const { timestamp } = plan.signer;
  return timestamp ? withTimestamp(readSignerInfo(encoded), timestamp) : encoded;
}

/** Gives the encoding of a SignerInfo with a stamp on its signature (RFC 3161 appendix A). */
export async function withTimestamp(signer: SignerInfo, authority: TimestampAuthority): Promise<Uint8Array> {
  // Authorities take these three, and few take any other.
  const hash = signer.hash === 'SHA-384' || signer.hash === 'SHA-512' ? signer.hash : 'SHA-256';
  const { token } = await requestTimestamp(createTimestampRequest(signer.signature, { hash }), authority);
  return withUnsignedAttributes(signer, [attribute('timeStampToken', token.der)]);
}

function begin(plan: Plan, subject: Subject): { engine: Signature; finish(signature: Uint8Array): Uint8Array } {
  const { signer, algorithm } = plan;
  const { signedAttributes: own = [], unsignedAttributes = [] } = signer;
  const attributes = own && writing('the signed attributes', () => encodeAttributes(attributesFor(plan, subject, own)));
  writing('the unsigned attributes', () => checkEncodings(unsignedAttributes));
  const tbs = attributes || bareContent(subject);
  const engine = Signature.getInstance(algorithm.name, signer.provider);
  if (algorithm.pss) engine.setParameter(algorithm.pss);
  engine.initSign(signer.signingKey);
  engine.update(tbs);
  const finish = (signature: Uint8Array): Uint8Array => {
    // A token need not tell its public key, so the signature is the one sure test. It also catches a faulty signer.
    if (signatureFault({ tbs, signatureAlgorithm: algorithm, signature }, signer.certificate.publicKey)) {
      throw new CmsError('KEY_MISMATCH', "the signing key does not belong to the signer's certificate");
    }
    return der.sequence(
      der.integer(versionOfSigner(plan)),
      encodeIdentifier(plan.identifier),
      plan.encodedHash,
      attributes && retag(attributes, SIGNED_ATTRIBUTES),
      plan.encodedAlgorithm,
      der.octetString(signature),
      unsignedAttributes.length > 0 && encodeAttributes(unsignedAttributes, UNSIGNED_ATTRIBUTES),
    );
  };
  return { engine, finish };
}

/** Gives the version of a SignerInfo (RFC 5652 §5.3). */
export function versionOfSigner({ identifier }: Plan): 1 | 3 {
  return identifier.type === 'subjectKeyIdentifier' ? 3 : 1;
}

function bareContent({ content, contentType = CONTENT_TYPES.data }: Subject): Uint8Array {
  if (contentType !== CONTENT_TYPES.data) {
    throw invalidArgument('content of another type than data needs signed attributes');
  }
  if (!content.bytes) throw invalidArgument('a digest can be signed only with signed attributes');
  if (isSignedAttributes(content.bytes)) {
    throw invalidArgument('this content needs signed attributes, or its signature would also hold for other content');
  }
  return content.bytes;
}

function attributesFor(plan: Plan, { content, contentType }: Subject, own: readonly Attribute[]): Attribute[] {
  const { certificate, signingTime = new Date() } = plan.signer;
  checkEncodings(own);
  const protection = der.sequence(plan.encodedHash, retag(plan.encodedAlgorithm, constructedTag(1)));
  const usual = [
    contentType !== undefined && attribute('contentType', der.oid(contentType)),
    attribute('messageDigest', der.octetString(content.digest(plan.hash))),
    signingTime && attribute('signingTime', der.time(signingTime)),
    attribute('algorithmProtection', protection),
    signingCertificateAttribute(certificate),
  ].filter((each) => each !== false);
  const taken = own.find(({ oid }) => oid === ATTRIBUTE_TYPES.contentType || usual.some((each) => each.oid === oid));
  if (taken) throw invalidArgument(`the attribute ${nameOfOid(taken.oid, ATTRIBUTE_TYPES)} is written already`);
  return [...usual, ...own];
}
