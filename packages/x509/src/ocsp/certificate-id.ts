import { der, type DerReader } from '@anycurve/der';
import { type Bytes, sameBytes } from '@anycurve/internal/bytes';
import { hashOids } from '@anycurve/internal/hashes';
import { sha1 } from '@anycurve/spi/algorithms';
import { includeAlgorithms, MessageDigest } from '@anycurve/spi/core';
import { includeCertificateAlgorithms } from '../algorithms.ts';
import { Certificate } from '../certificates/certificate.ts';
import { invalidArgument, reading } from '../errors.ts';
import { nameOfOid, oidOfName } from '../extensions/reading.ts';
import { publicKeyBits } from '../keys/decode.ts';

/** The hashes with which an issuer can be named. They only label it, so SHA-1 does no harm. */
export const ID_HASHES = /* @__PURE__ */ hashOids('SHA-1', 'SHA-224', 'SHA-256', 'SHA-384', 'SHA-512');

/** A certificate, or its serial number alone. */
export type OcspSubject = Certificate | bigint;

/** How OCSP names a certificate: by its serial number, and hashes of its issuer's name and key (RFC 6960 §4.1.1). */
export interface OcspCertificateId {
  /** The hash function, such as `SHA-1`, or the OID of an unknown one. */
  readonly hash: string;
  /** The hash of the issuer's name. */
  readonly issuerNameHash: Bytes;
  /** The hash of the issuer's key. */
  readonly issuerKeyHash: Bytes;
  /** The certificate's serial number. */
  readonly serialNumber: bigint;
}

/** Reads a CertID. */
export function readCertificateId(reader: DerReader): OcspCertificateId {
  return reader.sequence((fields) => ({
    hash: nameOfOid(fields.enter().oid(), ID_HASHES),
    issuerNameHash: fields.octetString(),
    issuerKeyHash: fields.octetString(),
    serialNumber: fields.integer(),
  }));
}

/** Writes a CertID. Its hash has NULL for parameters, as OpenSSL and the JDK write it and some responders demand. */
export function encodeCertificateId(id: OcspCertificateId): Uint8Array {
  return der.sequence(
    der.sequence(der.oid(oidOfName(id.hash, ID_HASHES)), der.nullValue()),
    der.octetString(id.issuerNameHash),
    der.octetString(id.issuerKeyHash),
    der.integer(id.serialNumber),
  );
}

/** Gives the serial number. */
export function serialNumberOf(subject: OcspSubject): bigint {
  return typeof subject === 'bigint' ? subject : subject.serialNumber;
}

/** Names a certificate with one of `ID_HASHES`. */
export function certificateIdOf(subject: OcspSubject, issuer: Certificate, hash: string): OcspCertificateId {
  return {
    hash,
    // The name is hashed as the certificate spells it, which its issuer's own may do in another way.
    issuerNameHash: digest(hash, (typeof subject === 'bigint' ? issuer.subject : subject.issuer).der),
    issuerKeyHash: keyHashOf(issuer, hash),
    serialNumber: serialNumberOf(subject),
  };
}

/** Gives a test for the IDs of one certificate. However many it is asked about, it uses each hash function once. */
export function identifies(subject: OcspSubject, issuer: Certificate): (id: OcspCertificateId) => boolean {
  checkSubject(subject, issuer);
  const wanted = serialNumberOf(subject);
  const own: Record<string, OcspCertificateId> = {};
  return ({ hash, issuerNameHash, issuerKeyHash, serialNumber }) => {
    if (serialNumber !== wanted || !Object.hasOwn(ID_HASHES, hash)) return false;
    own[hash] ??= certificateIdOf(subject, issuer, hash);
    return sameBytes(issuerNameHash, own[hash].issuerNameHash) && sameBytes(issuerKeyHash, own[hash].issuerKeyHash);
  };
}

/** Refuses arguments that are of the wrong kind, or in the wrong order. */
export function checkSubject(subject: OcspSubject, issuer: Certificate): void {
  if (!(issuer instanceof Certificate)) throw invalidArgument('issuer must be a Certificate');
  if (typeof subject === 'bigint') return;
  if (!(subject instanceof Certificate)) throw invalidArgument('certificate must be a Certificate or a bigint');
  if (!subject.issuer.equals(issuer.subject)) throw invalidArgument('the certificate is from another issuer');
}

/** Hashes a certificate's key. With SHA-1, that is also how a responder is named by its key. */
export function keyHashOf({ publicKeyInfo }: Certificate, hash = 'SHA-1'): Uint8Array {
  const bits = reading('the public key', () => publicKeyBits(publicKeyInfo));
  return digest(hash, bits);
}

function digest(hash: string, bytes: Uint8Array): Uint8Array {
  includeCertificateAlgorithms();
  includeAlgorithms(sha1);
  return MessageDigest.getInstance(hash).digest(bytes);
}
