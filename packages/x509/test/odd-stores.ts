// Stores with entries that KeyStore would not take.
import { createHash, createHmac, pbkdf2Sync } from 'node:crypto';
import { der, Tag } from '@anycurve/der';
import { withSeal } from '../src/encryption/encrypt.ts';
import type { Certificate } from '../src/index.ts';
import { javaBytes, javaText, javaUnsigned } from '../src/stores/java-data.ts';
import { protectKey, storeChecksum } from '../src/stores/jks-protection.ts';
import { PKCS12_OIDS as OIDS } from '../src/stores/pkcs12-format.ts';

/** A key in PKCS#8 with its chain, or without a key a trusted certificate. */
export interface ForgedEntry {
  alias: string;
  key?: Uint8Array;
  password?: string;
  chain: Pick<Certificate, 'der'>[];
}

export const forged = (bytes: Uint8Array) => ({ der: bytes });

/** The certificate, with a serial number that is no INTEGER. */
export function ruined(certificate: Certificate): Uint8Array {
  const version = der.explicit(0, der.integer(2));
  return certificate.der.with(Buffer.from(certificate.der).indexOf(version) + version.length, Tag.BOOLEAN);
}

/** As much of a DSA key as anything here looks at. */
export const dsaKey = () =>
  der.sequence(der.integer(0), der.sequence(der.oid('1.2.840.10040.4.1')), der.octetString(der.integer(5)));

const typed = (oid: string, value: Uint8Array, ...rest: Uint8Array[]) =>
  der.sequence(der.oid(oid), der.explicit(0, value), ...rest);
const attribute = (oid: string, value: Uint8Array) => der.sequence(der.oid(oid), der.setOf([value]));

/** The parameters of PBMAC1. A `keyBytes` of null is left out. */
export interface Pbmac1 {
  prf?: keyof typeof HMACS;
  mac?: keyof typeof HMACS;
  keyBytes?: number | null;
  statedIterations?: number;
  statedSalt?: string;
}

const HMACS = { sha1: 7, sha224: 8, sha256: 9, sha384: 10, sha512: 11 };

/** Writes PKCS#12 under PBMAC1, which Node computes. */
export function forgedPkcs12(
  password: string,
  entries: ForgedEntry[],
  { prf = 'sha256', mac = 'sha256', keyBytes = 32, statedIterations = 2, statedSalt = 'saltsalt' }: Pbmac1 = {},
) {
  const bags = entries.flatMap(({ alias, key, chain, password: own = password }) => {
    const tie = key
      ? attribute(OIDS.localKeyId, der.octetString(createHash('sha1').update(alias).digest()))
      : attribute(OIDS.javaTrustedUsage, der.oid('2.5.29.37.0'));
    const attributes = der.setOf([attribute(OIDS.friendlyName, der.string(alias, Tag.BMP_STRING)), tie]);
    const certificates = chain.map((each, index) =>
      typed(OIDS.certBag, typed(OIDS.x509Certificate, der.octetString(each.der)), ...(index === 0 ? [attributes] : [])),
    );
    if (!key) return certificates;
    const { algorithm, ciphertext } = withSeal(own, 1, (seal) => seal(key));
    return [
      typed(OIDS.shroudedKeyBag, der.sequence(algorithm, der.octetString(ciphertext)), attributes),
      ...certificates,
    ];
  });
  const content = der.sequence(typed(OIDS.data, der.octetString(der.sequenceOf(bags))));
  const salt = Buffer.from('saltsalt');
  const tag = createHmac(mac, pbkdf2Sync(password, salt, 2, keyBytes ?? 32, prf))
    .update(content)
    .digest();
  const hmac = (name: keyof typeof HMACS) => der.sequence(der.oid(`1.2.840.113549.2.${HMACS[name]}`), der.nullValue());
  const costs = der.sequence(
    der.octetString(Buffer.from(statedSalt)),
    der.integer(statedIterations),
    keyBytes !== null && der.integer(keyBytes),
    hmac(prf),
  );
  const algorithm = der.sequence(
    der.oid(OIDS.pbmac1),
    der.sequence(der.sequence(der.oid('1.2.840.113549.1.5.12'), costs), hmac(mac)),
  );
  const macData = der.sequence(
    der.sequence(algorithm, der.octetString(tag)),
    der.octetString(new Uint8Array()),
    der.integer(0),
  );
  return der.sequence(der.integer(3), typed(OIDS.data, der.octetString(content)), macData);
}

function forgedJks(password: string, entries: ForgedEntry[]) {
  const records = entries.flatMap(({ alias, key, chain, password: own = password }) => [
    javaUnsigned(key ? 1 : 2, 4),
    javaText(alias),
    javaUnsigned(0, 8),
    ...(key ? [javaBytes(protectKey(key, own)), javaUnsigned(chain.length, 4)] : []),
    ...chain.flatMap((each) => [javaText('X.509'), javaBytes(each.der)]),
  ]);
  const body = Buffer.concat([...[0xfeedfeed, 2, entries.length].map((value) => javaUnsigned(value, 4)), ...records]);
  return Buffer.concat([body, storeChecksum(body, password)]);
}

export const forgedStore = (format: 'PKCS#12' | 'JKS', password: string, entries: ForgedEntry[]): Uint8Array =>
  (format === 'JKS' ? forgedJks : forgedPkcs12)(password, entries);
