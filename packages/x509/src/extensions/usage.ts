import { der, primitiveTag, Tag } from '@anycurve/der';
import { is } from '../options.ts';
import {
  type Codec,
  encodeCount,
  encodeFlags,
  encodeList,
  nameOfOid,
  oidOfName,
  optional,
  readFlags,
} from './codec.ts';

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

const KEY_USAGES: readonly KeyUsage[] = [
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
export const basicConstraints: Codec<BasicConstraints> = {
  oid: '2.5.29.19',
  critical: true,
  members: { ca: is.boolean, pathLength: is.number },
  read: (reader) =>
    reader.sequence((fields) => ({
      ca: fields.has(Tag.BOOLEAN) && fields.boolean(),
      pathLength: optional(fields, Tag.INTEGER, () => fields.smallInteger()),
    })),
  write: ({ ca, pathLength }) => der.sequence(ca && der.boolean(true), ca && encodeCount(pathLength)),
};

/** RFC 5280 §4.2.1.3. */
export const keyUsage: Codec<readonly KeyUsage[]> = {
  oid: '2.5.29.15',
  critical: true,
  read: (reader) => readFlags(reader, KEY_USAGES),
  write: (usages) => encodeFlags(usages, KEY_USAGES),
};

/** RFC 5280 §4.2.1.12. */
export const extendedKeyUsage: Codec<readonly Purpose[]> = {
  oid: '2.5.29.37',
  read: (reader) => reader.sequenceOf((items) => nameOfOid(items.oid(), PURPOSES) as Purpose),
  write: (purposes) => encodeList(purposes, (purpose) => der.oid(oidOfName(purpose, PURPOSES))),
};

/** The time in which the private key may sign (RFC 3280 §4.2.1.4), which e-passport certificates state. */
export interface PrivateKeyUsagePeriod {
  /** The start. */
  readonly notBefore?: Date;
  /** The end. */
  readonly notAfter?: Date;
}

/** RFC 3280 §4.2.1.4. */
export const privateKeyUsagePeriod: Codec<PrivateKeyUsagePeriod> = {
  oid: '2.5.29.16',
  members: { notBefore: is.date, notAfter: is.date },
  read: (reader) =>
    reader.sequence((fields) => ({
      notBefore: optional(fields, primitiveTag(0), (tag) => fields.generalizedTime(tag)),
      notAfter: optional(fields, primitiveTag(1), (tag) => fields.generalizedTime(tag)),
    })),
  write: ({ notBefore, notAfter }) =>
    der.sequence(
      notBefore && der.generalizedTime(notBefore, primitiveTag(0)),
      notAfter && der.generalizedTime(notAfter, primitiveTag(1)),
    ),
};
