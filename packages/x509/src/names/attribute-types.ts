import { Tag } from '@anycurve/der';

interface AttributeType {
  oid: string;
  /** The name that is printed comes first. */
  names: readonly string[];
  /** The one string type that the attribute's syntax allows. Without it, the syntax is DirectoryString. */
  stringType?: number;
  /** The length that the syntax demands. */
  length?: number;
}

/** The attribute of PKCS#9 in which old certificates carry a mail address. */
export const EMAIL_ADDRESS = '1.2.840.113549.1.9.1';

// RFC 4514 §3, RFC 5280 appendix A.1, and the jurisdiction of extended-validation certificates.
const TYPES: readonly AttributeType[] = [
  { oid: '2.5.4.3', names: ['CN', 'commonName'] },
  { oid: '2.5.4.4', names: ['SN', 'surname'] },
  { oid: '2.5.4.5', names: ['serialNumber'], stringType: Tag.PRINTABLE_STRING },
  { oid: '2.5.4.6', names: ['C', 'countryName'], stringType: Tag.PRINTABLE_STRING, length: 2 },
  { oid: '2.5.4.7', names: ['L', 'localityName'] },
  { oid: '2.5.4.8', names: ['ST', 'stateOrProvinceName', 'S'] },
  { oid: '2.5.4.9', names: ['STREET', 'streetAddress'] },
  { oid: '2.5.4.10', names: ['O', 'organizationName'] },
  { oid: '2.5.4.11', names: ['OU', 'organizationalUnitName'] },
  { oid: '2.5.4.12', names: ['title'] },
  { oid: '2.5.4.13', names: ['description'] },
  { oid: '2.5.4.15', names: ['businessCategory'] },
  { oid: '2.5.4.17', names: ['postalCode'] },
  { oid: '2.5.4.20', names: ['telephoneNumber'], stringType: Tag.PRINTABLE_STRING },
  { oid: '2.5.4.42', names: ['givenName', 'GN'] },
  { oid: '2.5.4.43', names: ['initials'] },
  { oid: '2.5.4.44', names: ['generationQualifier'] },
  { oid: '2.5.4.46', names: ['dnQualifier'], stringType: Tag.PRINTABLE_STRING },
  { oid: '2.5.4.65', names: ['pseudonym'] },
  { oid: '2.5.4.97', names: ['organizationIdentifier'] },
  { oid: '0.9.2342.19200300.100.1.1', names: ['UID', 'userId'] },
  { oid: '0.9.2342.19200300.100.1.25', names: ['DC', 'domainComponent'], stringType: Tag.IA5_STRING },
  { oid: EMAIL_ADDRESS, names: ['emailAddress', 'E', 'email'], stringType: Tag.IA5_STRING },
  { oid: '1.3.6.1.4.1.311.60.2.1.1', names: ['jurisdictionL'] },
  { oid: '1.3.6.1.4.1.311.60.2.1.2', names: ['jurisdictionST'] },
  { oid: '1.3.6.1.4.1.311.60.2.1.3', names: ['jurisdictionC'], stringType: Tag.PRINTABLE_STRING, length: 2 },
];

/** Looks up a type by its OID. */
export function attributeType(oid: string): AttributeType | undefined {
  return TYPES.find((type) => type.oid === oid);
}

/** Gives the OID for a type's name in any case, or for dotted text. */
export function attributeOid(name: string): string | undefined {
  const wanted = name.toLowerCase();
  const known = TYPES.find(({ names }) => names.some((each) => each.toLowerCase() === wanted));
  return known?.oid ?? /^(?:oid\.)?(\d[\d.]+)$/.exec(wanted)?.[1];
}
