// What node:tls says of a peer's certificate: OpenSSL's verdict on the chain, and Node's on the name.
import { type Certificate, ChainError, X509Error } from '@anycurve/x509';
import { rejection } from '../../identity/trust.ts';
import type { TlsSession } from '../../session/tls-session.ts';
import { toLegacyChain, toNativeCertificate, unlessUnsupported } from '../legacy-certificate.ts';
import { type NodeError, nodeError } from './arguments.ts';
import type { Authorities } from './authorities.ts';
import { native } from './native.ts';

/** The codes of node:tls, with the messages that programs and their users know. */
const MESSAGES = {
  DEPTH_ZERO_SELF_SIGNED_CERT: 'self-signed certificate',
  SELF_SIGNED_CERT_IN_CHAIN: 'self-signed certificate in certificate chain',
  UNABLE_TO_VERIFY_LEAF_SIGNATURE: 'unable to verify the first certificate',
  UNABLE_TO_GET_ISSUER_CERT_LOCALLY: 'unable to get local issuer certificate',
  UNABLE_TO_GET_ISSUER_CERT: 'unable to get issuer certificate',
  CERT_SIGNATURE_FAILURE: 'certificate signature failure',
  CERT_HAS_EXPIRED: 'certificate has expired',
  CERT_NOT_YET_VALID: 'certificate is not yet valid',
  CERT_REVOKED: 'certificate revoked',
  UNABLE_TO_GET_CRL: 'unable to get certificate CRL',
  INVALID_PURPOSE: 'unsupported certificate purpose',
  PATH_LENGTH_EXCEEDED: 'path length constraint exceeded',
  CERT_CHAIN_TOO_LONG: 'certificate chain too long',
};
type Code = keyof typeof MESSAGES;

/** Node has no code for the other reasons, and says `UNSPECIFIED`. */
const CODES: Partial<Record<string, Code>> = {
  BAD_SIGNATURE: 'CERT_SIGNATURE_FAILURE',
  EXPIRED: 'CERT_HAS_EXPIRED',
  NOT_YET_VALID: 'CERT_NOT_YET_VALID',
  REVOKED: 'CERT_REVOKED',
  REVOCATION_UNKNOWN: 'UNABLE_TO_GET_CRL',
  WRONG_PURPOSE: 'INVALID_PURPOSE',
  NOT_A_CA: 'INVALID_PURPOSE',
  PATH_TOO_LONG: 'PATH_LENGTH_EXCEEDED',
  LIMIT_EXCEEDED: 'CERT_CHAIN_TOO_LONG',
};

/** A name that needs no quoting in `subjectaltname`. */
const PLAIN_NAME = /^[\w.*:-]+$/;

/** The host for which Node's own check last passed a certificate. A context keeps the certificates that it has validated. */
const lastMatches = new WeakMap<Certificate, string>();

/** Returns why the peer's chain is not trusted, if it is not. */
export function chainError(
  session: TlsSession | undefined,
  authorities: Authorities,
  isServer: boolean,
): NodeError | undefined {
  if (!session?.peerCertificates.length)
    return nodeError('UNABLE_TO_GET_ISSUER_CERT', MESSAGES.UNABLE_TO_GET_ISSUER_CERT);
  const { peerCertificates, trustError = constraintError(session, authorities, isServer) } = session;
  if (!trustError) return undefined;
  const reason = trustError.cause instanceof ChainError ? trustError.cause.code : '';
  const code = reason === 'UNTRUSTED' ? untrustedCode(peerCertificates, authorities) : CODES[reason];
  return code ? nodeError(code, MESSAGES[code], trustError) : nodeError('UNSPECIFIED', trustError.message, trustError);
}

/** Asks `check` whether the certificate, whose chain is trusted, is for this host. */
export function identityError(
  check: typeof native.checkServerIdentity,
  host: string,
  { peerCertificates }: TlsSession,
  authorities: Authorities,
): NodeError | undefined {
  const isNodes = check === native.checkServerIdentity;
  if (isNodes && hasPlainName(peerCertificates[0], host)) return undefined;
  const error = check(host, toLegacyChain(authorities.withIssuers(peerCertificates)));
  if (!error || !isNodes) return error;
  const value = rejection('server', new X509Error('HOSTNAME_MISMATCH', `it is not for ${host}`));
  return Object.defineProperty(error, 'cause', { value, writable: true, configurable: true });
}

