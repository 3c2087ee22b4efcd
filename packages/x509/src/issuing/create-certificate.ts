import { der, DerReader } from '@anycurve/der';
import { inThisRealm, isBytes } from '@anycurve/internal/arguments';
import { PublicKey, SecureRandom } from '@anycurve/spi';
import { Certificate } from '../certificates/certificate.ts';
import { invalidArgument, notAKey } from '../errors.ts';
import { encodeExtensions } from '../extensions/encode.ts';
import type { ExtensionsInit } from '../extensions/extensions.ts';
import { decodePublicKey } from '../keys/decode.ts';
import { type Name, toName } from '../names/name.ts';
import { checkOptions, is, type Rules } from '../options.ts';
import { type Draft, sign, signAsync, SIGNING_RULES, type SigningOptions } from '../signing/sign.ts';
import { authorityIdentifier, keyIdentifier } from './key-identifier.ts';
import { checkPeriod } from './period.ts';

/** What goes into a certificate. */
export interface CertificateInit extends SigningOptions {
  /** The holder's name, or RFC 4514 text. It may be empty if there is a subject alternative name. */
  subject: Name | string;
  /** The holder's key, or its SubjectPublicKeyInfo, which is then written as it is. */
  publicKey: PublicKey | Uint8Array;
  /** The signer's certificate. Without it the certificate is self-signed. */
  issuer?: Certificate;
  /** The start of validity. By default five minutes ago, for the sake of slow clocks. */
  notBefore?: Date;
  /** The end of validity. */
  notAfter: Date;
  /** A positive number of up to 20 bytes, or its big-endian bytes. By default 128 random bits. */
  serialNumber?: bigint | Uint8Array;
  /** The extensions. The two key identifiers are added unless they are given. */
  extensions?: ExtensionsInit;
}

const RULES: Rules<CertificateInit> = {
  ...SIGNING_RULES,
  subject: is.checkedLater,
  publicKey: is.checkedLater,
  issuer: ['a Certificate', (value) => value instanceof Certificate],
  notBefore: is.date,
  notAfter: is.date,
  serialNumber: ['a bigint or bytes', (value) => typeof value === 'bigint' || isBytes(value)],
  extensions: is.object,
};

const CLOCK_SKEW_MS = 5 * 60_000;
const RANDOM_SERIAL_BYTES = 16;
/** RFC 5280 §4.1.2.2: 20 bytes, with the sign bit. */
const SERIAL_BOUND = 1n << 159n;

/**
 * Makes and signs a certificate of version 3.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { generateKeyPair } from '@anycurve/spi';
 * import { Certificate, createCertificate, endEntityExtensions, readPrivateKey } from '@anycurve/x509';
 *
 * const { publicKey } = generateKeyPair('P-256');
 * const certificate = createCertificate({
 *   subject: 'CN=example.com',
 *   publicKey,
 *   issuer: Certificate.parse(readFileSync('ca.pem')),
 *   signingKey: readPrivateKey(readFileSync('ca.key')),
 *   notAfter: new Date(Date.now() + 30 * 86_400_000),
 *   extensions: endEntityExtensions({ hosts: ['example.com'] }),
 * });
 * console.log(certificate.issuer.toString()); // CN=Example CA
 * ```
 * @throws An `X509Error`: `KEY_MISMATCH` if the signing key is not the issuer's, `UNSUPPORTED_ALGORITHM` if the key
 * cannot sign with the hash, or `INVALID_ARGUMENT` for a bad option, such as a `notAfter` before `notBefore`. An error
 * of the provider that signs passes through.
 */
export function createCertificate(init: CertificateInit): Certificate {
  return sign(draft(init), init);
}

/**
 * Does what {@link createCertificate} does, with a key whose provider may be asynchronous.
 *
 * @example
 * ```ts
 * import { generateKeyPair } from '@anycurve/spi';
 * import { createCertificateAsync } from '@anycurve/x509';
 *
 * const { publicKey, privateKey: signingKey } = generateKeyPair('P-256');
 * const notAfter = new Date(Date.now() + 7 * 86_400_000);
 * const certificate = await createCertificateAsync({ subject: 'CN=Test', publicKey, signingKey, notAfter });
 * console.log(certificate.isSelfIssued); // true
 * ```
 * @throws What {@link createCertificate} throws.
 */
export async function createCertificateAsync(init: CertificateInit): Promise<Certificate> {
  return signAsync(draft(init), init);
}

function draft(init: CertificateInit): Draft<Certificate> {
  checkOptions('createCertificate', init, RULES);
  const { issuer, publicKey, notBefore = new Date(Date.now() - CLOCK_SKEW_MS), notAfter } = init;
  checkPeriod({ notBefore, notAfter });
  const subject = toName(init.subject);
  const publicKeyInfo = encodePublicKey(publicKey);
  return {
    noun: 'the certificate',
    publicKey: issuer?.publicKey ?? toPublicKey(publicKey),
    encode: (algorithm) =>
      der.sequence(
        der.explicit(0, der.integer(2)),
        encodeSerial(init.serialNumber),
        algorithm,
        (issuer?.subject ?? subject).der,
        der.sequence(der.time(notBefore), der.time(notAfter)),
        subject.der,
        publicKeyInfo,
        der.explicit(3, encodeCertificateExtensions(init, subject, publicKeyInfo)),
      ),
    // The caller already holds the key, so a weak curve was allowed when that was made.
    parse: (encoded) => Certificate.fromDer(encoded, { allowWeak: true }),
  };
}

function encodePublicKey(key: PublicKey | Uint8Array): Uint8Array {
  if (key instanceof PublicKey) return key.getEncoded();
  if (isBytes(key)) return inThisRealm(key);
  throw notAKey('publicKey must be a public key or a SubjectPublicKeyInfo', 'readPublicKey');
}

function toPublicKey(key: PublicKey | Uint8Array): PublicKey {
  return key instanceof PublicKey ? key : decodePublicKey(key, {});
}

function encodeSerial(serial: bigint | Uint8Array = new SecureRandom().randomBytes(RANDOM_SERIAL_BYTES)): Uint8Array {
  const encoded = isBytes(serial) ? der.unsignedBytes(serial) : der.integer(serial);
  const value = new DerReader(encoded).integer();
  if (value > 0n && value < SERIAL_BOUND) return encoded;
  throw invalidArgument('a serial number must be positive and take at most 20 bytes');
}

function encodeCertificateExtensions(init: CertificateInit, subject: Name, publicKeyInfo: Uint8Array): Uint8Array {
  const { issuer, extensions = {} } = init;
  const isAnonymous = subject.rdns.length === 0;
  if (isAnonymous && (!issuer || extensions.basicConstraints?.ca || !(extensions.subjectAltName || extensions.other))) {
    throw invalidArgument('only an issued end entity with alternative names may have an empty subject');
  }
  const subjectKeyIdentifier = extensions.subjectKeyIdentifier ?? keyIdentifier(publicKeyInfo);
  const authorityKeyIdentifier = issuer ? authorityIdentifier(issuer) : { keyIdentifier: subjectKeyIdentifier };
  // RFC 5280 §4.2.1.6: the alternative names of an empty subject are critical.
  const critical = { subjectAltName: isAnonymous, ...extensions.critical };
  return (
    encodeExtensions({ ...extensions, critical }, { subjectKeyIdentifier, authorityKeyIdentifier }) ?? der.sequence()
  );
}
