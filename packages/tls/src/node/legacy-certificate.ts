// The plain objects of getPeerCertificate. They are built here because X509Certificate.toLegacyObject
// ends the process in Node 24.21 when the key is on a Brainpool curve, and a peer chooses the certificate.
import { X509Certificate } from 'node:crypto';
import type { DetailedPeerCertificate, PeerCertificate } from 'node:tls';
import { ECPublicKey, RSAPublicKey } from '@anycurve/spi';
import { type Certificate, type Name, X509Error } from '@anycurve/x509';

const OPENSSL_CURVE_NAMES: Partial<Record<string, string>> = {
  'P-192': 'prime192v1',
  'P-224': 'secp224r1',
  'P-256': 'prime256v1',
  'P-384': 'secp384r1',
  'P-521': 'secp521r1',
};

/** Converts a certificate, unless OpenSSL cannot read it. That must not throw, because a peer chooses what it sends. */
export function toNativeCertificate({ der }: Certificate): X509Certificate | undefined {
  try {
    return new X509Certificate(der);
  } catch {
    return undefined;
  }
}

/** Describes a certificate as `node:tls` does. One that OpenSSL cannot read shows only its names, key and bytes. */
export function toLegacyCertificate(certificate: Certificate): PeerCertificate {
  const native = toNativeCertificate(certificate);
  const fields = {
    subject: describeName(certificate.subject),
    issuer: describeName(certificate.issuer),
    ...describeKey(certificate),
    ...(native && describeNative(native)),
    raw: Buffer.from(certificate.der),
  };
  return Object.fromEntries(
    Object.entries(fields).filter(([, value]) => value !== undefined),
  ) as unknown as PeerCertificate;
}

/**
 * Describes a chain. Each certificate is followed by its issuer as `issuerCertificate`, and a root by itself.
 * Programs pin these, and a peer can add any certificate to its chain, so an issuer counts only if it did sign.
 */
export function toLegacyChain([certificate, ...others]: readonly Certificate[]): DetailedPeerCertificate {
  const legacy = toLegacyCertificate(certificate) as DetailedPeerCertificate;
  const issuer = others.find(({ subject }) => subject.equals(certificate.issuer));
  if (certificate.isSelfIssued) legacy.issuerCertificate = legacy;
  else if (issuer && hasSigned(issuer, certificate))
    legacy.issuerCertificate = toLegacyChain([issuer, ...others.filter((each) => each !== issuer)]);
  return legacy;
}

function hasSigned(issuer: Certificate, certificate: Certificate): boolean {
  return unlessUnsupported(() => certificate.verifySignature(issuer.publicKey)) ?? false;
}

function unlessUnsupported<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof X509Error) return undefined;
    throw error;
  }
}

function describeNative(native: X509Certificate): object {
  return {
    subjectaltname: native.subjectAltName,
    infoAccess: native.infoAccess && groupByName(native.infoAccess.split('\n').filter(Boolean).map(splitAccessLine)),
    ca: native.ca,
    valid_from: native.validFrom,
    valid_to: native.validTo,
    fingerprint: native.fingerprint,
    fingerprint256: native.fingerprint256,
    fingerprint512: native.fingerprint512,
    ext_key_usage: native.keyUsage,
    serialNumber: native.serialNumber,
  };
}

function describeName({ rdns }: Name): Record<string, string | string[]> {
  const fields: Record<string, string | string[]> = groupByName(
    rdns.flat().map(({ type, value = '' }) => [type, value]),
  );
  for (const [type, values] of Object.entries(fields)) fields[type] = values.length === 1 ? values[0] : values;
  return fields;
}

function splitAccessLine(line: string): [string, string] {
  const colon = line.indexOf(':');
  return [line.slice(0, colon), line.slice(colon + 1)];
}

function groupByName(pairs: [string, string][]): Record<string, string[]> {
  const groups: Record<string, string[]> = Object.create(null);
  for (const [name, value] of pairs) (groups[name] ??= []).push(value);
  return groups;
}

function describeKey(certificate: Certificate): object {
  const key = unlessUnsupported(() => certificate.publicKey);
  if (key instanceof RSAPublicKey) {
    const [modulus, exponent] = [key.getModulus(), key.getPublicExponent()].map((value) =>
      value.toString(16).toUpperCase(),
    );
    return {
      modulus,
      bits: key.getKeysize(),
      exponent: `0x${exponent}`,
      pubkey: Buffer.from(certificate.publicKeyInfo),
    };
  }
  if (!(key instanceof ECPublicKey)) return {};
  const { name, order } = key.getParams();
  const nistAlias = OPENSSL_CURVE_NAMES[name ?? ''];
  return {
    bits: order.toString(2).length,
    pubkey: Buffer.from(key.getRawBytes()),
    asn1Curve: nistAlias ?? name,
    nistCurve: nistAlias && name,
  };
}
