// Writes messages field by field, with no code of the package, to make what its own writer never would.
import { createHash } from 'node:crypto';
import { constructedTag, der, Tag } from '@anycurve/der';
import { sign } from '@anycurve/spi';
import { alice, CONTENT } from './pki.ts';

export const DATA = '1.2.840.113549.1.7.1';
export const algorithm = (oid, parameters) => der.sequence(der.oid(oid), parameters);
export const SHA256 = '2.16.840.1.101.3.4.2.1';
export const ECDSA_SHA256 = '1.2.840.10045.4.3.2';
export const sha256 = (bytes) => createHash('sha256').update(bytes).digest();

/** An attribute of PKCS#9, by the last arcs of its type. */
export const pkcs9 = (arcs, ...values) =>
  der.sequence(der.oid(`1.2.840.113549.1.9.${arcs}`), der.element(Tag.SET, values));
export const typeIs = (oid) => pkcs9(3, der.oid(oid));
export const digestOf = (content) => pkcs9(4, der.octetString(sha256(content)));

export function signerInfo({
  signer = alice,
  issuer = signer.certificate.issuer.der,
  hash = algorithm(SHA256),
  attributes = [typeIs(DATA), digestOf(CONTENT)],
  tbs = attributes ? der.element(Tag.SET, attributes) : CONTENT,
  sent = attributes && der.element(constructedTag(0), attributes),
  signatureAlgorithm = algorithm(ECDSA_SHA256),
  signature = sign(signer.signingKey, tbs),
  unsigned = undefined,
} = {}) {
  const identifier = der.sequence(issuer, der.integer(signer.certificate.serialNumber));
  const tail = unsigned && der.element(constructedTag(1), unsigned);
  return der.sequence(der.integer(1), identifier, hash, sent, signatureAlgorithm, der.octetString(signature), tail);
}

export const indefinite = (tag, parts) => Buffer.concat([Uint8Array.of(tag, 0x80), ...parts, new Uint8Array(2)]);

export function message({
  signers = [signerInfo()],
  certificates = [alice.certificate],
  type = DATA,
  content = der.octetString(CONTENT),
  hashes = [algorithm(SHA256)],
  wrap = der.element,
} = {}) {
  const explicit = (inner) => wrap(constructedTag(0), [inner]);
  const signedData = wrap(Tag.SEQUENCE, [
    der.integer(1),
    wrap(Tag.SET, hashes),
    wrap(Tag.SEQUENCE, [der.oid(type), explicit(content)]),
    wrap(
      constructedTag(0),
      certificates.map((each) => each.der ?? each),
    ),
    wrap(Tag.SET, signers),
  ]);
  return new Uint8Array(wrap(Tag.SEQUENCE, [der.oid('1.2.840.113549.1.7.2'), explicit(signedData)]));
}
