// The attribute by which a signer binds its certificate to its signature (RFC 2634 §5.4, RFC 5035 §3).
import { der, type DerReader, Tag } from '@anycurve/der';
import type { Certificate } from '@anycurve/x509';
import { oncePer } from '@anycurve/x509/internal';
import { type Attribute, attribute, singleValue } from '../syntax/attributes.ts';
import type { ContentDigest } from './content.ts';
import { readHash } from './hashes.ts';

/** The choice directoryName of a GeneralName. */
const DIRECTORY_NAME = 4;

/** Makes signingCertificateV2, with its default hash, SHA-256. */
export const signingCertificateAttribute: (certificate: Certificate) => Attribute = /* @__PURE__ */ oncePer(bind);

function bind(certificate: Certificate): Attribute {
  const issuer = der.sequence(der.explicit(DIRECTORY_NAME, certificate.issuer.der));
  const issuerSerial = der.sequence(issuer, der.integer(certificate.serialNumber));
  const identifier = der.sequence(der.octetString(certificate.fingerprint('SHA-256')), issuerSerial);
  return attribute('signingCertificateV2', der.sequence(der.sequence(identifier)));
}

/** Gives the fingerprints that a signer states for its certificate: one for each version of the attribute. */
export function statedFingerprints(attributes: readonly Attribute[]): ContentDigest[] {
  return [
    singleValue(attributes, 'signingCertificate', (value) => readFingerprint(value, 'SHA-1')),
    singleValue(attributes, 'signingCertificateV2', (value) => readFingerprint(value, 'SHA-256')),
  ].filter((fingerprint) => fingerprint !== undefined);
}

/**
 * The first certificate listed is the signer's. Its issuer and serial number add nothing to its fingerprint.
 * Further certificates and policies, by which a signer can narrow the choice of its path, are passed over.
 */
function readFingerprint(value: DerReader, defaultHash: string): ContentDigest {
  const first = value.enter().enter().enter();
  return { hash: first.has(Tag.SEQUENCE) ? readHash(first) : defaultHash, digest: first.octetString() };
}