/** Describing a whole chain costs more than the handshake, and Node's own check reads only the names. */
function hasPlainName(leaf: Certificate, host: string): boolean {
  if (lastMatches.get(leaf) === host) return true;
  const names = plainNamesOf(leaf);
  if (!names || native.checkServerIdentity(host, names as Parameters<typeof native.checkServerIdentity>[1]))
    return false;
  lastMatches.set(leaf, host);
  return true;
}

function plainNamesOf(leaf: Certificate): { subjectaltname: string } | undefined {
  const entries = [];
  for (const { type, value } of leaf.extension('subjectAltName') ?? []) {
    if (type !== 'dns' && type !== 'ip') continue;
    if (!PLAIN_NAME.test(value)) return undefined;
    entries.push(`${type === 'dns' ? 'DNS' : 'IP Address'}:${value}`);
  }
  return entries.length > 0 ? { subjectaltname: entries.join(', ') } : undefined;
}

function untrustedCode(sent: readonly Certificate[], authorities: Authorities): Code {
  const path = authorities.follow(sent);
  const top = path[path.length - 1];
  // OpenSSL goes on after the first fault, and Node reports the last.
  const now = new Date();
  const outOfDate = path.find(({ notBefore, notAfter }) => now < notBefore || now > notAfter);
  if (outOfDate) return now < outOfDate.notBefore ? 'CERT_NOT_YET_VALID' : 'CERT_HAS_EXPIRED';
  if (top.isSelfIssued) return path.length === 1 ? 'DEPTH_ZERO_SELF_SIGNED_CERT' : 'SELF_SIGNED_CERT_IN_CHAIN';
  if (path.length === 1) return 'UNABLE_TO_VERIFY_LEAF_SIGNATURE';
  return authorities.all.has(top) ? 'UNABLE_TO_GET_ISSUER_CERT' : 'UNABLE_TO_GET_ISSUER_CERT_LOCALLY';
}

/**
 * Node takes the CN for a host name if a certificate has no DNS name, so a CA's constraints on DNS names must then
 * hold for the CN too, as they do in OpenSSL. Path validation does not see to that, since it never takes a CN for a host.
 */
function constraintError(
  { peerCertificates }: TlsSession,
  authorities: Authorities,
  isServer: boolean,
): Error | undefined {
  const [leaf] = peerCertificates;
  const dnsNames = leaf.extension('subjectAltName')?.filter(({ type }) => type === 'dns') ?? [];
  const hosts = hostsInSubject(leaf).filter(
    (host) => (!isServer || PLAIN_NAME.test(host)) && !dnsNames.some(({ value }) => value === host),
  );
  if (hosts.length === 0) return undefined;
  const issuers = authorities.withIssuers(peerCertificates).slice(1);
  if (hosts.every((host) => issuers.every((issuer) => permits(issuer, host)))) return undefined;
  // Node's check sees the DNS names only if OpenSSL can read them.
  if (dnsNames.length > 0 && toNativeCertificate(leaf)?.subjectAltName) return undefined;
  const cause = new ChainError('NAME_NOT_PERMITTED', leaf, 'has a CN that is outside the name constraints of its CA');
  return rejection(isServer ? 'client' : 'server', cause);
}

function hostsInSubject({ subject }: Certificate): string[] {
  const hosts = [];
  for (const rdn of subject.rdns)
    for (const { type, value = '' } of rdn) if (type === 'CN' && /^[!-~]+\.[!-~]+$/.test(value)) hosts.push(value);
  return hosts;
}

/** RFC 5280 §4.2.1.10. A wildcard is excluded if any host that it may stand for is. */
function permits(issuer: Certificate, name: string): boolean {
  const { permitted = [], excluded = [] } = unlessUnsupported(() => issuer.extension('nameConstraints')) ?? {};
  const domainsOf = (names: typeof permitted): string[] =>
    names.flatMap(({ type, value }) => (type === 'dns' ? value.toLowerCase() : []));
  const host = name.toLowerCase().replace(/\.$/, '');
  const isWithin = (domain: string): boolean =>
    domain === '' || host === domain || host.endsWith(domain.startsWith('.') ? domain : `.${domain}`);
  const parentOf = (domain: string): string => domain.slice(domain.indexOf('.'));
  const mayReach = (domain: string): boolean => host.includes('*') && parentOf(host) === parentOf(domain);
  const allowed = domainsOf(permitted);
  if (allowed.length > 0 && !allowed.some(isWithin)) return false;
  return !domainsOf(excluded).some((domain) => isWithin(domain) || mayReach(domain));
}
