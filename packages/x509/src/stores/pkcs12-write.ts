import { der, primitiveTag, Tag } from '@anycurve/der';
import { utf8, wiping } from '@anycurve/internal/bytes';
import { HASH_OIDS } from '@anycurve/internal/hashes';
import { MessageDigest, SecureRandom } from '@anycurve/spi';
import type { Certificate } from '../certificates/certificate.ts';
import { SALT_BYTES, type Seal, sealKey, withSeal } from '../encryption/encrypt.ts';
import { bmpPassword } from '../encryption/passwords.ts';
import { PURPOSES } from '../extensions/usage.ts';
import { X509_LIMITS } from '../limits.ts';
import { CertificatePool } from '../path/pool.ts';
import type { OpenEntry, OpenKeyEntry } from './entries.ts';
import { PKCS12_OIDS } from './pkcs12-format.ts';
import { pkcs12Mac } from './pkcs12-mac.ts';

/** The size of a `localKeyId`, which most writers make with SHA-1. */
export const KEY_ID_BYTES = 20;

/** Writes PKCS#12 with PBES2 and AES-256 for keys and certificates, and HMAC-SHA-256 over the whole. */
export function writePkcs12(
  entries: readonly OpenEntry[],
  password: string,
  wanted: number | undefined,
): Uint8Array<ArrayBuffer> {
  const iterations = wanted ?? defaultIterations(entries.filter(({ type }) => type === 'key').length);
  const content = withSeal(password, iterations, (seal) => authenticatedSafe(entries, seal));
  return pfx(content, macData(content, password, iterations));
}

/** Writes a whole file, around its AuthenticatedSafe. */
export function pfx(content: Uint8Array, mac: Uint8Array | undefined): Uint8Array<ArrayBuffer> {
  return der.sequence(der.integer(3), data(content), mac);
}

function authenticatedSafe(entries: readonly OpenEntry[], seal: Seal): Uint8Array {
  const keys = entries.filter((entry) => entry.type === 'key');
  const keyBags = keys.map((entry) => bag(PKCS12_OIDS.shroudedKeyBag, sealKey(entry.key, seal), keyAttributes(entry)));
  const certificateBags = [
    ...keys.flatMap((entry) => entry.chain.slice(0, 1).map((leaf) => certificateBag(leaf, keyAttributes(entry)))),
    ...Array.from(new CertificatePool(keys.flatMap(({ chain }) => chain.slice(1))), (ca) => certificateBag(ca, [])),
    ...entries
      .filter((entry) => entry.type === 'certificate')
      .map(({ alias, certificate, isStray }) =>
        certificateBag(certificate, [friendlyName(alias), ...(isStray ? [] : [trustedUsage()])]),
      ),
  ];
  return der.sequence(
    certificateBags.length > 0 && encryptedData(der.sequenceOf(certificateBags), seal),
    keyBags.length > 0 && data(der.sequenceOf(keyBags)),
  );
}

/**
 * Windows refuses a file with more than 600,000 in all, and a file has at least three hashes. Other tools hash once
 * for each key, so a store with many keys gets fewer, but never fewer than keytool's 10,000.
 */
export function defaultIterations(keys: number): number {
  // Besides the keys, there are the certificates and the MAC.
  const hashes = keys + 2;
  return Math.max(10_000, Math.min(100_000, Math.floor(X509_LIMITS.kdfIterations / hashes)));
}

function attribute(oid: string, value: Uint8Array): Uint8Array {
  return der.sequence(der.oid(oid), der.setOf([value]));
}

/** Writes the attribute by which Java knows a trusted certificate. */
export function trustedUsage(): Uint8Array {
  return attribute(PKCS12_OIDS.javaTrustedUsage, der.oid(PURPOSES.any));
}

/** Writes the attribute that ties a key to its certificate. */
export function localKeyId(id: Uint8Array): Uint8Array {
  return attribute(PKCS12_OIDS.localKeyId, der.octetString(id));
}

/** Writes the attribute that holds an alias. */
export function friendlyName(alias: string): Uint8Array {
  return attribute(PKCS12_OIDS.friendlyName, der.string(alias, Tag.BMP_STRING));
}

/** The identifier comes from the alias, because two entries may hold the same certificate. */
function keyAttributes({ alias }: OpenKeyEntry): Uint8Array[] {
  const id = MessageDigest.getInstance('SHA-256').digest(utf8(alias)).subarray(0, KEY_ID_BYTES);
  return [friendlyName(alias), localKeyId(id)];
}

/** Writes a SafeBag. */
export function bag(type: string, value: Uint8Array, attributes: readonly Uint8Array[]): Uint8Array {
  return der.sequence(der.oid(type), der.explicit(0, value), attributes.length > 0 && der.setOf(attributes));
}

/** Writes the SafeBag of a certificate. */
export function certificateBag(certificate: Certificate, attributes: readonly Uint8Array[]): Uint8Array {
  const value = der.sequence(der.oid(PKCS12_OIDS.x509Certificate), der.explicit(0, der.octetString(certificate.der)));
  return bag(PKCS12_OIDS.certBag, value, attributes);
}

/** Writes a ContentInfo in the clear. */
export function data(content: Uint8Array): Uint8Array {
  return der.sequence(der.oid(PKCS12_OIDS.data), der.explicit(0, der.octetString(content)));
}

/** Writes an encrypted ContentInfo. */
export function encryptedData(content: Uint8Array, seal: Seal): Uint8Array {
  const { algorithm, ciphertext } = seal(content);
  const info = der.sequence(der.oid(PKCS12_OIDS.data), algorithm, der.octetString(ciphertext, primitiveTag(0)));
  return der.sequence(der.oid(PKCS12_OIDS.encryptedData), der.explicit(0, der.sequence(der.integer(0), info)));
}

/** Writes a MacData with HMAC-SHA-256. */
export function macData(content: Uint8Array, password: string, iterations: number): Uint8Array {
  const salt = new SecureRandom().randomBytes(SALT_BYTES);
  const mac = wiping(bmpPassword(password), (bytes) =>
    pkcs12Mac(content, bytes, { hash: 'SHA-256', salt, iterations }),
  );
  const digestInfo = der.sequence(der.sequence(der.oid(HASH_OIDS['SHA-256']), der.nullValue()), der.octetString(mac));
  return der.sequence(digestInfo, der.octetString(salt), iterations > 1 && der.integer(iterations));
}
