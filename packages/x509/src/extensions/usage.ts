import { primitiveTag, Tag } from '@anycurve/der';
import { nameOfOid, optional, readFlags, type Reading } from './reading.ts';

/** Whether a key may certify others (RFC 5280 §4.2.1.9). */
export interface BasicConstraints {
  /** Whether the subject is a certification authority. */
  readonly ca: boolean;
  /** How many more CAs may follow in a path. Without it, any number. */
  readonly pathLength?: number;
}

/** An operation that a key may be used for (RFC 5280 §4.2.1.3). */
export type KeyUsage =
  | 'digitalSignature'
  | 'nonRepudiation'
  | 'keyEncipherment'
  | 'dataEncipherment'
  | 'keyAgreement'
  | 'keyCertSign'
  | 'cRLSign'
  | 'encipherOnly'
  | 'decipherOnly';

/** An extended key usage (RFC 5280 §4.2.1.12): one of these names, or any other as a dotted OID. */
export type Purpose =
  | 'serverAuth'
  | 'clientAuth'
  | 'codeSigning'
  | 'emailProtection'
  | 'timeStamping'
  | 'ocspSigning'
  | 'any'
  | `${number}.${string}`;

/** The bits of KeyUsage, in order. */
export const KEY_USAGES: readonly KeyUsage[] = [
  'digitalSignature',
  'nonRepudiation',
  'keyEncipherment',
  'dataEncipherment',
  'keyAgreement',
  'keyCertSign',
  'cRLSign',
  'encipherOnly',
  'decipherOnly',
];

/** The purposes that have names. */
export const PURPOSES = {
  serverAuth: '1.3.6.1.5.5.7.3.1',
  clientAuth: '1.3.6.1.5.5.7.3.2',
  codeSigning: '1.3.6.1.5.5.7.3.3',
  emailProtection: '1.3.6.1.5.5.7.3.4',
  timeStamping: '1.3.6.1.5.5.7.3.8',
  ocspSigning: '1.3.6.1.5.5.7.3.9',
  any: '2.5.29.37.0',
};

/** RFC 5280 §4.2.1.9. */
export const basicConstraints: Reading<BasicConstraints> = {
  oid: '2.5.29.19',
  read: (reader) =>
    reader.sequence((fields) => ({
      ca: fields.has(Tag.BOOLEAN) && fields.boolean(),
      pathLength: optional(fields, Tag.INTEGER, () => fields.smallInteger()),
    })),
};

/** RFC 5280 §4.2.1.3. */
export const keyUsage: Reading<readonly KeyUsage[]> = {
  oid: '2.5.29.15',
  read: (reader) => readFlags(reader, KEY_USAGES),
};

/** RFC 5280 §4.2.1.12. */
export const extendedKeyUsage: Reading<readonly Purpose[]> = {
  oid: '2.5.29.37',
  read: (reader) => reader.sequenceOf((items) => nameOfOid(items.oid(), PURPOSES) as Purpose),
};

/** The time in which the private key may sign (RFC 3280 §4.2.1.4), which e-passport certificates state. */
export interface PrivateKeyUsagePeriod {
  /** The start. */
  readonly notBefore?: Date;
  /** The end. */
  readonly notAfter?: Date;
}

/** RFC 3280 §4.2.1.4. */
export const privateKeyUsagePeriod: Reading<PrivateKeyUsagePeriod> = {
  oid: '2.5.29.16',
  read: (reader) =>
    reader.sequence((fields) => ({
      notBefore: optional(fields, primitiveTag(0), (tag) => fields.generalizedTime(tag)),
      notAfter: optional(fields, primitiveTag(1), (tag) => fields.generalizedTime(tag)),
    })),
};
