import { constructedTag, DerReader, LENIENT, Tag } from '@anycurve/der';
import { toHex } from '@anycurve/internal/bytes';
import { attempt } from '../errors.ts';

/** The form in which an item was found. */
export type FileFormat = 'PEM' | 'DER' | 'base64' | 'JWK' | 'PKCS#7' | 'master list' | 'PKCS#12' | 'JKS';

/** The binary structures that a file or a PEM block can hold. */
export type Structure =
  | 'certificate'
  | 'request'
  | 'crl'
  | 'pkcs8'
  | 'encryptedPkcs8'
  | 'sec1'
  | 'pkcs1Private'
  | 'pkcs1Public'
  | 'spki'
  | 'ecParameters'
  | 'pkcs7'
  | 'pkcs12'
  | 'jks';

const LABELS: Record<string, Structure | undefined> = {
  CERTIFICATE: 'certificate',
  'X509 CERTIFICATE': 'certificate',
  'X.509 CERTIFICATE': 'certificate',
  'TRUSTED CERTIFICATE': 'certificate',
  'CERTIFICATE REQUEST': 'request',
  'NEW CERTIFICATE REQUEST': 'request',
  'X509 CRL': 'crl',
  'PRIVATE KEY': 'pkcs8',
  'ENCRYPTED PRIVATE KEY': 'encryptedPkcs8',
  'EC PRIVATE KEY': 'sec1',
  'RSA PRIVATE KEY': 'pkcs1Private',
  'RSA PUBLIC KEY': 'pkcs1Public',
  'PUBLIC KEY': 'spki',
  'EC PARAMETERS': 'ecParameters',
  PKCS7: 'pkcs7',
  'PKCS #7 SIGNED DATA': 'pkcs7',
  CMS: 'pkcs7',
  PKCS12: 'pkcs12',
};

/** Gives the structure that a PEM label announces. */
export function structureOfLabel(label: string): Structure | undefined {
  return LABELS[label];
}

/** Tells whether bytes begin with the magic number of JKS or of JCEKS. */
function isJavaStore(bytes: Uint8Array): boolean {
  return ['feedfeed', 'cececece'].includes(toHex(bytes.subarray(0, 4)));
}

/** Tells binary from text, which may begin with the same byte: a SEQUENCE's tag is the digit 0. */
export function isBinary(bytes: Uint8Array): boolean {
  if (bytes[0] === Tag.OID || isJavaStore(bytes)) return true;
  return (
    bytes[0] === Tag.SEQUENCE && bytes.subarray(1, 6).some((byte) => (byte > 0 && byte < 9) || (byte & 0xf8) === 0x80)
  );
}

/** Tells a structure by the tags of its first fields. It looks no further, so a damaged file is still recognised. */
export function identify(bytes: Uint8Array): Structure | undefined {
  if (isJavaStore(bytes)) return 'jks';
  if (bytes[0] === Tag.OID) return 'ecParameters';
  if (bytes[0] !== Tag.SEQUENCE) return undefined;
  const fields = contentsOf(bytes);
  if (fields[0] === Tag.OID) return 'pkcs7';
  if (fields[0] === Tag.INTEGER) return identifyVersioned(fields);
  if (fields[0] !== Tag.SEQUENCE) return undefined;
  const inner = contentsOf(fields);
  if (inner[0] === Tag.OID) return tagsOf(fields, 2)[1] === Tag.BIT_STRING ? 'spki' : 'encryptedPkcs8';
  if (inner[0] === constructedTag(0)) return 'certificate';
  // Of the signed structures only a CRL has a time so early, and only a certificate has a fourth SEQUENCE.
  const tags = tagsOf(inner, 4);
  if (tags.includes(Tag.UTC_TIME) || tags.includes(Tag.GENERALIZED_TIME)) return 'crl';
  if (tags[0] !== Tag.INTEGER) return undefined;
  return tags[3] === Tag.SEQUENCE ? 'certificate' : 'request';
}

function identifyVersioned(fields: Uint8Array): Structure | undefined {
  const tags = tagsOf(fields, 9);
  if (tags[1] === Tag.OCTET_STRING) return 'sec1';
  const version = attempt(() => new DerReader(fields, LENIENT).smallInteger());
  // A public key begins with its modulus. A DSA private key has six numbers.
  if (tags[1] === Tag.INTEGER)
    return version instanceof Error ? 'pkcs1Public' : tags.length === 6 ? undefined : 'pkcs1Private';
  if (tags[1] !== Tag.SEQUENCE) return undefined;
  if (version === 3) return 'pkcs12';
  return tags[2] === Tag.SEQUENCE ? 'ecParameters' : 'pkcs8';
}

/** Gives the contents of the first element. If its length is wrong, that is all that follows its header. */
function contentsOf(elements: Uint8Array): Uint8Array {
  const contents = attempt(() => new DerReader(elements, LENIENT).contents());
  if (!(contents instanceof Error)) return contents;
  return elements.subarray(elements[1] > 0x80 ? 2 + (elements[1] & 0x7f) : 2);
}

/** Lists the first tags of a run of elements, as far as they can be told. */
function tagsOf(elements: Uint8Array, count: number): (number | undefined)[] {
  const reader = new DerReader(elements, LENIENT);
  const tags: (number | undefined)[] = [];
  attempt(() => {
    for (; !reader.done && tags.length < count; reader.skip()) tags.push(reader.peekTag());
  });
  return tags;
}
