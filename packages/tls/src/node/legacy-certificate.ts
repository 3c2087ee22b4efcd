// The plain objects of getPeerCertificate. They are built here because X509Certificate.toLegacyObject
// ends the process in Node 24.21 when the key is on a Brainpool curve, and a peer chooses the certificate.
import { X509Certificate } from 'node:crypto';
import type { DetailedPeerCertificate, PeerCertificate } from 'node:tls';
import { ECPublicKey, RSAPublicKey } from '@anycurve/spi';
import { type Certificate, hasCostlyKey, type Name, X509Error } from '@anycurve/x509';
import { MAX_CHAIN_LENGTH } from '../identity/identity.ts';
import { hasTrustedKey } from '../identity/trust.ts';

/** How many signatures are checked to describe one chain: as many as the longest has links. */
const MAX_SIGNATURES = MAX_CHAIN_LENGTH - 1;

/** The curves that OpenSSL knows by another name. */
export const OPENSSL_CURVE_NAMES: Partial<Record<string, string>> = {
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
export function toLegacyChain(sent: readonly Certificate[]): DetailedPeerCertificate {
  const chain = followIssuers(sent);
  const described = chain.map(toLegacyCertificate) as DetailedPeerCertificate[];
  for (const [index, legacy] of described.entries()) {
    const issuer = chain[index].isSelfIssued ? legacy : described.at(index + 1);
    if (issuer) legacy.issuerCertificate = issuer;
  }
  return described[0];
}

/** Returns the leaf and its issuers, in order. Every namesake is tried, whatever its key identifier says. */
function followIssuers([leaf, ...others]: readonly Certificate[]): Certificate[] {
  // The handshake has already built the leaf's curve.
  const leafKey = unlessUnsupported(() => leaf.publicKey);
  const knownCurves = leafKey instanceof ECPublicKey ? [leafKey.getParams()] : [];
  const cheap = others.filter((each) => !hasTrustedKey(each) && !hasCostlyKey(each, knownCurves));
  const candidates = [...others.filter(hasTrustedKey), ...cheap];

  const chain = [leaf];
  let signaturesLeft = MAX_SIGNATURES;
  for (const child of chain) {
    if (child.isSelfIssued) break;
    const issuer = candidates
      .filter((each) => !chain.includes(each) && each.subject.equals(child.issuer))
      .find((each) => signaturesLeft-- > 0 && hasSigned(each, child));
    if (issuer) chain.push(issuer);
  }
  return chain;
}

function hasSigned(issuer: Certificate, certificate: Certificate): boolean {
  return unlessUnsupported(() => certificate.verifySignature(issuer.publicKey)) ?? false;
}

/** Reads a part of a certificate that may be damaged, or of a kind that we do not have. */
export function unlessUnsupported<Value>(read: () => Value): Value | undefined {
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
