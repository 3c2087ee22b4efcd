import { der, type DerReader, primitiveTag, Tag } from '@anycurve/der';
import { type Bytes, sameBytes, toHex } from '@anycurve/internal/bytes';
import { quote } from '@anycurve/internal/text';
import { type Certificate, Name, X509Error } from '@anycurve/x509';
import { invalidArgument } from '../errors.ts';
import type { Rule } from '../options.ts';

/** How a message names the certificate of a signer or a recipient (RFC 5652 §5.3, §6.2.1). */
export type CertificateIdentifier =
  | {
      /** The usual way. */
      readonly type: 'issuerAndSerialNumber';
      /** The certificate's issuer. */
      readonly issuer: Name;
      /** Its serial number. */
      readonly serialNumber: bigint;
    }
  | {
      /** The way that names any certificate of one key. */
      readonly type: 'subjectKeyIdentifier';
      /** The value of the certificate's extension of that name. */
      readonly keyIdentifier: Bytes;
    };

/** The rule for the option `identifyBy`. */
export const IS_IDENTIFIER_TYPE: Rule = [
  "'issuerAndSerialNumber' or 'subjectKeyIdentifier'",
  (value) => value === 'issuerAndSerialNumber' || value === 'subjectKeyIdentifier',
];

const KEY_IDENTIFIER_TAG = /* @__PURE__ */ primitiveTag(0);

/** As many digits of a stranger's number as a message shows. */
const SHOWN_DIGITS = 64;

/** Reads a SignerIdentifier or a RecipientIdentifier. */
export function readIdentifier(reader: DerReader): CertificateIdentifier {
  if (!reader.has(Tag.SEQUENCE)) {
    return { type: 'subjectKeyIdentifier', keyIdentifier: reader.octetString(KEY_IDENTIFIER_TAG) };
  }
  return reader.sequence((fields) => ({
    type: 'issuerAndSerialNumber',
    issuer: Name.fromDer(fields.reframedElement()),
    serialNumber: fields.integer(),
  }));
}

/** Writes a SignerIdentifier or a RecipientIdentifier. */
export function encodeIdentifier(identifier: CertificateIdentifier): Uint8Array<ArrayBuffer> {
  return identifier.type === 'subjectKeyIdentifier'
    ? der.octetString(identifier.keyIdentifier, KEY_IDENTIFIER_TAG)
    : der.sequence(identifier.issuer.der, der.integer(identifier.serialNumber));
}

/** Names a certificate in one of the two ways. */
export function identifierOf(
  certificate: Certificate,
  type: CertificateIdentifier['type'] = 'issuerAndSerialNumber',
): CertificateIdentifier {
  const { issuer, serialNumber } = certificate;
  if (type === 'issuerAndSerialNumber') return { type, issuer, serialNumber };
  const keyIdentifier = keyIdentifierOf(certificate);
  if (!keyIdentifier) throw invalidArgument('the certificate has no subject key identifier to be named by');
  return { type, keyIdentifier };
}

/** Tells whether an identifier names this certificate. */
export function identifies(identifier: CertificateIdentifier, certificate: Certificate): boolean {
  return identifier.type === 'subjectKeyIdentifier'
    ? sameBytes(identifier.keyIdentifier, keyIdentifierOf(certificate))
    : identifier.serialNumber === certificate.serialNumber && identifier.issuer.equals(certificate.issuer);
}

/** Words for an identifier, which follow "the certificate with". */
export function describeIdentifier(identifier: CertificateIdentifier): string {
  if (identifier.type === 'subjectKeyIdentifier') {
    return `key identifier ${toHex(identifier.keyIdentifier.subarray(0, SHOWN_DIGITS / 2))}`;
  }
  const serialNumber = identifier.serialNumber.toString(16).slice(0, SHOWN_DIGITS);
  return `serial number ${serialNumber} from ${quote(String(identifier.issuer))}`;
}

/** A damaged extension names nothing, so that one odd certificate does not hide the others. */
function keyIdentifierOf(certificate: Certificate): Bytes | undefined {
  try {
    return certificate.extension('subjectKeyIdentifier');
  } catch (error) {
    if (error instanceof X509Error) return undefined;
    throw error;
  }
}
